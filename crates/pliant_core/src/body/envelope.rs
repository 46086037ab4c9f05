//! Bounds on a piece of the surface that follow from the control vectors alone.

use glam::Vec3;

use crate::{
    Bounds, Influence,
    deformer::{MaterialPoint, first_normal},
    lanes::{Block, Blocks},
};

/// The points that one node moves most, and the range of each control's weight over them.
#[derive(Debug)]
pub(super) struct Envelope {
    rest: Bounds,
    own_control: usize,
    ranges: Vec<WeightRange>,
}

#[derive(Debug)]
struct WeightRange {
    control: usize,
    is_node: bool,
    middle: f32,
    half_width: f32,
}

impl Envelope {
    pub fn around_each_node(
        points: &[Vec3],
        bound: &[MaterialPoint],
        node_count: usize,
        control_count: usize,
    ) -> Vec<Self> {
        let mut members = vec![Vec::new(); node_count];
        for (index, point) in bound.iter().enumerate() {
            members[point.strongest_control() as usize].push(index);
        }
        let around = |(own_control, members): (usize, &Vec<usize>)| {
            // A control that misses a point has a weight of zero there, so every range holds zero.
            let mut extremes = vec![[0.0f32; 2]; control_count];
            let controls = |&index: &usize| bound[index].controls(first_normal(node_count));
            for Influence {
                control, weight, ..
            } in members.iter().flat_map(controls)
            {
                let [low, high] = &mut extremes[control as usize];
                (*low, *high) = (low.min(weight), high.max(weight));
            }
            let ranges = extremes
                .into_iter()
                .enumerate()
                .filter(|(_, [low, high])| low < high);
            let range = |(control, [low, high]): (usize, [f32; 2])| WeightRange {
                control,
                is_node: control < node_count,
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
        // The nodes' weights sum to one, so only differences between them widen the box.
        let own = controls.at(self.own_control);
        let (mut shift, mut spread) = (own, Vec3::ZERO);
        for range in &self.ranges {
            let difference =
                controls.at(range.control) - if range.is_node { own } else { Vec3::ZERO };
            shift += difference * range.middle;
            spread += difference.abs() * range.half_width;
        }
        (!self.ranges.is_empty()).then(|| Bounds {
            min: self.rest.min + shift - spread,
            max: self.rest.max + shift + spread,
        })
    }
}
