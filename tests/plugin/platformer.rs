//! The platformer's own systems, played with a scripted keyboard.

#[path = "../../examples/platformer.rs"]
mod example;

use bevy::{
    input::{
        ButtonState,
        keyboard::{Key as Symbol, KeyboardInput},
    },
    prelude::*,
};
use bevy_pliant::prelude::*;
use example::{Crate, Doing, Player, Stops};

use crate::support::*;

fn tap(game: &mut Game, key_code: KeyCode) {
    for state in [ButtonState::Pressed, ButtonState::Released] {
        game.world_mut().write_message(KeyboardInput {
            key_code,
            logical_key: Symbol::Dead(None),
            state,
            text: None,
            repeat: false,
            window: Entity::PLACEHOLDER,
        });
    }
    game.run(1);
    game.settle_frozen();
}

#[track_caller]
fn assert_stands_at(game: &Game, player: Entity, stop: usize) {
    let stop = game.world().resource::<Stops>()[stop];
    assert_near(
        game.position(player),
        game.position(stop.pad) + stop.offset,
        0.08,
    );
    assert!(game.get::<Transform>(player).up().y > 0.97);
    let doing = game.get::<Player>(player).doing;
    assert!(matches!(doing, Doing::Standing { .. }), "{doing:?}");
}

#[test]
fn the_creature_hops_is_re_aimed_is_knocked_down_gets_up_and_clears_the_crates() {
    let mut app = App::new();
    app.add_plugins((windowless(project_assets(), no_renderer()), example::plugin));
    let mut game = Game::start(app);
    game.set_frame_rate(60.0);
    game.begin();
    let player = game.heard::<MotionPlanned>()[0].entity;
    let crates = |game: &mut Game| {
        game.world_mut()
            .query::<&Crate>()
            .iter(game.world())
            .count()
    };
    game.play(0.5);
    assert_stands_at(&game, player, 0);

    tap(&mut game, KeyCode::ArrowRight);
    let top = (game.path(player, 1.7).iter().map(|at| at.y)).fold(0.0, f32::max);
    assert!(top > 1.0);
    game.record(1.0, |game| assert_stands_at(game, player, 1));

    // Bound for the next platform, and then for the island beyond it.
    tap(&mut game, KeyCode::ArrowRight);
    game.play(0.35);
    assert!(game.lowest(player) > 0.2);
    tap(&mut game, KeyCode::ArrowRight);
    game.play(1.5);
    assert_stands_at(&game, player, 3);

    let mut tilts = Vec::new();
    while game.heard::<BackOnPlan>().is_empty() {
        tilts.extend(game.record(0.1, |game| game.get::<Transform>(player).up().y));
        assert!(
            tilts.len() < 60 * 12,
            "it was never knocked down, or never got up"
        );
    }
    assert!(tilts.iter().any(|&up| up < 0.5));
    game.play(0.5);
    assert_stands_at(&game, player, 3);

    assert_eq!(crates(&mut game), 3);
    tap(&mut game, KeyCode::ArrowRight);
    game.play(3.2);
    assert_stands_at(&game, player, 4);
    assert_eq!(crates(&mut game), 0);
    assert!(game.heard::<SoftBodyReset>().is_empty() && game.heard::<KeysUnmet>().is_empty());
}
