//! Kinds of file, and paths as a scene writes them.

use std::path::{Component, Path, PathBuf};

use pliant_io::ModelSource;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Scene,
    Model,
    Bake,
    Animation,
}

impl FileKind {
    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Scene => &[".pliant.ron", ".ron"],
            Self::Model => &[".glb", ".gltf", ".obj", ".stl", ".ply"],
            Self::Bake => &[".pliant.bake"],
            Self::Animation => &[".glb"],
        }
    }

    /// What a new file's name ends with.
    pub fn ending(self) -> &'static str {
        self.endings()[0]
    }

    pub fn matches(self, path: &Path) -> bool {
        let name = file_name(path).to_lowercase();
        self.endings().iter().any(|ending| name.ends_with(ending))
    }
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Absolute and, where `..` follows links, with none.
pub(super) fn resolved(folder: &Path) -> PathBuf {
    let absolute = std::path::absolute(Path::new(".").join(folder)).unwrap_or(folder.into());
    let real = absolute.ancestors().find_map(|existing| {
        Some(
            existing
                .canonicalize()
                .ok()?
                .join(absolute.strip_prefix(existing).ok()?),
        )
    });
    real.filter(|_| cfg!(unix))
        .unwrap_or(absolute)
        .components()
        .collect()
}

/// A file's resolved folder, and its path in that.
pub(super) fn split(file: &Path) -> (PathBuf, PathBuf) {
    let folder = resolved(file.parent().unwrap_or(file));
    let file = folder.join(file.file_name().unwrap_or_default());
    (folder, file)
}

pub(super) fn joined(folder: &Path, file: &str) -> String {
    let mut path = PathBuf::new();
    for part in folder.join(file).components() {
        match part {
            Component::ParentDir if !path.is_symlink() && path.file_name().is_some() => {
                _ = path.pop()
            }
            other => path.push(other),
        }
    }
    written(&path)
}

/// `file` as seen from `folder`. It stays absolute if they share no more than a root.
pub(super) fn relative(folder: &Path, file: &str) -> String {
    let shared = (folder.ancestors().enumerate())
        .filter(|&(ups, ancestor)| ups == 0 || ancestor.parent().is_some())
        .find_map(|(ups, ancestor)| Some((ups, Path::new(file).strip_prefix(ancestor).ok()?)));
    shared.map_or(file.to_owned(), |(ups, rest)| {
        "../".repeat(ups) + &written(rest)
    })
}

/// A model file, as a document names it.
pub(crate) fn model_source(file: &Path) -> ModelSource {
    ModelSource::File(written(&split(file).1))
}

pub(super) fn written(path: &Path) -> String {
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}
