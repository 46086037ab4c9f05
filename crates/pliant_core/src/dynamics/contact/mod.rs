//! Contact and friction on the visible surface.
//!
//! A contact is a plane that a point of a body's hull must end the step in front of. Planes are
//! found along the point's whole path, before it gets there, so nothing is too fast or too thin.

mod collider;
mod detection;
mod grab;
mod law;
mod pressing;
mod search;
mod self_contact;
mod sheets;
mod sightings;
mod solids;
mod standing;
mod sweep;
mod swept_hull;
mod touches;

pub(super) use collider::Surroundings;
pub use collider::{Collider, RigidMass};
pub(super) use detection::{detect, recall};
use glam::{Mat3A, Vec3, Vec3A};
pub(super) use grab::Grab;
pub(super) use pressing::{load, press};
pub(super) use swept_hull::SweptHull;
pub(super) use touches::report;
pub use touches::{Partner, Touch};

/// One point of a body against something. Its vectors are in the world's axes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    partner: Partner,
    /// Of the body's hull.
    point: u32,
    far: Far,
    /// Towards the body.
    normal: Vec3,
    /// The distance in front of the plane if neither side moved.
    gap: f32,
    friction: f32,
    /// From the body's centre, at the start of the step.
    position: Vec3,
    /// On the body, times the square of the step: in kg m.
    force: Vec3,
    /// The size of the force that it started this step with.
    first_force: f32,
    /// How far it has slipped while it should have stuck, which the next step takes back.
    slip: Vec3,
    row: Row,
}

/// The other side of a contact.
#[derive(Clone, Copy, Debug)]
enum Far {
    /// A collider that nothing stops.
    Fixed { travel: Vec3 },
    /// A collider that gives way. `arm` is from its centre of mass.
    Loose {
        travel: Vec3,
        arm: Vec3,
        mass: RigidMass,
    },
    /// A point of a body's hull, which may be the same body's.
    Soft { member: usize, point: u32 },
}

/// What the solver works out for a contact each time it presses.
#[derive(Clone, Copy, Debug, Default)]
struct Row {
    site: usize,
    /// A site of the other body, or the place of a loose collider.
    far_site: usize,
    /// How far the point goes relative to the other side, before the pushes of this round.
    travel: Vec3A,
    compliance: Mat3A,
    stiffness: Mat3A,
    normal_stiffness: f32,
    tangent_stiffness: f32,
}

/// A body's contacts, and the memory for finding and solving them.
#[derive(Clone, Debug, Default)]
pub(super) struct Contacts {
    /// In order of partner and point.
    list: Vec<Contact>,
    spare: Vec<Contact>,
    sightings: sightings::Sightings,
    loose: Vec<pressing::Pushed>,
    /// The last sweep that must solve the contacts on this body, which a push has stirred.
    stirred_until: u32,
}

impl Contacts {
    pub fn clear(&mut self) {
        self.list.clear();
    }
}

impl Contact {
    fn key(&self) -> (Partner, u32) {
        (self.partner, self.point)
    }

    fn presses(&self) -> bool {
        self.force != Vec3::ZERO
    }
}
