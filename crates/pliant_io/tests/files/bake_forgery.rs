//! A bake with a sound checksum and any contents is refused, or does no harm.

use std::{fs, sync::LazyLock};

use fastrand::Rng;
use pliant_core::{Performance, Progress, StageRecord};
use pliant_io::{Bake, BakeError, ModelFiles, Restored, Scene};
use serde_json::{Value, json};

use crate::{
    bake::{fixture, played},
    bake_damage::{contents_of, sealed},
    fuzzing::fuzz,
};

/// Its bodies touch things, which is where planning is slowest.
static TOUCHING: LazyLock<Original> =
    LazyLock::new(|| Original::load("baked.pliant.ron", "version-1.pliant.bake"));
static COMPLETE: LazyLock<Original> = LazyLock::new(|| {
    Original::load(
        "version-1-complete.pliant.ron",
        "version-1-complete.pliant.bake",
    )
});

struct Original {
    scene: Scene,
    models: ModelFiles,
    file: Vec<u8>,
    /// The names and the record, as a tree that is easy to edit.
    tree: Value,
}

impl Original {
    fn load(scene: &str, bake: &str) -> Self {
        let (scene, models) = Scene::load_with_models(fixture(scene)).unwrap();
        let file = fs::read(fixture(bake)).unwrap();
        let tree =
            json!(postcard::from_bytes::<(String, StageRecord)>(contents_of(&file)).unwrap());
        Self {
            scene,
            models,
            file,
            tree,
        }
    }

    /// `None` if the edit leaves a value that its type cannot hold.
    fn forged(&self, edit: impl FnOnce(&mut Value)) -> Option<Vec<u8>> {
        let mut tree = self.tree.clone();
        edit(&mut tree[1]);
        let contents: (String, StageRecord) = serde_json::from_value(tree).ok()?;
        Some(sealed(1, &postcard::to_stdvec(&contents).unwrap()))
    }
}

/// Does all that a game would with whatever is accepted. Nonsense may be refused at any stage.
fn try_out(file: &[u8], original: &Original, progress: &Progress) -> Result<(), BakeError> {
    let Original { scene, models, .. } = original;
    let mut restored = Bake::parse(file)?.restore(scene, models)?;
    if let Ok(mut performance) = Performance::new(&restored.stage, &restored.plan, scene.step_rate)
    {
        let _ = performance.advance_to(scene.duration, progress);
        for (index, actor) in restored.stage.actors.iter().enumerate() {
            let mut pose = actor.body.rest_pose();
            performance.pose(index, &mut pose);
            actor.body.skin().positions(&pose, &mut Vec::new());
        }
    }
    for (actor, trajectory) in (restored.stage.actors.iter_mut()).zip(restored.plan.trajectories) {
        actor.previous = Some(trajectory);
    }
    let _ = restored.stage.plan(progress);
    Ok(())
}

/// Picks a branch at each level, so that a lone number is as likely as a whole table of weights.
fn forge(value: &mut Value, chance: &mut Rng) {
    match value {
        Value::Object(fields) => {
            let (name, field) = chance.choice(fields.iter_mut()).unwrap();
            print!("/{name}");
            forge(field, chance);
        }
        Value::Array(items) if !items.is_empty() => {
            let [first, second] = [(); 2].map(|()| chance.usize(..items.len()));
            print!("/{first}");
            match chance.u8(..32) {
                0 => items.truncate(first),
                1 => items.insert(second, items[first].clone()),
                2 => items.swap(first, second),
                3 => items[second] = items[first].clone(),
                4..8 => scale(value, factor(chance)),
                _ => forge(&mut items[first], chance),
            }
        }
        Value::Number(number) if number.is_f64() => {
            *value = json!(match chance.bool() {
                true => factor(chance),
                false => factor(chance) * number.as_f64().unwrap(),
            })
        }
        Value::Number(_) => *value = json!(chance.choice([0, 1, 2, 7, 16, 255, 400, 65_535])),
        Value::Bool(flag) => *flag ^= true,
        _ => {}
    }
}

fn factor(chance: &mut Rng) -> f64 {
    let factor = chance
        .choice([
            0.0, -1.0, 0.9, 3.0, 50.0, 1e3, 1e6, 1e11, 1e30, 1e-3, 1e-9, 1e-30,
        ])
        .unwrap();
    print!(" {factor:e}");
    factor
}

/// Multiplies every real number in `value`.
fn scale(value: &mut Value, factor: f64) {
    match value {
        Value::Object(fields) => fields.values_mut().for_each(|field| scale(field, factor)),
        Value::Array(items) => items.iter_mut().for_each(|item| scale(item, factor)),
        Value::Number(number) if number.is_f64() => {
            *value = json!(number.as_f64().unwrap() * factor)
        }
        _ => {}
    }
}

#[test]
fn the_tree_is_the_file() {
    for original in [&*TOUCHING, &*COMPLETE] {
        assert!(original.forged(|_| ()).unwrap() == original.file);
        assert_eq!(
            try_out(&original.file, original, &Progress::default()),
            Ok(())
        );
    }
}

fn fuzz_fields(original: &Original, count: u64) {
    fuzz(count, |chance, progress| {
        let part = chance
            .choice(["bodies", "bodies", "bodies", "actors", "actors", ""])
            .unwrap();
        print!("{part}");
        let file = original.forged(|record| match part {
            "" => forge(record, chance),
            part => forge(&mut record[part], chance),
        });
        println!();
        file.is_some_and(|file| try_out(&file, original, progress).is_ok())
    });
}

#[test]
fn any_forged_field_is_refused_or_harmless_where_bodies_touch() {
    fuzz_fields(&TOUCHING, 60);
}

#[test]
fn any_forged_field_is_refused_or_harmless_for_every_deformer() {
    fuzz_fields(&COMPLETE, 30);
}

/// Starting from such a motion once made a plan take a hundred times as long.
#[test]
fn an_absurd_bend_is_not_where_the_next_plan_starts() {
    let replanned = |file: &[u8], is_guided: bool| {
        let bake = Bake::parse(file).unwrap();
        let Restored {
            mut stage, plan, ..
        } = bake.restore(&TOUCHING.scene, &TOUCHING.models).unwrap();
        stage.actors[0].previous = is_guided.then(|| plan.trajectories[0].clone());
        played(&stage, &stage.plan(&Progress::default()).unwrap(), 1.0)
    };
    let unguided = replanned(&TOUCHING.file, false);
    for (field, size) in [("value", 30.0), ("value", 1e11), ("leaving", 1e5)] {
        let file = TOUCHING.forged(|record| {
            record["actors"][0]["trajectory"]["shape"][5][field][4][1] = json!(size);
        });
        assert!(
            replanned(&file.unwrap(), true) == unguided,
            "{field} {size}"
        );
    }
}
