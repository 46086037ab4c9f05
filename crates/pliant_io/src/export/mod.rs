//! Writing a motion for other programs.

mod error;
mod frame_times;
mod glb;
mod obj;
mod playing;

pub use error::ExportError;
use frame_times::FrameTimes;
pub use glb::{ExportedBody, GlbBuffer, GlbExport, GlbReport};
pub use obj::ObjExport;
pub use playing::Played;
use playing::{Still, play};
