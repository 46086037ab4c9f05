//! Scenes, models and exports, through the crate's public API.

mod bake;
mod bake_damage;
mod cages;
mod deformers;
mod export;
mod gallery;
mod glb;
mod gltf;
mod gltf_builder;
mod obj;
mod overlap;
mod saving;
mod scene;
mod shapes;
mod simulated;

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
