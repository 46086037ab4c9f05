//! How one body's frames are named, and how they are told from other people's files.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Component, Path, PathBuf},
};

use pliant_core::Invalid;

use super::staging;

/// Checks that `name` is one folder directly inside the output folder.
pub(super) fn check_name(name: &str) -> Result<(), Invalid> {
    let first = Path::new(name).components().next();
    let cause = if name.contains(['/', '\\']) || name.contains(char::is_control) {
        "it holds a slash, a backslash or a control character"
    } else if name.trim_matches(['.', ' ']).is_empty() {
        "it is nothing but dots and spaces"
    } else if !matches!(first, Some(Component::Normal(_))) || name.starts_with(staging::PREFIX) {
        "it is reserved"
    } else if cfg!(windows) && is_special_on_windows(name) {
        "Windows gives it another meaning"
    } else {
        return Ok(());
    };
    Err(Invalid::new(
        format_args!("bodies[{name:?}].name"),
        format_args!("cannot be the name of a folder of frames: {cause}"),
    ))
}

/// A device, a stream, or a name that Windows would shorten to that of another body.
fn is_special_on_windows(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    let is_device = matches!(
        stem.trim_end().to_ascii_uppercase().as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    );
    is_device || name.contains(':') || name.ends_with(['.', ' '])
}

pub(super) fn file_name(frame: usize) -> String {
    format!("{frame:04}.obj")
}

/// The first line of a frame. It names the file's place, so a copy that someone has renamed or
/// moved to another folder counts as theirs.
pub(super) fn signature(body: &str, file_name: &str) -> String {
    format!("# Pliant frame {body}/{file_name}\n")
}

/// The frames that an earlier export wrote into the folder of `body`.
pub(super) fn earlier_frames(folder: &Path, body: &str) -> io::Result<Vec<PathBuf>> {
    let mut frames = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if let Some(name) = entry.file_name().to_str()
            && is_frame_name(name)
            && entry.file_type()?.is_file()
            && starts_with(&entry.path(), &signature(body, name))
        {
            frames.push(entry.path());
        }
    }
    Ok(frames)
}

fn is_frame_name(name: &str) -> bool {
    let frame = name.strip_suffix(".obj").and_then(|stem| stem.parse().ok());
    frame.is_some_and(|frame| file_name(frame) == name)
}

fn starts_with(path: &Path, text: &str) -> bool {
    let mut start = vec![0; text.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == text.as_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_and_streams_are_special_on_windows() {
        assert!(
            ["nul", "Com1.cow", "cow:hen", "cow."]
                .into_iter()
                .all(is_special_on_windows)
        );
        assert!(
            !["null", "comb", "Cube.001"]
                .into_iter()
                .any(is_special_on_windows)
        );
    }
}
