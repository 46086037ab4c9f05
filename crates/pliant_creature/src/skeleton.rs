//! The creature's joints, and how its skin is shared between them.

use glam::{Vec3, vec3};

use crate::anatomy::Anatomy;
use crate::field::{Field, smoothstep};
use crate::mesh::Mesh;

/// How far, in metres, one part's hold fades into the next.
const BLEND: f32 = 0.012;
const SMOOTHINGS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Joint {
    Hips,
    Chest,
    Head,
    LeftEar,
    RightEar,
    LeftArm,
    RightArm,
    LeftLeg,
    RightLeg,
    LeftFoot,
    RightFoot,
    Tail,
}

use Joint::*;

impl Joint {
    /// In the order of their numbers, which puts parents first.
    pub const ALL: [Self; 12] = [
        Hips, Chest, Head, LeftEar, RightEar, LeftArm, RightArm, LeftLeg, RightLeg, LeftFoot,
        RightFoot, Tail,
    ];

    pub fn name(self) -> &'static str {
        self.row().0
    }

    pub fn parent(self) -> Option<Self> {
        self.row().1
    }

    /// Where it turns, in model space.
    pub fn pivot(self) -> Vec3 {
        self.row().2
    }

    /// Its pivot, from its parent's.
    pub fn offset(self) -> Vec3 {
        self.pivot() - self.parent().map_or(Vec3::ZERO, Self::pivot)
    }

    fn row(self) -> (&'static str, Option<Self>, Vec3) {
        match self {
            Hips => ("hips", None, vec3(0.0, 0.19, 0.0)),
            Chest => ("chest", Some(Hips), vec3(0.0, 0.28, 0.0)),
            Head => ("head", Some(Chest), vec3(0.0, 0.42, 0.0)),
            LeftEar => ("left ear", Some(Head), vec3(0.082, 0.72, 0.0)),
            RightEar => ("right ear", Some(Head), vec3(-0.082, 0.72, 0.0)),
            LeftArm => ("left arm", Some(Chest), vec3(0.11, 0.335, 0.005)),
            RightArm => ("right arm", Some(Chest), vec3(-0.11, 0.335, 0.005)),
            LeftLeg => ("left leg", Some(Hips), vec3(0.08, 0.18, -0.005)),
            RightLeg => ("right leg", Some(Hips), vec3(-0.08, 0.18, -0.005)),
            LeftFoot => ("left foot", Some(LeftLeg), vec3(0.095, 0.06, -0.018)),
            RightFoot => ("right foot", Some(RightLeg), vec3(-0.095, 0.06, -0.018)),
            Tail => ("tail", Some(Hips), vec3(0.0, 0.18, -0.13)),
        }
    }

    /// How far `point` is from the flesh that it carries.
    fn distance(self, anatomy: &Anatomy, point: Vec3) -> f32 {
        let on_left = point.with_x(point.x * self.pivot().x.signum());
        match self {
            Hips | Chest => anatomy.torso.distance(point),
            Head => anatomy.head.distance(point),
            LeftEar => anatomy.left_ear.distance(point),
            RightEar => anatomy.right_ear.distance(point),
            LeftArm | RightArm => anatomy.arm.distance(on_left),
            LeftLeg | RightLeg => anatomy.leg.distance(on_left),
            LeftFoot | RightFoot => anatomy.foot.distance(on_left),
            Tail => anatomy.tail.distance(point),
        }
    }
}

/// The four joints that hold a vertex most, and their shares.
#[derive(Clone, Copy)]
pub struct Hold {
    pub joints: [u16; 4],
    pub weights: [f32; 4],
}

impl Hold {
    pub fn only(joint: Joint) -> Self {
        Self {
            joints: [joint as u16, 0, 0, 0],
            weights: [1.0, 0.0, 0.0, 0.0],
        }
    }

    fn strongest(shares: Shares) -> Self {
        let mut order = Joint::ALL.map(|joint| joint as usize);
        order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        // Measured from the fifth, a share has faded to nothing by the time that it is dropped.
        let floor = shares[order[4]].max(0.002);
        order[..4].sort_unstable();
        let kept: [f32; 4] = std::array::from_fn(|k| (shares[order[k]] - floor).max(0.0));
        let total: f32 = kept.iter().sum();
        Self {
            joints: std::array::from_fn(|k| if kept[k] > 0.0 { order[k] as u16 } else { 0 }),
            weights: kept.map(|share| share / total),
        }
    }
}

type Shares = [f32; Joint::ALL.len()];

/// One for each vertex of `skin`.
pub fn holds(skin: &Mesh, anatomy: &Anatomy) -> Vec<Hold> {
    let mut shares: Vec<_> = (skin.vertices.iter())
        .map(|vertex| nearness(anatomy, vertex.position))
        .collect();
    for _ in 0..SMOOTHINGS {
        let mut sums = shares.clone();
        for &[a, b, c] in &skin.triangles {
            for [from, to] in [[a, b], [b, c], [c, a]] {
                sums[to] = std::array::from_fn(|k| sums[to][k] + shares[from][k]);
            }
        }
        shares = sums.into_iter().map(normalized).collect();
    }
    shares.into_iter().map(Hold::strongest).collect()
}

fn nearness(anatomy: &Anatomy, point: Vec3) -> Shares {
    let mut shares = Joint::ALL.map(|joint| (-joint.distance(anatomy, point) / BLEND).exp());
    let upper = smoothstep(0.2, 0.34, point.y);
    shares[Chest as usize] *= upper;
    shares[Hips as usize] *= 1.0 - upper;
    normalized(shares)
}

fn normalized(shares: Shares) -> Shares {
    let total: f32 = shares.iter().sum();
    shares.map(|share| share / total)
}
