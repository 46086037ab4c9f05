//! The order of the plugin's systems.

use std::collections::HashMap;

use bevy::{prelude::*, render::RenderApp};
use bevy_pliant::prelude::*;

use crate::support::*;

/// The pairs of systems that conflict and have no order, by name.
fn ambiguities(world: &mut World) -> Vec<[String; 2]> {
    let mut schedules = std::mem::take(&mut *world.resource_mut::<Schedules>());
    let mut pairs = Vec::new();
    for (_, schedule) in schedules.iter_mut() {
        schedule.initialize(world).unwrap();
        let names: HashMap<_, _> = (schedule.systems().unwrap())
            .map(|(key, system)| (key, system.name().to_string()))
            .collect();
        let conflicts = schedule.graph().conflicting_systems().iter();
        pairs.extend(conflicts.map(|(a, b, _)| [names[a].clone(), names[b].clone()]));
    }
    pairs
}

#[test]
fn no_two_systems_of_the_plugin_are_ambiguous() {
    fn bevy_pliant_canary(_: ResMut<ClearColor>) {}

    let mut game = Game::from_plugins((
        windowless(project_assets(), default()),
        PliantPlugin::default(),
    ));
    // Extraction can only be set up inside a frame.
    game.run(1);
    game.add_systems(Update, (bevy_pliant_canary, bevy_pliant_canary));
    let mut pairs = ambiguities(game.world_mut());
    pairs.extend(ambiguities(game.sub_app_mut(RenderApp).world_mut()));

    pairs.retain(|pair| pair.iter().all(|name| name.contains("bevy_pliant")));
    // Finding the planted pair shows that systems have names and that conflicts are seen.
    assert!(
        matches!(pairs.as_slice(), [[name, _]] if name.ends_with("canary")),
        "{pairs:#?}"
    );
}

#[cfg(feature = "rapier")]
#[test]
fn none_is_ambiguous_with_rapier_in_either_of_its_schedules() {
    use bevy_rapier3d::prelude::*;

    let rapier = RapierPhysicsPlugin::<NoUserData>::default;
    for rapier in [rapier(), rapier().in_fixed_schedule()] {
        let bevy = (MinimalPlugins, TransformPlugin, unwatched_assets());
        let mut game = Game::from_plugins((bevy, rapier, PliantPlugin::default()));
        let mut pairs = ambiguities(game.world_mut());
        pairs.retain(|pair| {
            let count = |name| {
                pair.iter()
                    .filter(|system| system.starts_with(name))
                    .count()
            };
            count("bevy_pliant") > 0 && count("bevy_pliant") + count("bevy_rapier") == 2
        });
        assert!(pairs.is_empty(), "{pairs:#?}");
    }
}
