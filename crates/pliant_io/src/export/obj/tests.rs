use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use glam::{Vec3, vec3};
use tempfile::tempdir;

use super::Frames;
use crate::{ExportError, Model};

const TRIANGLES: [[u32; 3]; 1] = [[0, 1, 2]];

/// An export that lacks only its commit. Each call can be told from the others by its frame count.
fn staged(folder: &Path, bodies: &[&str], frames: usize) -> Result<Frames, ExportError> {
    let mut export = Frames::inside(folder)?;
    for body in bodies {
        let clip = export.add_body(body, &TRIANGLES)?;
        for frame in 0..frames {
            clip.write_frame(frame, &[Vec3::X, Vec3::Y, Vec3::Z * frames as f32])?;
        }
    }
    Ok(export)
}

fn export(folder: &Path, bodies: &[&str], frames: usize) -> Result<(), ExportError> {
    staged(folder, bodies, frames)?.commit()
}

/// Every file and folder below `folder`, with the bytes of each file.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), PathBuf::from(entry.file_name()));
        if path.is_dir() {
            let inner = contents(&path).into_iter();
            found.extend(inner.map(|(inner, bytes)| (name.join(inner), bytes)));
        }
        found.insert(name, fs::read(path).unwrap_or_default());
    }
    found
}

#[track_caller]
fn assert_refused(result: Result<(), ExportError>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[track_caller]
fn assert_holds(folder: &Path, expected: &[&str]) {
    let expected: Vec<_> = expected.iter().map(PathBuf::from).collect();
    assert_eq!(Vec::from_iter(contents(folder).into_keys()), expected);
}

#[test]
fn a_frame_reads_back_bit_for_bit() {
    let folder = tempdir().unwrap();
    let positions = [
        vec3(0.1, 1e-20, -3e12),
        Vec3::ONE / 3.0,
        Vec3::X * 1f32.next_up(),
    ];
    let mut export = Frames::inside(folder.path()).unwrap();
    let clip = export.add_body("é 1", &TRIANGLES).unwrap();
    clip.write_frame(12, &positions).unwrap();
    export.commit().unwrap();
    let model = Model::load(folder.path().join("é 1/0012.obj")).unwrap();
    assert_eq!(model.positions, positions);
    assert_eq!(model.triangles, TRIANGLES);
}

#[test]
fn a_second_export_removes_stale_frames_and_nothing_else() {
    let folder = tempdir().unwrap();
    let out = folder.path();
    export(out, &["cow", "gone", "saved"], 3).unwrap();
    fs::write(out.join("cow/0007.obj"), "v 0 0 0").unwrap();
    fs::write(out.join("notes.txt"), "mine").unwrap();
    fs::copy(out.join("cow/0002.obj"), out.join("cow/0008.obj")).unwrap();
    fs::rename(out.join("saved"), out.join("backup")).unwrap();

    export(out, &["cow"], 1).unwrap();
    let backup = [
        "backup",
        "backup/0000.obj",
        "backup/0001.obj",
        "backup/0002.obj",
    ];
    let rest = [
        "cow",
        "cow/0000.obj",
        "cow/0007.obj",
        "cow/0008.obj",
        "notes.txt",
    ];
    assert_holds(out, &[&backup[..], &rest].concat());
    let frame = Model::load(out.join("cow/0000.obj")).unwrap();
    assert_eq!(frame.positions[2], Vec3::Z);
}

#[test]
fn a_commit_that_fails_half_way_is_undone() {
    let folder = tempdir().unwrap();
    let out = folder.path();
    export(out, &["cow", "hen"], 2).unwrap();
    fs::write(out.join("hen/0002.obj"), "mine").unwrap();
    let before = contents(out);
    let failed = export(out, &["cow", "new", "hen"], 3);
    assert_refused(failed, &["0002.obj", "will not replace"]);
    assert_eq!(contents(out), before);
}

#[test]
fn an_export_that_is_dropped_leaves_no_trace() {
    let folder = tempdir().unwrap();
    drop(staged(&folder.path().join("a/b"), &["cow"], 2).unwrap());
    assert_holds(folder.path(), &[]);
}

#[test]
fn a_killed_export_is_cleared_away_and_a_running_one_is_not() {
    let folder = tempdir().unwrap();
    let out = folder.path();
    let running = staged(out, &["cow"], 1).unwrap();
    let killed = out.join(".pliant-staging-killed");
    fs::create_dir_all(killed.join("new/hen")).unwrap();
    fs::write(killed.join("lock"), "").unwrap();

    export(out, &["hen"], 1).unwrap();
    running.commit().unwrap();
    assert_holds(out, &["cow", "cow/0000.obj"]);
}

#[test]
fn a_name_cannot_lead_out_of_the_folder() {
    let folder = tempdir().unwrap();
    let absolute = folder.path().join("cow");
    let absolute = absolute.to_str().unwrap();
    for name in [
        "", ".", "..", ".. ", "../cow", "a/b", "..\\cow", "a\nb", absolute,
    ] {
        assert_refused(export(&folder.path().join("out"), &[name], 1), &[".name"]);
    }
    assert_holds(folder.path(), &[]);
}

#[test]
fn vertices_that_are_missing_or_not_finite_are_not_written() {
    let folder = tempdir().unwrap();
    let mut export = Frames::inside(folder.path()).unwrap();
    let clip = export.add_body("cow", &TRIANGLES).unwrap();
    for positions in [&[Vec3::X, Vec3::Y][..], &[Vec3::X, Vec3::Y, Vec3::NAN]] {
        assert_refused(clip.write_frame(3, positions), &["cow", "frame 3"]);
    }
}

#[cfg(unix)]
#[test]
fn a_name_does_not_follow_a_link_out_of_the_folder() {
    let (out, elsewhere) = (tempdir().unwrap(), tempdir().unwrap());
    std::os::unix::fs::symlink(&elsewhere, out.path().join("cow")).unwrap();
    assert_refused(
        export(out.path(), &["cow"], 1),
        &["cow", "will not replace"],
    );
    assert_holds(elsewhere.path(), &[]);
}
