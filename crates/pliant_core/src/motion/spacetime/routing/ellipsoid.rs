//! The shape that stands for a body while it is routed.

use glam::{IVec3, Mat3, Vec3};

use crate::{
    Trajectory,
    geometry::rotation::outer,
    lanes::{Blocks, WIDTH},
    motion::spacetime::draft::Draft,
};

/// No half axis is shorter than this share of the body's size.
const MIN_RADIUS: f32 = 0.05;
/// A little spare room saves the rounds much pushing where a body stands out of its ellipsoid.
const AMPLENESS: f32 = 1.03;

/// It reaches `sqrt(way · spread way)` from its centre along any way.
#[derive(Clone, Copy)]
pub(super) struct Ellipsoid {
    pub center: Vec3,
    pub spread: Mat3,
}

impl Ellipsoid {
    /// About the centre of mass: shaped as the hull's points are spread, and on average as wide.
    pub fn of(draft: &Draft) -> Self {
        let rest = &draft.body.hull().rest;
        let count = (rest.len() * WIDTH) as f32;
        let center = (0..rest.len() * WIDTH)
            .map(|point| rest.at(point))
            .sum::<Vec3>()
            / count;
        let unscaled = Self {
            center,
            spread: rest.outer_sum(rest) / count - outer(center, center)
                + Mat3::IDENTITY * (MIN_RADIUS * draft.body.size()).powi(2) / 3.0,
        };
        // Toward the faces, edges and corners of a cube.
        let ways = (0..27).filter_map(|index| {
            (IVec3::new(index % 3, index / 3 % 3, index / 9) - 1)
                .as_vec3()
                .try_normalize()
        });
        let (mut wanted, mut reached) = (0.0, 0.0);
        for way in ways {
            wanted += draft.clearance() / 2.0 - rest.lowest_along(way).height;
            reached += unscaled.reach_along(way);
        }
        Self {
            center,
            spread: unscaled.spread * (AMPLENESS * wanted / reached).powi(2),
        }
    }

    /// Where `motion` has it at `time`.
    pub fn placed(&self, motion: &Trajectory, time: f64) -> Self {
        let placement = motion.placement_of_center(time);
        let turn = Mat3::from_quat(placement.rotation);
        Self {
            center: placement.transform_point(self.center),
            spread: turn * self.spread * turn.transpose(),
        }
    }

    pub fn reach_along(&self, way: Vec3) -> f32 {
        way.dot(self.spread * way).sqrt()
    }

    /// The half sides of the box around it.
    pub fn half_size(&self) -> Vec3 {
        self.spread.diagonal().map(f32::sqrt)
    }

    /// The metric in which the centres of two that touch are one apart. It is exact if they have
    /// one shape, and errs on the wide side otherwise.
    pub fn metric_with(&self, other: &Self) -> Mat3 {
        let [own, others] = [self, other].map(Self::radius);
        // Inverting at unit size keeps the determinant within single precision.
        let sum = (self.spread / own + other.spread / others) / (own + others);
        sum.inverse() / (own + others).powi(2)
    }

    /// The root mean square of its half axes.
    pub fn radius(&self) -> f32 {
        (self.spread.diagonal().element_sum() / 3.0).sqrt()
    }
}
