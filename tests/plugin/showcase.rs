//! The showcase's own systems, played with a scripted mouse, and exported.

#[path = "../../examples/showcase/export.rs"]
mod export;
#[path = "../../examples/showcase/knock.rs"]
mod knock;
#[expect(dead_code, reason = "no model of the user's is loaded")]
#[path = "../../examples/showcase/performer.rs"]
mod performer;
#[path = "../../examples/showcase/somersault.rs"]
mod somersault;

use bevy::{
    input::{ButtonState, mouse::MouseButtonInput},
    prelude::*,
    window::PrimaryWindow,
};
use bevy_pliant::prelude::*;

use crate::support::*;

fn showcase<M>(plugins: impl bevy::app::Plugins<M>) -> Game {
    let mut app = App::new();
    app.add_plugins((
        windowless(project_assets(), no_renderer()),
        PliantPlugin::default(),
    ))
    .add_plugins((performer::plugin, plugins))
    .insert_resource(performer::Performer::Creature);
    let mut game = Game::start(app);
    game.spawn(Obstacle::floor());
    game
}

#[test]
fn with_no_window_it_writes_the_motion_that_a_window_would_show() {
    let folder = tempfile::tempdir().unwrap();
    let mut exporting = showcase(export::plugin);
    exporting.insert_resource(export::Output(folder.path().into()));
    assert_eq!(exporting.run_to_exit(), AppExit::Success);
    let mut player = GlbPlayer::open(&folder.path().join("creature.glb"));

    let mut game = showcase(());
    game.set_frame_rate(60.0);
    game.time().pause();
    game.begin();
    let body = game.heard::<MotionPlanned>()[0].entity;
    let mut uprightness = 1.0_f32;
    while game.get::<Playback>(body).time() < somersault::DURATION - 0.1 {
        player.seek(game.get::<Playback>(body).time());
        // The creature is a metre tall.
        assert_all_near(&player.vertices("creature"), &game.vertices(body), 0.005);
        uprightness = uprightness.min(game.get::<Transform>(body).up().y);
        game.run(1);
    }
    assert!(uprightness < -0.9);
}

#[test]
fn a_click_knocks_the_character_over_and_it_gets_up_and_carries_on() {
    let mut game = showcase(knock::plugin);
    let window = game.spawn((Window::default(), PrimaryWindow));
    let eye = Transform::from_xyz(2.0, 1.0, 3.0).looking_at(Vec3::Y * 0.55, Vec3::Y);
    game.spawn((Camera3d::default(), eye));
    game.time().pause();
    game.begin();
    let body = game.heard::<MotionPlanned>()[0].entity;
    let uprightness = |game: &mut Game| game.get::<Transform>(body).up().y;
    let click = |game: &mut Game, place: Vec2| {
        game.edit::<Window>(window).set_cursor_position(Some(place));
        for state in [ButtonState::Pressed, ButtonState::Released] {
            let button = MouseButton::Left;
            (game.world_mut()).write_message(MouseButtonInput {
                button,
                state,
                window,
            });
            game.run(1);
        }
    };

    click(&mut game, vec2(20.0, 20.0));
    game.play(0.2);
    assert_eq!(game.state(body), MotionState::Held);
    click(&mut game, vec2(640.0, 360.0));
    game.play(1.8);
    assert_eq!(game.state(body), MotionState::Loose);
    assert!(uprightness(&mut game) < 0.5);

    let lows = game.record(1.8, |game| game.lowest(body));
    assert!(lows.iter().all(|&low| low > -0.02), "{lows:?}");
    assert_eq!(game.heard::<BackOnPlan>().len(), 1);
    assert!(uprightness(&mut game) > 0.9 && game.position(body).length() < 0.1);
    assert!(game.record(2.0, uprightness).iter().any(|&up| up < -0.8));
    assert!(game.heard::<SoftBodyReset>().is_empty() && game.heard::<PliantFailed>().is_empty());
}
