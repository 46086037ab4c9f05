//! Bodies that several unit tests share.

use std::sync::{Arc, LazyLock};

use glam::Vec3;

use crate::{BodySettings, DeformerSettings, PreparedBody, Primitive, Progress};

/// 1 x 0.2 x 0.2 m, with 40 nodes.
pub(crate) fn bar() -> Arc<PreparedBody> {
    static BAR: LazyLock<Arc<PreparedBody>> = LazyLock::new(|| {
        let surface = Primitive::Cuboid {
            size: Vec3::new(1.0, 0.2, 0.2),
        }
        .surface()
        .unwrap();
        let settings = BodySettings {
            deformer: DeformerSettings::Meshless { nodes: Some(40) },
            ..Default::default()
        };
        Arc::new(PreparedBody::new(&surface, &settings, &Progress::default()).unwrap())
    });
    BAR.clone()
}
