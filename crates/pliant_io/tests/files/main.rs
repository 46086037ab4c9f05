//! Scenes, models and exports, through the crate's public API.

mod bake;
mod bake_damage;
mod bake_forgery;
mod cages;
mod damage;
mod deformers;
mod formats;
mod fuzzing;
mod gallery;
mod glb;
mod gltf;
mod gltf_builder;
mod model_writers;
mod obj;
mod overlap;
mod ply;
mod saving;
mod scene;
mod shapes;
mod simulated;
mod stl;
mod untidy;
mod version_1;

use std::sync::LazyLock;

use pliant_io::Model;

fn creature() -> &'static Model {
    static CREATURE: LazyLock<Model> =
        LazyLock::new(|| Model::load(gallery::folder().join("../creature.glb")).unwrap());
    &CREATURE
}

/// Asserts that `result` is an error whose message holds each of `words`.
#[track_caller]
fn assert_refused<T>(result: Result<T, impl std::fmt::Display>, words: &[&str]) {
    let Err(error) = result else {
        panic!("it was accepted, where {words:?} was expected");
    };
    let message = error.to_string();
    for word in words {
        assert!(message.contains(word), "{word:?} is not in: {message}");
    }
}
