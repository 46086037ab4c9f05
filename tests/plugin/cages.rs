//! A cage that the game supplies.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

use crate::support::*;

fn caged(mesh: Handle<Mesh>) -> SoftBody {
    SoftBody::default().deformer(Deformer::OwnCage(mesh))
}

#[test]
fn an_own_cage_is_awaited_scaled_with_the_body_and_watched() {
    let mut game = Game::new();
    let (mesh, cage) = (game.add_mesh(bar()), game.meshes().reserve_handle());
    let body = game.spawn((
        mesh,
        caged(cage.clone()),
        Transform::from_scale(Vec3::splat(2.0)),
    ));
    game.run(3);
    assert_eq!(game.status(body), SoftBodyStatus::Loading);

    for height in [1.2, 1.4] {
        let mesh = Cuboid::new(0.5, height, 0.5).into();
        game.meshes().insert(&cage, mesh).unwrap();
        game.run(2);
        game.finish_work();
        assert_eq!(game.heard::<SoftBodyReady>().len(), 1);
        assert_eq!(game.status(body), SoftBodyStatus::Ready);
    }
}

#[test]
fn a_cage_that_is_open_or_too_small_is_refused_with_the_reason() {
    let mut game = Game::new();
    let mut open = Mesh::from(Cuboid::from_length(2.0));
    let corners = open
        .indices()
        .unwrap()
        .iter()
        .skip(6)
        .map(|index| index as u32);
    open.insert_indices(bevy::mesh::Indices::U32(corners.collect()));
    for (cage, cause) in [(open, "open"), (Cuboid::from_length(0.5).into(), "outside")] {
        let (mesh, cage) = (game.add_mesh(bar()), game.meshes().add(cage));
        let body = game.spawn((mesh, caged(cage)));
        game.finish_work();
        let failures = game.heard::<PliantFailed>();
        assert!(
            matches!(&failures[..], [only] if only.error.to_string().contains(cause)),
            "{failures:?}"
        );
        assert_eq!(game.status(body), SoftBodyStatus::Failed);
    }
}
