//! The document's file, and the other files that the editor reads and writes.

mod autosave;
mod errands;
mod paths;

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    time::SystemTime,
};

use autosave::Autosave;
pub(crate) use errands::{Done, Errand, Output};
pub(crate) use paths::{FileKind, file_name, model_source};
use pliant_io::{Comments, FileError, Scene};

use crate::Document;

pub(crate) struct Files {
    /// Where a document with no file goes.
    folder: PathBuf,
    path: Option<PathBuf>,
    /// The scene as it was last opened or saved.
    saved: Scene,
    /// When the file was written, as of then.
    modified: Option<SystemTime>,
    comments: Comments,
    /// The paths that the file itself gave as absolute. The others are saved relative to it.
    absolute: BTreeSet<String>,
    autosave: Autosave,
}

impl Files {
    pub fn untitled(folder: &Path, document: &Document) -> Self {
        let folder = paths::resolved(folder);
        Self {
            autosave: Autosave::beside(
                &folder.join(format!("untitled{}", FileKind::Scene.ending())),
            ),
            folder,
            path: None,
            modified: None,
            saved: document.scene.clone(),
            comments: Comments::default(),
            absolute: BTreeSet::new(),
        }
    }

    pub fn open(path: &Path) -> Result<(Self, Document), FileError> {
        let (mut scene, comments) = (Scene::load(path)?, Comments::load(path)?);
        let (folder, path) = paths::split(path);
        let absolute = (scene.model_files().into_iter())
            .filter(|file| Path::new(file).is_absolute())
            .map(|file| paths::joined(&folder, file))
            .collect();
        scene.rename_files(|file| paths::joined(&folder, file));
        let document = Document::new(scene);
        let files = Self {
            autosave: Autosave::beside(&path),
            modified: modified(&path),
            path: Some(path),
            comments,
            absolute,
            ..Self::untitled(&folder, &document)
        };
        Ok((files, document))
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The file's name without its ending.
    pub fn title(&self) -> String {
        let name = self.path().map_or("untitled".into(), file_name);
        name.trim_end_matches(".ron")
            .trim_end_matches(".pliant")
            .to_owned()
    }

    pub fn is_unsaved(&self, document: &Document) -> bool {
        self.saved != document.scene
    }

    /// Takes `document` to have nothing in it that is worth asking about.
    pub fn count_as_saved(&mut self, document: &Document) {
        self.saved.clone_from(&document.scene);
    }

    pub fn is_changed_on_disk(&self) -> bool {
        self.path().and_then(modified) != self.modified
    }

    /// If it fails, nothing has changed here or on the disk.
    pub fn save(&mut self, document: &Document, path: &Path) -> Result<(), FileError> {
        let (folder, path) = paths::split(path);
        let mut scene = document.scene.clone();
        scene.rename_files(|file| match self.absolute.contains(file) {
            true => file.to_owned(),
            false => paths::relative(&folder, file),
        });
        scene.save(&path, &self.comments)?;
        self.autosave.remove();
        self.autosave = Autosave::beside(&path);
        self.modified = modified(&path);
        (self.folder, self.path) = (folder, Some(path));
        self.saved.clone_from(&document.scene);
        Ok(())
    }

    /// Gives up the changes since the last save: they are not recovered.
    pub fn discard(&mut self) {
        self.autosave.remove();
    }

    /// Call it on every frame. `now` is in seconds.
    pub fn autosave(&mut self, document: &Document, now: f64) -> Result<(), String> {
        let unsaved = self.is_unsaved(document).then_some(&document.scene);
        self.autosave.update(unsaved, now)
    }

    /// Whether an earlier run left unsaved work.
    pub fn has_leftover(&self) -> bool {
        self.autosave.has_leftover()
    }

    pub fn recover(&mut self) -> Result<Document, FileError> {
        self.autosave.recover().map(Document::new)
    }

    pub fn discard_leftover(&mut self) {
        self.autosave.discard_leftover();
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}
