//! Entities that ride on a body's surface.

use bevy::prelude::*;

use super::SoftBodyShape;
use crate::{
    Accessory, SurfacePoint,
    revision::Revision,
    space::{Hierarchy, within},
};

/// Carries this entity on the surface of a soft body, like a hat on a head, with no lag.
///
/// Say where it sits on the model at rest. It then moves and turns with the nearest point of the
/// surface. The plugin writes its `Transform`, whatever its parent is, and leaves its scale alone.
/// It weighs nothing, and if the body is despawned it stays where it is.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_pliant::prelude::*;
/// # fn dress(mut commands: Commands, frog: Entity, hat: Handle<Mesh>) {
/// commands.spawn((Mesh3d(hat), OnSurface::new(frog, Vec3::Y * 0.75)));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[require(Transform, Accessory, Seat)]
#[non_exhaustive]
pub struct OnSurface {
    /// The entity that has the [`SoftBody`](crate::SoftBody).
    #[entities]
    pub body: Entity,
    /// Where it is when the body is at rest, in the body's model space.
    pub position: Vec3,
    /// How it is turned then.
    pub rotation: Quat,
}

impl OnSurface {
    /// Seats it at `position` in the model space of `body`.
    pub fn new(body: Entity, position: Vec3) -> Self {
        Self {
            body,
            position,
            rotation: Quat::IDENTITY,
        }
    }

    /// Turns it, in the body's model space.
    #[must_use]
    pub fn rotation(mut self, rotation: Quat) -> Self {
        self.rotation = rotation;
        self
    }
}

/// The point that carries an entity, which is searched for once.
#[derive(Component, Default)]
pub(super) struct Seat(Option<Found>);

#[derive(Clone, Copy)]
struct Found {
    preparation: Revision,
    position: Vec3,
    point: SurfacePoint,
    /// From the point to `position`, at rest.
    offset: Vec3,
}

impl Seat {
    fn find(&mut self, position: Vec3, shape: &SoftBodyShape) -> Found {
        let preparation = shape.binding().revision;
        (self.0).take_if(|found| found.preparation != preparation || found.position != position);
        *self.0.get_or_insert_with(|| {
            let point = shape.point_near(position);
            let rest = shape.body().rest_pose();
            Found {
                preparation,
                position,
                point,
                offset: position - shape.body().surface_point(&rest, point.to_core()).position,
            }
        })
    }
}

pub(super) fn carry_attachments(
    mut riders: Query<(Entity, &OnSurface, &mut Seat)>,
    shapes: Query<&SoftBodyShape>,
    mut transforms: ParamSet<(Hierarchy, Query<&mut Transform>)>,
    mut order: Local<Vec<(usize, Entity)>>,
) {
    // Parents go first, since one rider may be the child of another.
    let hierarchy = transforms.p0();
    order.extend(riders.iter().map(|(e, ..)| (hierarchy.depth(e), e)));
    order.sort_by_key(|&(depth, _)| depth);

    for (_, entity) in order.drain(..) {
        let Ok((_, on, mut seat)) = riders.get_mut(entity) else {
            continue;
        };
        let Some(shape) = shapes.get(on.body).ok().filter(|_| on.position.is_finite()) else {
            continue;
        };
        let found = seat.find(on.position, shape);
        let parent = transforms.p0().parent_frame(entity);
        if let Some(sample) = shape.sample(found.point)
            && let Ok(mut local) = transforms.p1().get_mut(entity)
        {
            let position = sample.position + sample.rotation * found.offset;
            let placement = Isometry3d::new(position, sample.rotation * on.rotation);
            let (wanted, _) = within(parent, placement, local.scale);
            if wanted.is_finite() {
                local.set_if_neq(wanted);
            }
        }
    }
}
