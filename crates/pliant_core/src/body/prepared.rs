use std::{f64::consts::TAU, sync::OnceLock};

use faer::Mat;
use glam::{Quat, Vec3};

use super::{BodySettings, Inertia, Pose, PrepareError, Skin};
use crate::{
    Material, Progress, Stiffness, Surface, Zone,
    background::in_background,
    collision::Hull,
    deformer::{Blueprint, Deformer, cloth_wave_speed_squared},
    dynamics::{Compliances, parts_of},
    elasticity::{Elasticity, ShellElasticity, StrainField},
    invalid::{each, require},
    lanes::{Blocks, zeroed},
    motion::{BasisMemo, PoseMemos, SwingMemos},
    record::Fingerprint,
    solver::vibration_eigenvalues,
};

/// [`Stiffness::Auto`] gives a body 1 m long this lowest frequency. Dividing it by the root of the
/// length keeps the sag under gravity at the same share of any body.
const AUTO_WOBBLE_HZ: f64 = 5.0;
const RIGID_MODES: usize = 6;
const REPORTED_MODES: usize = 8;

/// How a body rings.
pub(crate) struct Vibration {
    pub wave_speed_squared: f64,
    pub frequencies: Vec<f32>,
}

/// A surface made into a soft body. It never changes, so any number of instances can share it.
#[derive(Debug)]
pub struct PreparedBody {
    pub(crate) surface: Surface,
    /// Its positions are measured from the centre of mass.
    pub(crate) deformer: Deformer,
    pub(crate) inertia: Inertia,
    pub(crate) material: Material,
    pub(crate) rest_strain: StrainField,
    pub(crate) isotropic_stiffness: Mat<f64>,
    /// The elasticity's modulus over the density, which turns elastic energy into joules a kilogram.
    pub(crate) wave_speed_squared: f64,
    pub(crate) zones: Vec<Zone>,
    pub(crate) compliances: Compliances,
    pub(crate) settings_fingerprint: Fingerprint,
    pub(crate) pose_memos: PoseMemos,
    pub(crate) basis_memo: BasisMemo,
    pub(crate) swing_memos: SwingMemos,
    skin: Skin,
    hull: OnceLock<Hull>,
    center_of_mass: Vec3,
    frequencies: Vec<f32>,
}

impl PreparedBody {
    /// Does the heavy work: a good part of a second, so keep it off the frame.
    pub fn new(
        surface: &Surface,
        settings: &BodySettings,
        progress: &Progress,
    ) -> Result<Self, PrepareError> {
        settings.validate()?;
        in_background(|| Self::build(surface, settings, progress))
    }

    fn build(
        surface: &Surface,
        settings: &BodySettings,
        progress: &Progress,
    ) -> Result<Self, PrepareError> {
        // Working about the middle keeps a model that is far from its origin precise.
        let middle = surface.bounds().center();
        let welded = surface.welded();
        settings.admit(surface.bounds(), welded.points.len())?;
        let points: Vec<_> = welded.points.iter().map(|&point| point - middle).collect();
        let about_middle = |zone: &Zone| Zone {
            region: zone.region.translated(-middle),
            ..*zone
        };
        let zones: Vec<_> = settings.zones.iter().map(about_middle).collect();
        let (mut deformer, bound) = settings.deformer.build(Blueprint {
            surface: &surface.translated(-middle),
            points: &points,
            material: &settings.material,
            zones: &zones,
            middle,
            progress,
        })?;
        each("zones", &zones, |zone| {
            let mut material = deformer.samples.iter().chain(&bound);
            require(
                material.any(|point| zone.region.contains(point.position)),
                "region",
                "it holds no part of the body",
            )
        })?;
        let center_of_mass = middle + deformer.center_on_mass();
        let nodes = deformer.nodes.iter().map(|node| node.position);
        let inertia = Inertia::new(nodes, &deformer.mass).ok_or(PrepareError::Degenerate)?;
        let eigenvalues_of = |elasticity: &dyn Elasticity| {
            vibration_eigenvalues(elasticity.stiffness().as_ref(), inertia.mass_root.as_ref())
                .filter(|values| values[RIGID_MODES] > 0.0)
                .ok_or(PrepareError::Degenerate)
        };
        let (skin, eigenvalues) = rayon::join(
            || Skin::new(&welded, &bound, &deformer),
            || eigenvalues_of(&*deformer.elasticity),
        );
        let eigenvalues = eigenvalues?;
        let lowest = match (&deformer.even_elasticity, settings.material.stiffness) {
            // Floppy ears must not make the rest of the body stiffer.
            (Some(even), Stiffness::Auto) => eigenvalues_of(&**even)?[RIGID_MODES],
            _ => eigenvalues[RIGID_MODES],
        };
        let size = surface.bounds().size().max_element();
        let wave_speed_squared =
            wave_speed_squared(&settings.material, &*deformer.elasticity, size, lowest);
        let hertz = |eigenvalue: &f64| ((wave_speed_squared * eigenvalue).sqrt() / TAU) as f32;
        progress.reach(1.0)?;
        let reported = eigenvalues[RIGID_MODES..].iter().take(REPORTED_MODES);
        let vibration = Vibration {
            wave_speed_squared,
            frequencies: reported.map(hertz).collect(),
        };
        Ok(Self::assemble(
            surface,
            settings,
            center_of_mass,
            deformer,
            inertia,
            skin,
            vibration,
        ))
    }

    /// The light work that is left, whether the parts were just built or come from a record.
    pub(crate) fn assemble(
        surface: &Surface,
        settings: &BodySettings,
        center_of_mass: Vec3,
        deformer: Deformer,
        inertia: Inertia,
        skin: Skin,
        vibration: Vibration,
    ) -> Self {
        Self {
            surface: surface.clone(),
            material: settings.material,
            rest_strain: deformer.elasticity.strain(&zeroed(deformer.nodes.len())),
            isotropic_stiffness: deformer.elasticity.isotropic_stiffness(),
            frequencies: vibration.frequencies,
            deformer,
            inertia,
            wave_speed_squared: vibration.wave_speed_squared,
            zones: settings.zones.clone(),
            compliances: Compliances::default(),
            pose_memos: PoseMemos::default(),
            basis_memo: BasisMemo::default(),
            swing_memos: SwingMemos::default(),
            settings_fingerprint: Fingerprint::of_settings(settings),
            skin,
            hull: OnceLock::new(),
            center_of_mass,
        }
    }

    /// The kind of deformer that it got.
    pub fn deformer_name(&self) -> &'static str {
        self.deformer.name
    }

    /// How many nodes it has.
    pub fn node_count(&self) -> usize {
        self.deformer.nodes.len()
    }

    /// Its cage at rest, in model space, if it has one. The vertices are its nodes, in their order.
    pub fn cage(&self) -> Option<Surface> {
        let faces = &self.deformer.elasticity.face_normals()?.cage.triangles;
        Surface::new(self.node_positions(&self.rest_pose()), faces.to_vec()).ok()
    }

    /// The pairs of nodes that are neighbours through the material.
    pub fn couplings(&self) -> Vec<[u32; 2]> {
        let mut pairs: Vec<_> = (self.deformer.samples.iter())
            .filter_map(|sample| {
                let first = sample.strongest_control();
                let others = sample.weights().filter(|&(control, _)| control != first);
                let (second, _) = others.max_by(|a, b| a.1.total_cmp(&b.1))?;
                Some([first.min(second), first.max(second)])
            })
            .collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// The longest side of the model's bounds, in metres.
    pub fn size(&self) -> f32 {
        self.surface.bounds().size().max_element()
    }

    /// In model space.
    pub fn center_of_mass(&self) -> Vec3 {
        self.center_of_mass
    }

    /// In m³. Parts thinner than two voxels count as that thick.
    pub fn volume(&self) -> f32 {
        self.deformer.volume
    }

    /// In kilograms.
    pub fn mass(&self) -> f32 {
        self.volume() * self.material.density
    }

    /// In pascals, however the material's stiffness was given.
    pub fn young_modulus(&self) -> f32 {
        (self.wave_speed_squared / self.deformer.elasticity.modulus()) as f32
            * self.material.density
            * 2.0
            * (1.0 + self.material.poisson_ratio)
    }

    /// The lowest few vibrations of the free body, in hertz.
    pub fn frequencies(&self) -> &[f32] {
        &self.frequencies
    }

    /// The model exactly as it is.
    pub fn rest_pose(&self) -> Pose {
        Pose {
            center: self.center_of_mass,
            rotation: Quat::IDENTITY,
            shape: zeroed(self.node_count()),
            node_count: self.node_count(),
            rest_center: self.center_of_mass,
        }
    }

    /// The surface at rest, in model space.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// How the surface follows a pose.
    pub fn skin(&self) -> &Skin {
        &self.skin
    }

    /// Where `pose` takes the material at each node, in model space: before [`Pose::placement`].
    pub fn node_positions(&self, pose: &Pose) -> Vec<Vec3> {
        let is_own = pose.node_count == self.node_count();
        let shift = |(control, weight): (u32, f32)| {
            if is_own {
                pose.shape.at(control as usize) * weight
            } else {
                Vec3::ZERO
            }
        };
        let nodes = self.deformer.nodes.iter();
        nodes
            .map(|node| {
                self.center_of_mass + node.position + node.weights().map(shift).sum::<Vec3>()
            })
            .collect()
    }

    /// Builds what the first step of a simulation would otherwise stop to build.
    pub fn warm_up(&self, step_seconds: f32) {
        self.hull().solid(self);
        if step_seconds > 0.0 && step_seconds.is_finite() {
            for parts in [1, parts_of(step_seconds.min(1.0))] {
                self.compliances.get(self, step_seconds / parts as f32, &[]);
            }
        }
    }

    /// Built when first needed, since a body that touches nothing needs none.
    pub(crate) fn hull(&self) -> &Hull {
        self.hull.get_or_init(|| Hull::new(self))
    }

    /// `None` if it is a solid.
    pub(crate) fn shell(&self) -> Option<&ShellElasticity> {
        self.deformer.elasticity.as_shell()
    }

    /// The lowest vibration, in radians a second.
    pub(crate) fn wobble_rate(&self) -> f64 {
        TAU * f64::from(self.frequencies[0])
    }
}

fn wave_speed_squared(
    material: &Material,
    elasticity: &dyn Elasticity,
    size: f32,
    lowest_eigenvalue: f64,
) -> f64 {
    let ringing_at = |hertz: f64| (TAU * hertz).powi(2) / lowest_eigenvalue;
    match material.stiffness {
        Stiffness::Auto => match elasticity.as_shell() {
            Some(shell) => cloth_wave_speed_squared(shell, size) * elasticity.modulus(),
            None => ringing_at(AUTO_WOBBLE_HZ / f64::from(size).sqrt()),
        },
        Stiffness::WobbleHz(hertz) => ringing_at(hertz.into()),
        Stiffness::YoungModulus(pascals) => {
            f64::from(pascals / (2.0 * (1.0 + material.poisson_ratio) * material.density))
                * elasticity.modulus()
        }
    }
}
