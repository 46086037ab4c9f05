//! `*.pliant.bake` files as assets, which take the place of preparing and planning.

mod asset;
mod lookup;
mod status;

pub use asset::PliantBake;
use bevy::prelude::*;
pub(crate) use lookup::{BakeState, Bakes};
pub use status::BakeStatus;
pub(crate) use status::body_label;

use crate::plugin::Step;

pub(crate) fn plugin(app: &mut App) {
    app.init_asset::<PliantBake>()
        .register_asset_loader(asset::BakeLoader)
        .register_type::<Baked>()
        .register_type::<BakeStatus>()
        .add_observer(status::forget_status)
        .add_systems(PostUpdate, status::write_status.in_set(Step::WriteStatus));
}

/// Takes a stage's prepared bodies and their motions from a bake, which `pliant solve -o` writes.
///
/// Put it on a [`PliantSceneRoot`](crate::PliantSceneRoot), on a [`Stage`](crate::Stage), or on a
/// body that is on no stage. Its bodies wait for it to load. If it is stale or damaged they are
/// prepared and planned as usual, and [`BakeStatus`] says why.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_pliant::prelude::*;
/// # fn system(mut commands: Commands, assets: Res<AssetServer>) {
/// commands.spawn((
///     PliantSceneRoot(assets.load("dance.pliant.ron")),
///     Baked(assets.load("dance.pliant.bake")),
/// ));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq, Deref, DerefMut)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[require(BakeStatus)]
pub struct Baked(pub Handle<PliantBake>);
