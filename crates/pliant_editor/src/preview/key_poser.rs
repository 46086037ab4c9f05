//! Poses the key in hand on the frame, so that it follows the pointer.

use std::{collections::BTreeMap, sync::Arc};

use pliant_core::{
    Fitter, Key, Placement, Pose, Poser, PreparedBody, Region, Shape, rotation_from_degrees,
};

/// Remembers the last body and pose, from which the next is found quickly.
#[derive(Default)]
pub(super) struct KeyPoser(Option<Warm>);

struct Warm {
    body: Arc<PreparedBody>,
    poser: Poser,
    fitted: Option<(Shape, Pose)>,
}

impl KeyPoser {
    /// `None` if the key is at fault, which its plan reports.
    pub fn pose(
        &mut self,
        body: &Arc<PreparedBody>,
        regions: &BTreeMap<String, Region>,
        key: &Key,
    ) -> Option<Pose> {
        self.0.take_if(|warm| !Arc::ptr_eq(&warm.body, body));
        let warm = self.0.get_or_insert_with(|| Warm {
            body: body.clone(),
            poser: Poser::new(body.clone()),
            fitted: None,
        });
        let pose = match (&key.shape, &warm.fitted) {
            (None, _) if key.handles.is_empty() => body.rest_pose(),
            (None, _) => warm.poser.solve(regions, &key.handles).ok()?,
            (Some(shape), Some((known, pose))) if shape == known => pose.clone(),
            (Some(shape), _) => {
                let pose = Fitter::new(body).fit_shape(body, shape).ok()?;
                warm.fitted = Some((shape.clone(), pose.clone()));
                pose
            }
        };
        Some(pose.placed(Placement {
            translation: key.position,
            rotation: rotation_from_degrees(key.rotation),
        }))
    }
}
