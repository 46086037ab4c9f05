//! Bounds on a piece of the surface that follow from the control vectors alone.

use glam::Vec3;

use crate::{
    Bounds,
    deformer::MaterialPoint,
    lanes::{Block, Blocks},
};

/// The points that one control moves most, and the range of each control's weight over them.
#[derive(Debug)]
pub(super) struct Envelope {
    rest: Bounds,
    own_control: usize,
    ranges: Vec<WeightRange>,
}

#[derive(Debug)]
struct WeightRange {
    control: usize,
    middle: f32,
    half_width: f32,
}

impl Envelope {
    pub fn around_each_control(
        points: &[Vec3],
        bound: &[MaterialPoint],
        control_count: usize,
    ) -> Vec<Self> {
        let mut members = vec![Vec::new(); control_count];
        for (index, point) in bound.iter().enumerate() {
            members[point.strongest_control() as usize].push(index);
        }
        let around = |(own_control, members): (usize, &Vec<usize>)| {
            // A control that misses a point has a weight of zero there, so every range holds zero.
            let mut extremes = vec![[0.0f32; 2]; control_count];
            for (control, weight) in members.iter().flat_map(|&index| bound[index].weights()) {
                let [low, high] = &mut extremes[control as usize];
                (*low, *high) = (low.min(weight), high.max(weight));
            }
            let ranges = extremes
                .into_iter()
                .enumerate()
                .filter(|(_, [low, high])| low < high);
            let range = |(control, [low, high]): (usize, [f32; 2])| WeightRange {
                control,
                middle: low.midpoint(high),
                half_width: (high - low) / 2.0,
            };
            Self {
                rest: Bounds::around(members.iter().map(|&index| points[index])),
                own_control,
                ranges: ranges.map(range).collect(),
            }
        };
        members.iter().enumerate().map(around).collect()
    }

    /// `None` if it holds no points.
    pub fn bounds(&self, controls: &[Block]) -> Option<Bounds> {
        // Weights sum to one, so only differences between controls widen the box.
        let own = controls.at(self.own_control);
        let (mut shift, mut spread) = (own, Vec3::ZERO);
        for range in &self.ranges {
            let difference = controls.at(range.control) - own;
            shift += difference * range.middle;
            spread += difference.abs() * range.half_width;
        }
        (!self.ranges.is_empty()).then(|| Bounds {
            min: self.rest.min + shift - spread,
            max: self.rest.max + shift + spread,
        })
    }
}
