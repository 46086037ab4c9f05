//! The energy of a body in motion.

use glam::Vec3;

use super::{Pose, PreparedBody};
use crate::lanes::{Blocks, zeroed};

/// A body's energy at one instant, in joules.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Energy {
    /// The kinetic energy of the centre of mass.
    pub travel: f64,
    /// The kinetic energy about the centre of mass.
    pub spin_and_wobble: f64,
    /// The elastic energy, from the shape at rest.
    pub strain: f64,
    /// The potential energy under gravity, from the world's origin.
    pub height: f64,
}

impl PreparedBody {
    /// The energy half way between two of its poses that are `seconds` apart. The poses of another
    /// body have none.
    pub fn energy(&self, [from, to]: [&Pose; 2], seconds: f64, gravity: Vec3) -> Energy {
        if [from, to]
            .iter()
            .any(|pose| pose.node_count != self.node_count())
        {
            return Energy::default();
        }
        let mass = f64::from(self.mass());
        let kinetic = |mean_square_shift: f64| 0.5 * mass * mean_square_shift / (seconds * seconds);

        let mut shift = zeroed(self.node_count());
        (self.inertia).express(to, to.center, from.rotation, &mut shift);
        shift.add_scaled(&from.shape, -1.0);
        let about_center = shift.dot(&self.inertia.mass.times(&shift));

        let (elasticity, mut gradient) = (&self.deformer.elasticity, shift);
        let [before, after] = [from, to].map(|pose| {
            elasticity.real_energy(
                &pose.shape,
                &self.rest_strain,
                &mut gradient,
                &mut Vec::new(),
            )
        });
        Energy {
            travel: kinetic(from.center.distance_squared(to.center).into()),
            spin_and_wobble: kinetic(about_center),
            strain: mass * self.wave_speed_squared * before.midpoint(after),
            height: -mass * f64::from(gravity.dot(from.center.midpoint(to.center))),
        }
    }
}
