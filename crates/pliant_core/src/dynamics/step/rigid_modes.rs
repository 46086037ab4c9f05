//! The six ways in which a bent body moves without straining.

use std::ops::{Add, Mul, Sub};

use glam::{Mat3, Mat3A, Vec3, Vec3A};

use crate::{
    PreparedBody,
    geometry::rotation::{cross_sum, inertia_tensor},
    lanes::{Block, Blocks, Lanes, Vectors, WeightMatrix, vectorized, zeroed},
};

/// A small rigid motion.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Twist {
    pub shift: Vec3A,
    /// A rotation vector, about [`RigidModes::center`].
    pub turn: Vec3A,
}

impl Twist {
    pub fn turning(turn: Vec3) -> Self {
        Self {
            shift: Vec3A::ZERO,
            turn: turn.into(),
        }
    }

    #[inline(always)]
    pub fn at(self, arm: Vec3A) -> Vec3A {
        self.shift + self.turn.cross(arm)
    }

    /// Adds `weights[i] * shift + turn × arms[i]` to each item `i` of `sums`.
    fn add_to(self, sums: &mut [Block], weights: &[Lanes], arms: &[Block]) {
        vectorized!(|simd| {
            let (shift, turn) = (
                simd.vector(self.shift.into()),
                simd.vector(self.turn.into()),
            );
            for ((sum, weights), arms) in sums.iter_mut().zip(weights).zip(arms) {
                let motion = shift * simd.lanes(weights) + turn.cross(simd.block(arms));
                *sum = (simd.block(sum) + motion).block();
            }
        });
    }
}

impl Add for Twist {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            shift: self.shift + other.shift,
            turn: self.turn + other.turn,
        }
    }
}

impl Mul<f32> for Twist {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self {
            shift: self.shift * factor,
            turn: self.turn * factor,
        }
    }
}

impl Sub for Twist {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

/// The rigid motions of one shape, weighed by a mass matrix. Pins count as mass, since both resist a move alike.
#[derive(Clone, Debug)]
pub(crate) struct RigidModes {
    pub center: Vec3,
    /// The nodes, from the centre.
    pub arms: Vectors,
    /// The mass matrix times `arms`.
    moments: Vectors,
    masses: Vec<Lanes>,
    ones: Vec<Lanes>,
    inverse_mass: f32,
    inverse_inertia: Mat3A,
}

impl RigidModes {
    /// For the body's own mass.
    pub fn new(body: &PreparedBody, shape: &[Block]) -> Self {
        let mut modes = Self {
            center: Vec3::ZERO,
            arms: zeroed(body.node_count()),
            moments: zeroed(body.node_count()),
            masses: body.inertia.shares.clone(),
            ones: body.inertia.ones.clone(),
            inverse_mass: 1.0,
            inverse_inertia: Mat3A::IDENTITY,
        };
        modes.update(body, shape, &body.inertia.mass, &body.inertia.shares);
        modes
    }

    /// `masses` are the sums of the rows of `mass`.
    pub fn update(
        &mut self,
        body: &PreparedBody,
        shape: &[Block],
        mass: &WeightMatrix,
        masses: &[Lanes],
    ) {
        self.masses.copy_from_slice(masses);
        self.inverse_mass = masses.iter().flat_map(|lanes| lanes.0).sum::<f32>().recip();
        self.arms.set_sum([(&body.inertia.rest, 1.0), (shape, 1.0)]);
        self.center = self.arms.weighted_sum(masses) * self.inverse_mass;
        self.arms.add_weighted(&self.ones, -self.center);
        mass.apply(&self.arms, &mut self.moments);
        let spread = self.arms.outer_sum(&self.moments);
        // A body that is crushed to a line must still have a finite inverse.
        let floor = 1e-6 * (spread.diagonal().element_sum() + 0.01 * body.size().powi(2));
        let inertia = inertia_tensor(spread) + Mat3::IDENTITY * floor;
        // Scaled, so that the determinant of a tiny or a huge body stays in range.
        self.inverse_inertia = Mat3A::from(inertia * (1e-6 / floor)).inverse() * (1e-6 / floor);
    }

    /// How the body would move under `forces` if it were rigid.
    pub fn response(&self, forces: &[Block]) -> Twist {
        Twist {
            shift: Vec3A::from(forces.weighted_sum(&self.ones)) * self.inverse_mass,
            turn: self.inverse_inertia * Vec3A::from(cross_sum(self.arms.outer_sum(forces))),
        }
    }

    /// The same for one force.
    #[inline(always)]
    pub fn response_at(&self, arm: Vec3A, force: Vec3A) -> Twist {
        Twist {
            shift: force * self.inverse_mass,
            turn: self.inverse_inertia * arm.cross(force),
        }
    }

    /// From a force at `arm` to how far it moves that point.
    pub fn compliance_at(&self, arm: Vec3A) -> Mat3A {
        let along = |axis: Vec3A| self.response_at(arm, axis).at(arm);
        Mat3A::from_cols(along(Vec3A::X), along(Vec3A::Y), along(Vec3A::Z))
    }

    /// The rigid motion that has the momenta of `motion`.
    pub fn part_of(&self, motion: &[Block]) -> Twist {
        Twist {
            shift: Vec3A::from(motion.weighted_sum(&self.masses)) * self.inverse_mass,
            turn: self.inverse_inertia * Vec3A::from(cross_sum(self.moments.outer_sum(motion))),
        }
    }

    /// Changes `motion` rigidly, so that its [`part_of`](Self::part_of) is `twist`.
    pub fn set_part_of(&self, motion: &mut [Block], twist: Twist) {
        self.add_motion(twist - self.part_of(motion), motion);
    }

    pub fn add_motion(&self, twist: Twist, motion: &mut [Block]) {
        twist.add_to(motion, &self.ones, &self.arms);
    }

    /// Takes out of `forces` all that would move the body as a whole.
    pub fn balance(&self, forces: &mut [Block]) {
        self.add_momenta(self.response(forces) * -1.0, forces);
    }

    /// Adds the forces that would move the body by `twist`.
    pub fn add_momenta(&self, twist: Twist, forces: &mut [Block]) {
        twist.add_to(forces, &self.masses, &self.moments);
    }
}
