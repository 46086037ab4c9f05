//! What a frame of a clip, or a morph target, changes in a document's nodes.

use std::collections::BTreeMap;

use ::gltf::json::{
    Index, Mesh, Node, Root,
    animation::{Interpolation, Property, Sampler},
    deserialize,
    validation::Checked,
};
use glam::{Quat, Vec3, Vec4};
use serde::Deserialize;

use super::{accessor, container::Document, follow};
use crate::{ModelError, model::Catalog};

/// The default leaves every node as the file has it.
#[derive(Default)]
pub(super) struct Posture {
    pub translations: BTreeMap<Index<Node>, Vec3>,
    pub rotations: BTreeMap<Index<Node>, Quat>,
    pub scales: BTreeMap<Index<Node>, Vec3>,
    pub morph_weights: BTreeMap<Index<Node>, Vec<f32>>,
}

impl Posture {
    pub fn of_clip(document: &Document, name: &str, time: f32) -> Result<Self, ModelError> {
        let (catalog, clips) = (clips(&document.root), &document.root.animations);
        let index = (catalog.find(name)).ok_or_else(|| catalog.lacks("clip", name))?;
        let damaged = |cause| ModelError::damaged(format_args!("animations[{index}]"), cause);

        let (mut posture, mut duration) = (Self::default(), 0.0_f32);
        for channel in &clips[index].channels {
            let sampler = (clips[index].samplers.get(channel.sampler.value()))
                .ok_or_else(|| damaged("a channel's sampler does not exist"))?;
            let (node, Checked::Valid(property)) = (channel.target.node, channel.target.path)
            else {
                continue;
            };
            let curve = Curve::read(document, sampler, property)?;
            duration = curve.times.iter().copied().fold(duration, f32::max);
            let value = curve.at(time, property);
            match property {
                Property::Translation => posture.translations.extend([(node, vector(&value))]),
                Property::Rotation => posture.rotations.extend([(node, rotation(&value))]),
                Property::Scale => posture.scales.extend([(node, vector(&value))]),
                Property::MorphTargetWeights => posture.morph_weights.extend([(node, value)]),
            }
        }
        Catalog::check_time(time, duration)?;
        Ok(posture)
    }

    /// Every mesh that has the target takes it. Its other targets keep their default weights.
    pub fn of_morph(root: &Root, target: &str, weight: f32) -> Result<Self, ModelError> {
        let (mut posture, mut known) = (Self::default(), Catalog::default());
        for (node, contents) in (0..).map(Index::new).zip(&root.nodes) {
            let Some(mesh) = contents.mesh.map(|mesh| follow(root, mesh)).transpose()? else {
                continue;
            };
            let catalog = morph_targets(mesh);
            if let Some(index) = catalog.find(target) {
                let mut weights = mesh.weights.clone().unwrap_or_default();
                weights.resize(weights.len().max(index + 1), 0.0);
                weights[index] = weight;
                posture.morph_weights.insert(node, weights);
            }
            known.merge(catalog);
        }
        if posture.morph_weights.is_empty() {
            return Err(known.lacks("morph target", target));
        }
        Ok(posture)
    }
}

pub(super) fn clips(root: &Root) -> Catalog {
    Catalog::new(root.animations.iter().map(|clip| clip.name.clone()))
}

/// glTF gives them no names, but exporters agree on where to put some.
fn morph_targets(mesh: &Mesh) -> Catalog {
    #[derive(Default, Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Extras {
        target_names: Vec<String>,
    }
    let extras = mesh.extras.as_ref();
    let extras: Option<Extras> = extras.and_then(|raw| deserialize::from_str(raw.get()).ok());
    let names = extras.unwrap_or_default().target_names;
    let counts = (mesh.primitives.iter()).filter_map(|part| part.targets.as_ref().map(Vec::len));
    Catalog::new((0..counts.max().unwrap_or(0)).map(|index| names.get(index).cloned()))
}

/// One animated property.
struct Curve {
    times: Vec<f32>,
    /// For each time, `width` numbers; for a cubic curve, between those of its two tangents.
    numbers: Vec<f32>,
    width: usize,
    interpolation: Interpolation,
}

impl Curve {
    fn read(document: &Document, sampler: &Sampler, of: Property) -> Result<Self, ModelError> {
        let times = document.floats::<1>(sampler.input)?.into_flattened();
        if times.is_empty() || !times.is_sorted() {
            let cause = "a clip's times must rise, and there must be one";
            return Err(accessor::damaged(sampler.input, cause));
        }
        let Checked::Valid(interpolation) = sampler.interpolation else {
            let cause = "its sampler's interpolation is unknown";
            return Err(accessor::damaged(sampler.output, cause));
        };
        let is_cubic = interpolation == Interpolation::CubicSpline;
        let rows = times.len() * if is_cubic { 3 } else { 1 };
        let (numbers, width) = match of {
            Property::Translation | Property::Scale => {
                (document.floats::<3>(sampler.output)?.into_flattened(), 3)
            }
            Property::Rotation => (document.floats::<4>(sampler.output)?.into_flattened(), 4),
            Property::MorphTargetWeights => (
                document.floats::<1>(sampler.output)?.into_flattened(),
                document.count(sampler.output)? / rows,
            ),
        };
        if numbers.len() != rows * width {
            let cause = format!("its length does not suit {} times", times.len());
            return Err(accessor::damaged(sampler.output, cause));
        }
        Ok(Self {
            times,
            numbers,
            width,
            interpolation,
        })
    }

    fn at(&self, time: f32, property: Property) -> Vec<f32> {
        let next = self.times.partition_point(|&key| key <= time);
        let (from, to) = (next.saturating_sub(1), next.min(self.times.len() - 1));
        let span = self.times[to] - self.times[from];
        let s = if span > 0.0 {
            (time - self.times[from]) / span
        } else {
            0.0
        };
        let row = |row: usize| &self.numbers[row * self.width..][..self.width];
        let blend = |terms: &[(usize, f32)]| {
            let sum = |k| terms.iter().map(|&(r, share)| row(r)[k] * share).sum();
            (0..self.width).map(sum).collect()
        };
        match (self.interpolation, property) {
            (Interpolation::Step, _) => row(from).to_vec(),
            (Interpolation::Linear, Property::Rotation) => {
                (rotation(row(from)).slerp(rotation(row(to)), s).to_array()).to_vec()
            }
            (Interpolation::Linear, _) => blend(&[(from, 1.0 - s), (to, s)]),
            (Interpolation::CubicSpline, _) => {
                let ease = s * s * (3.0 - 2.0 * s);
                blend(&[
                    (3 * from + 1, 1.0 - ease),
                    (3 * from + 2, span * s * (1.0 - s) * (1.0 - s)),
                    (3 * to, span * s * s * (s - 1.0)),
                    (3 * to + 1, ease),
                ])
            }
        }
    }
}

fn vector(numbers: &[f32]) -> Vec3 {
    Vec3::from_slice(numbers)
}

fn rotation(numbers: &[f32]) -> Quat {
    Quat::from_vec4(Vec4::from_slice(numbers).normalize_or(Vec4::W))
}
