//! Counts the work that the compute pass is given.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use bevy::{diagnostic::DiagnosticPath, prelude::*};

/// What the compute pass has done since the app started. All stay at 0 on the CPU path.
#[derive(Resource, Clone, Debug, Default)]
pub struct GpuDeformationStats(Arc<Counters>);

#[derive(Debug, Default)]
struct Counters {
    dispatches: AtomicU64,
    pose_bytes: AtomicU64,
    skin_bytes: AtomicU64,
    resident_skins: AtomicU64,
}

impl GpuDeformationStats {
    /// The milliseconds that the pass takes on the GPU, in Bevy's `DiagnosticsStore`. It needs Bevy's
    /// `RenderDiagnosticsPlugin`, and a GPU with timestamp queries.
    pub const GPU_TIME: DiagnosticPath =
        DiagnosticPath::const_new("render/pliant_deform/elapsed_gpu");

    /// Compute dispatches. All the bodies that share one of Bevy's vertex buffers take one.
    pub fn dispatches(&self) -> u64 {
        self.0.dispatches.load(Relaxed)
    }

    /// Bytes uploaded for poses, in proportion to the nodes of the bodies that bent.
    pub fn pose_bytes(&self) -> u64 {
        self.0.pose_bytes.load(Relaxed)
    }

    /// Bytes uploaded for rest vertices and weights, once for each prepared body.
    pub fn skin_bytes(&self) -> u64 {
        self.0.skin_bytes.load(Relaxed)
    }

    /// How many prepared bodies have their weights on the GPU now.
    pub fn resident_skins(&self) -> u64 {
        self.0.resident_skins.load(Relaxed)
    }

    pub(super) fn count_frame(&self, dispatches: usize, pose_bytes: usize) {
        self.0.dispatches.fetch_add(dispatches as u64, Relaxed);
        self.0.pose_bytes.fetch_add(pose_bytes as u64, Relaxed);
    }

    pub(super) fn count_skin(&self, bytes: u64) {
        self.0.skin_bytes.fetch_add(bytes, Relaxed);
    }

    pub(super) fn set_resident_skins(&self, count: usize) {
        self.0.resident_skins.store(count as u64, Relaxed);
    }
}
