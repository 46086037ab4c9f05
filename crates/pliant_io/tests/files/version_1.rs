//! The scene and the bake that hold all of version 1. Every later release must open both.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    sync::LazyLock,
};

use glam::Vec3;
use pliant_io::{Bake, ModelFiles, Restored, Scene};

use crate::bake::{fixture, played};

pub const SCENE: &str = "version-1-complete.pliant.ron";
const BAKE: &str = "version-1-complete.pliant.bake";

static COMPLETE: LazyLock<(Scene, ModelFiles)> =
    LazyLock::new(|| Scene::load_with_models(fixture(SCENE)).unwrap());

/// Each field and variant, with where it starts.
fn names(text: &str) -> Vec<(usize, &str)> {
    let (mut names, mut start) = (Vec::new(), 0);
    for (index, between_quotes) in text.split('"').enumerate() {
        for word in between_quotes.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        {
            let is_name = word.starts_with(char::is_alphabetic) && word != "true";
            if is_name && index % 2 == 0 {
                names.push((start, word));
            }
            start += word.len() + 1;
        }
    }
    names
}

/// What the reader says of the fixture with each of its names replaced in turn.
fn complaints(replace: impl Fn(&str) -> String) -> Vec<(String, String)> {
    let text = fs::read_to_string(fixture(SCENE)).unwrap();
    let (_comment, text) = text.split_once('\n').unwrap();
    let complaint = |(start, name): (usize, &str)| {
        let edited = [&text[..start], &replace(name), &text[start + name.len()..]].concat();
        let error = Scene::parse(edited.as_bytes()).unwrap_err();
        (name.to_owned(), error.to_string())
    };
    names(text).into_iter().map(complaint).collect()
}

/// The reader lists the choices at each place, so a field that the format gains cannot be forgotten.
#[test]
fn the_scene_has_every_field_and_variant_that_the_reader_knows() {
    let mut used = BTreeMap::<_, BTreeSet<_>>::new();
    for (name, complaint) in complaints(|_| "qqqqqqqq".into()) {
        let (_, choices) = complaint.split_once("the choices are ").unwrap();
        (used.entry(choices.replace('"', "")).or_default()).insert(name);
    }
    assert!(used.len() > 25, "{used:?}");
    for (choices, used) in used {
        assert_eq!(used, choices.split(", ").map(String::from).collect());
    }
}

#[test]
fn every_misspelt_field_and_variant_gets_its_line_and_a_suggestion() {
    for (name, complaint) in complaints(|name| format!("{name}e")) {
        let suggestion = format!("did you mean {name:?}?");
        assert!(
            complaint.starts_with("line ") && complaint.ends_with(&suggestion),
            "{complaint}"
        );
    }
}

#[test]
fn the_scene_is_written_and_read_again_unchanged() {
    let (scene, _) = &*COMPLETE;
    assert_eq!(scene.warnings, []);
    assert_eq!(
        Scene::parse(scene.to_text().unwrap().as_bytes()).unwrap(),
        *scene
    );
}

#[test]
fn the_bake_serves_every_planner_and_deformer_with_the_motion_that_it_had() {
    let (scene, models) = &*COMPLETE;
    let bake = Bake::load(fixture(BAKE)).unwrap();
    let Restored { stage, plan, .. } = bake.restore(scene, models).unwrap();
    let corners_at_0_7_s = [
        ("meshless", Vec3::new(-0.00078, 3.15002, 0.399)),
        ("cage", Vec3::new(5.12206, 2.19554, -0.07764)),
        ("shell", Vec3::new(10.00428, 1.98264, 1.10419)),
        ("cage", Vec3::new(15.05272, 2.00244, 0.48117)),
        ("cage", Vec3::new(20.0, 2.0, 0.7)),
        ("cage", Vec3::new(24.76018, 1.96233, 0.46667)),
    ];
    assert_eq!(stage.actors.len(), corners_at_0_7_s.len());
    for (actor, (deformer, expected)) in corners_at_0_7_s.into_iter().enumerate() {
        let body = &stage.actors[actor].body;
        let (mut pose, mut vertices) = (body.rest_pose(), Vec::new());
        plan.trajectories[actor].sample(0.7, &mut pose);
        body.skin().positions(&pose, &mut vertices);
        let corner = pose.placement().transform_point(*vertices.last().unwrap());
        assert_eq!(body.deformer_name(), deformer);
        assert!(corner.abs_diff_eq(expected, 1e-4), "{actor}: {corner}");
    }
    let simulated = played(&stage, &plan, scene.duration);
    assert!(simulated.iter().all(|vertex| vertex.length() < 30.0));
}
