//! Writing a motion for other programs.

mod error;
mod frame_folder;
mod frame_times;
mod obj;
mod staging;

pub use error::ExportError;
pub use frame_times::FrameTimes;
pub use obj::{ObjClip, ObjExport};
