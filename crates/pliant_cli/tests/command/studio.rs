//! A scratch folder to run `pliant` in.

use std::{
    fs,
    path::PathBuf,
    process::{Command, Output},
};

use glam::Vec3;
use pliant_io::Model;
use serde_json::Value;
use tempfile::TempDir;

/// A unit cube with one corner at the origin.
pub const CUBE: &str = "\
v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1
f 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";

pub struct Studio(TempDir);

impl Studio {
    /// It starts with `cube.obj`.
    pub fn new() -> Self {
        let studio = Self(TempDir::new().unwrap());
        studio.write("cube.obj", CUBE);
        studio
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Writes `scene.pliant.ron`, with the cube as the body `box`.
    pub fn write_scene(&self, body_fields: &str, scene_fields: &str) {
        let body = format!("(name: \"box\", model: File(\"cube.obj\"),\n{body_fields})");
        let scene = format!("(version: 1, bodies: [{body}], {scene_fields})");
        self.write("scene.pliant.ron", scene);
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }

    pub fn positions(&self, obj: &str) -> Vec<Vec3> {
        Model::load(self.path(obj)).unwrap().positions
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pliant"));
        command.args(arguments.split_whitespace());
        command.current_dir(&self.0);
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> Run {
        Run::of(&mut self.command(arguments), status)
    }
}

/// What a command printed.
pub struct Run {
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Runs `command`, and asserts its exit status.
    #[track_caller]
    pub fn of(command: &mut Command, expected_status: i32) -> Self {
        let Output {
            status,
            stdout,
            stderr,
        } = command.output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(status.code(), Some(expected_status), "{stderr}");
        Self { stdout, stderr }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn assert_says(&self, words: &[&str]) {
        let said = &self.stderr;
        for word in words {
            assert!(said.contains(word), "{word:?} is not in: {said}");
        }
    }
}
