//! One job for all the instances of a model that have the same settings.

use std::sync::{Arc, Weak};

use bevy::{ecs::system::SystemParam, platform::collections::HashMap, prelude::*};
use pliant_core::BodySettings;

use super::Rig;
#[cfg(feature = "render")]
use crate::render::GpuSupport;
use crate::{
    LevelOfDetail, PliantBake,
    job::Job,
    model::{Armature, Geometry, ModelKey, PartSource, Survey},
    revision::Revision,
};

type RigJob = Job<Arc<Rig>>;

/// One instance's share in a job.
pub(super) struct Request {
    pub job: Arc<RigJob>,
    pub parts: Vec<PartSource>,
    pub armature: Arc<Armature>,
}

impl PartialEq for Request {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.job, &other.job)
            && self.parts == other.parts
            && self.armature == other.armature
    }
}

/// The jobs that some body still holds, finished or not. The last body to let go of one cancels it.
#[derive(Resource, Default)]
pub(super) struct RigCache(HashMap<ModelKey, Vec<CachedRig>>);

struct CachedRig {
    settings: BodySettings,
    /// The bake in which the job looked for it.
    bake: Option<Revision>,
    job: Weak<RigJob>,
}

#[derive(SystemParam)]
pub(super) struct Rigs<'w> {
    cache: ResMut<'w, RigCache>,
    time: Res<'w, Time<Fixed>>,
    #[cfg(feature = "render")]
    gpu: Option<Res<'w, GpuSupport>>,
}

impl Rigs<'_> {
    /// A new job also readies the body for the steps of `detail`.
    pub fn request(
        &mut self,
        survey: &Survey,
        settings: BodySettings,
        bake: Option<&PliantBake>,
        previous: Option<&Arc<Rig>>,
        detail: Option<&LevelOfDetail>,
    ) -> Request {
        let (key, revision) = (survey.key(), bake.map(|bake| bake.revision));
        let shared = (self.cache.0.get(&key).into_iter().flatten())
            .filter(|cached| cached.settings == settings)
            .filter(|cached| revision.is_none() || cached.bake == revision)
            .find_map(|cached| cached.job.upgrade());
        let job = shared.unwrap_or_else(|| {
            let job = Arc::new(self.spawn(survey, settings.clone(), bake, previous, detail));
            self.cache.0.entry(key).or_default().push(CachedRig {
                settings,
                bake: revision,
                job: Arc::downgrade(&job),
            });
            job
        });
        Request {
            job,
            parts: survey.sources(),
            armature: survey.armature.clone().into(),
        }
    }

    fn spawn(
        &self,
        survey: &Survey,
        settings: BodySettings,
        bake: Option<&PliantBake>,
        previous: Option<&Arc<Rig>>,
        detail: Option<&LevelOfDetail>,
    ) -> RigJob {
        let (model, step) = (survey.to_raw(), self.time.timestep().as_secs_f32());
        let bake = bake.map(|bake| bake.contents.clone());
        let previous = previous.cloned();
        let intervals = detail.map_or(vec![1], |detail| detail.intervals().collect());
        #[cfg(feature = "render")]
        let gpu = self.gpu.as_deref().cloned();
        Job::spawn(move |progress| {
            let geometry = Geometry::new(model)?;
            let rig = Rig::new(
                geometry,
                settings,
                bake.as_deref(),
                previous.as_deref(),
                progress,
            )?;
            for steps in intervals {
                rig.body.warm_up(step * steps as f32);
            }
            #[cfg(feature = "render")]
            let rig = rig.packed_for(gpu.as_ref());
            Ok(Arc::new(rig))
        })
    }

    pub fn forget_unused(&mut self) {
        self.cache.0.retain(|_, rigs| {
            rigs.retain(|cached| cached.job.strong_count() > 0);
            !rigs.is_empty()
        });
    }
}
