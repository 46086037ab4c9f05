//! The files of an export, which appear all together.

use std::{
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
};

use glam::Vec3;
use pliant_core::{Invalid, Pose, PreparedBody};

use super::{names, staging::Staging};
use crate::ExportError;

/// No frame appears until [`commit`](Self::commit).
#[derive(Debug)]
pub(super) struct Frames {
    folder: PathBuf,
    staging: Staging,
    bodies: Vec<String>,
}

/// Writes one body's frames for [`Frames`], in any order and from any thread.
#[derive(Debug)]
pub(super) struct Clip {
    name: String,
    staged_folder: PathBuf,
    final_folder: PathBuf,
    /// The `f` lines, which are the same in every frame.
    faces: String,
    /// How many vertices the faces need.
    vertex_count: usize,
}

impl Frames {
    /// Starts an export into `folder`, which is created if need be.
    pub fn inside(folder: &Path) -> Result<Self, ExportError> {
        Ok(Self {
            folder: folder.to_owned(),
            staging: Staging::inside(folder)?,
            bodies: Vec::new(),
        })
    }

    /// Adds a body. It refuses a `name` that is not that of one folder, such as `../cow`.
    pub fn add_body(&mut self, name: &str, triangles: &[[u32; 3]]) -> Result<Clip, ExportError> {
        names::check_name(name)?;
        let staged_folder = self.staging.new_files().join(name);
        let final_folder = self.folder.join(name);
        // A link may lead anywhere, and a body's name must not.
        if final_folder.is_symlink() {
            return Err(ExportError::InTheWay(final_folder));
        }
        fs::create_dir(&staged_folder).map_err(ExportError::writing(&final_folder))?;
        self.bodies.push(name.to_owned());

        let counted_from_one = |triangle: &[u32; 3]| triangle.map(|vertex| u64::from(vertex) + 1);
        let faces = triangles.iter().map(counted_from_one);
        Ok(Clip {
            name: name.to_owned(),
            staged_folder,
            final_folder,
            vertex_count: faces.clone().flatten().max().unwrap_or(0) as usize,
            faces: faces.map(|[a, b, c]| format!("f {a} {b} {c}\n")).collect(),
        })
    }

    /// Puts the frames that were written in the place of the earlier export's.
    pub fn commit(mut self) -> Result<(), ExportError> {
        let emptied_folders = self.remove_earlier_frames()?;
        for body in &self.bodies {
            let folder = self.folder.join(body);
            self.staging.create_folder(&folder)?;
            for frame in entries(&self.staging.new_files().join(body))? {
                (self.staging).place(&frame.path(), &folder.join(frame.file_name()))?;
            }
        }
        self.staging.commit();
        for folder in emptied_folders {
            // This fails, as it should, wherever there are new frames or other files.
            let _ = fs::remove_dir(folder);
        }
        Ok(())
    }

    /// Returns the folders that held any.
    fn remove_earlier_frames(&mut self) -> Result<Vec<PathBuf>, ExportError> {
        let mut folders = Vec::new();
        for entry in entries(&self.folder)? {
            let (folder, name) = (entry.path(), entry.file_name());
            let name = name.to_string_lossy();
            // A link may lead to another export.
            if folder.is_symlink() {
                continue;
            }
            // What cannot be listed was not written by an export.
            let frames = names::earlier_frames(&folder, &name).unwrap_or_default();
            for frame in &frames {
                self.staging.remove(frame)?;
            }
            if !frames.is_empty() {
                folders.push(folder);
            }
        }
        Ok(folders)
    }
}

fn entries(folder: &Path) -> Result<Vec<fs::DirEntry>, ExportError> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect);
    entries.map_err(ExportError::writing(folder))
}

impl Clip {
    /// Writes the body's vertices, in world space, as frame number `frame`. Each coordinate has
    /// the fewest digits that read back as the same `f32`.
    pub fn write_frame(&self, frame: usize, positions: &[Vec3]) -> Result<(), ExportError> {
        if positions.len() < self.vertex_count || !positions.iter().all(|p| p.is_finite()) {
            let field = format!("bodies[{:?}]", self.name);
            let cause = format!("frame {frame} has a vertex that is missing or not finite");
            return Err(Invalid::new(field, cause).into());
        }
        let file_name = names::file_name(frame);
        let mut text = names::signature(&self.name, &file_name);
        let mut digits = zmij::Buffer::new();
        for position in positions {
            text.push('v');
            for coordinate in position.to_array() {
                text.push(' ');
                text.push_str(digits.format_finite(coordinate));
            }
            text.push('\n');
        }
        File::create(self.staged_folder.join(&file_name))
            .and_then(|mut file| {
                file.write_all(text.as_bytes())?;
                file.write_all(self.faces.as_bytes())
            })
            .map_err(ExportError::writing(&self.final_folder.join(file_name)))
    }

    /// Writes the surface of `body` in `pose` as frame number `frame`.
    pub fn write_pose(
        &self,
        frame: usize,
        body: &PreparedBody,
        pose: &Pose,
    ) -> Result<(), ExportError> {
        let (mut positions, placement) = (Vec::new(), pose.placement());
        body.skin().positions(pose, &mut positions);
        for position in &mut positions {
            *position = placement.transform_point(*position);
        }
        self.write_frame(frame, &positions)
    }
}
