//! Writing a motion for other programs.

mod error;
mod frame_folder;
mod frame_times;
mod glb;
mod obj;
mod playing;
mod staging;

pub use error::ExportError;
pub use frame_times::FrameTimes;
pub use glb::{ExportedBody, GlbBuffer, GlbExport, GlbReport};
pub use obj::{ObjClip, ObjExport};
pub use playing::{Played, Still, play};
