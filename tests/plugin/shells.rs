//! Cloth in a game: wind, and pins to moving entities.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

fn top_edge() -> Region {
    Region::between(vec3(-1.0, 0.47, -1.0), Vec3::ONE)
}

fn spawn_cloth(game: &mut Game, pins: PinnedTo) -> Entity {
    let mesh = game.add_mesh(sheet());
    game.spawn((mesh, SoftBody::default(), pins))
}

/// Over one second, after the first three.
fn mean_center(game: &mut Game, body: Entity) -> Vec3 {
    game.play(3.0);
    let path = game.path(body, 1.0);
    path.iter().sum::<Vec3>() / path.len() as f32
}

#[test]
fn a_sheet_hangs_in_still_air_and_streams_in_the_wind_of_the_game_or_of_its_stage() {
    let mut game = Game::new();
    let cloth = spawn_cloth(&mut game, PinnedTo::world(top_edge()));
    game.begin();
    assert_near(mean_center(&mut game, cloth), Vec3::ZERO, 0.01);

    game.insert_resource(Wind::new(Vec3::Z * 10.0));
    let blown = mean_center(&mut game, cloth);
    assert!(blown.z > 0.3 && blown.y > 0.1, "{blown}");

    let contrary = Stage::default().wind(Wind::new(Vec3::NEG_Z * 10.0));
    game.entity(cloth).insert(contrary);
    let blown = mean_center(&mut game, cloth);
    assert!(blown.z < -0.3, "{blown}");
}

#[test]
fn a_cape_stays_on_its_carrier_and_trails_behind_it() {
    let mut game = Game::new();
    let carrier = game.spawn(Transform::default());
    let cape = spawn_cloth(&mut game, PinnedTo::entity(carrier, top_edge()));
    game.begin();
    let (rest, mut speed) = (game.vertices(cape), 0.0);
    game.record(3.0, |game| {
        speed = f32::min(speed + 0.1, 6.0);
        game.edit::<Transform>(carrier).translation.z += speed * FRAME.as_secs_f32();
    });
    game.run(1);
    let moved = game.position(carrier);
    for (rest, now) in rest.into_iter().zip(game.vertices(cape)) {
        if rest.y > 0.49 {
            assert_near(now, rest + moved, 0.01);
        }
        assert!(now.distance(rest.with_y(0.5) + moved) < 1.1);
    }
    let lag = moved.z - game.center(cape).z;
    assert!(lag > 0.15, "{lag}");
}
