use std::sync::Arc;

use glam::{Vec3, vec3};
use pliant_core::{DeformerSettings, ObstacleShape, Planner, Primitive, Stiffness, Track};
use pliant_io::{Model, ModelFiles, ModelSource, Preparation, Scene, SceneError};

use crate::assert_refused;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const STILL: &str = "keys: [(time: 0)]";

fn body(name: &str, fields: &str) -> String {
    format!("(name: {name:?}, model: Sphere(radius: 1), {fields})")
}

fn parse(bodies: &[String], fields: &str) -> Result<Scene, SceneError> {
    let bodies = bodies.join(",\n");
    Scene::parse(format!("(version: 1, bodies: [\n{bodies}], {fields})").as_bytes())
}

fn parse_ball(fields: &str) -> Result<Scene, SceneError> {
    parse(&[body("ball", fields)], "")
}

fn version_1() -> Scene {
    Scene::load(format!("{FIXTURES}/version-1.pliant.ron")).unwrap()
}

#[test]
fn the_version_1_fixture_keeps_its_meaning() {
    let scene = version_1();
    assert_eq!((scene.duration, scene.step_rate), (3.0, 120.0));
    let [post, pyramid, ring, ..] = &scene.bodies[..] else {
        panic!("{:?}", scene.bodies);
    };

    let (material, nodes) = (post.settings.material, Some(30));
    assert_eq!(post.settings.deformer, DeformerSettings::Meshless { nodes });
    assert_eq!(material.stiffness, Stiffness::YoungModulus(50_000.0));
    assert_eq!((material.poisson_ratio, material.density), (0.45, 800.0));
    let Planner::Spacetime(settings) = post.track.planner else {
        panic!("{:?}", post.track.planner);
    };
    assert_eq!((settings.flexibility, settings.clearance), (0.7, 0.05));
    assert_eq!((settings.quality, settings.max_frames), (0.25, 8));
    let (key, pin) = (&post.track.keys[1], &post.track.pins[0]);
    assert!(key.partial && key.handles[0].swivel);
    assert_eq!(key.handles[0].velocity, Some(Vec3::Z));
    assert_eq!((pin.from, pin.until), (Some(0.0), Some(2.0)));
    assert_eq!(post.track.regions["top"].center(), vec3(0.0, 0.5, 0.0));

    let keys = &pyramid.track.keys;
    assert!(pyramid.track.looped && keys[0].airborne && keys[1].bounce && keys[2].hint);
    assert_eq!(keys[0].spin, Some(vec3(0.0, 360.0, 0.0)));
    assert_eq!(
        pyramid.settings.material.stiffness,
        Stiffness::WobbleHz(4.0)
    );
    assert_eq!(ring.track.planner, Planner::Spline);

    let (control, zone, span) = (
        pyramid.control,
        pyramid.settings.zones[0].clone(),
        pyramid.track.simulate[0],
    );
    assert_eq!(
        (control.jiggle, control.hold, control.recovery),
        (0.5, 0.9, 2.0)
    );
    assert_eq!((control.frequency_hz, control.damping_ratio), (3.0, 0.6));
    assert_eq!(
        (zone.stiffness, zone.control, zone.region.center().y),
        (0.5, 0.0, 1.0)
    );
    assert_eq!((span.from, span.until), (2.0, Some(2.5)));
    let material = pyramid.settings.material;
    assert_eq!((material.damping_ratio, material.friction), (0.2, 0.9));
    assert_eq!(
        (material.yield_strain, material.self_contact),
        (Some(0.3), true)
    );
}

#[test]
fn a_stage_has_the_scenes_scales_tracks_obstacles_and_gravity() {
    let scene = version_1();
    let stage = scene.stage(&scene.load_models(FIXTURES).unwrap()).unwrap();
    assert_eq!(stage.gravity, vec3(0.0, -5.0, 0.0));
    assert!((stage.actors[0].body.size() - 1.0).abs() < 1e-6);
    assert_eq!(stage.actors[1].track, scene.bodies[1].track);

    let [floor, capsule, _, ball, mesh] = &stage.obstacles[..] else {
        panic!("{} obstacles", stage.obstacles.len());
    };
    let (radius, length) = (0.2, 2.0);
    let doubled = Primitive::Capsule { radius, length };
    assert!(matches!(floor.shape, ObstacleShape::Floor));
    assert!(matches!(capsule.shape, ObstacleShape::Primitive(shape) if shape == doubled));
    assert_eq!(capsule.position, vec3(0.0, 1.0, -3.0));
    assert_eq!(capsule.rotation, vec3(90.0, 0.0, 0.0));
    assert_eq!(ball.keys[1].position, vec3(2.0, 3.0, 0.0));
    assert!(matches!(mesh.shape, ObstacleShape::Mesh(_)));

    let unloaded = scene.stage(&ModelFiles::new());
    assert_refused(unloaded, &["obstacles[4].model", "pyramid.obj"]);
}

#[test]
fn only_bodies_that_are_built_alike_share_what_is_prepared() {
    let bodies = [
        body("first", STILL),
        body("larger", &format!("scale: 2, {STILL}")),
        body("denser", &format!("material: (density: 5), {STILL}")),
        body("twin", "keys: [(time: 1)]"),
    ];
    let stage = parse(&bodies, "").unwrap().stage(&ModelFiles::new());
    let actors = stage.unwrap().actors;
    let shares = [1, 2, 3].map(|other| Arc::ptr_eq(&actors[0].body, &actors[other].body));
    assert_eq!(shares, [false, false, true]);
}

#[test]
fn preparation_reports_its_progress_and_can_be_cancelled() {
    let (scene, models) = (parse_ball(STILL).unwrap(), ModelFiles::new());
    let preparation = Preparation::new(&scene, &models);
    assert_eq!(preparation.fraction(), 0.0);
    preparation.run().unwrap();
    assert_eq!(preparation.fraction(), 1.0);
    preparation.cancel();
    assert!(matches!(preparation.run(), Err(SceneError::Cancelled(_))));
}

#[test]
fn defaults_are_those_of_the_manual() {
    let scene = parse_ball("keys: [(time: 2), (time: -1)]").unwrap();
    assert_eq!((scene.duration, scene.step_rate), (2.0, 60.0));
    assert_eq!(scene.gravity, vec3(0.0, -9.81, 0.0));
    assert_eq!(scene.bodies[0].scale, 1.0);
    assert_eq!(scene.bodies[0].track.planner, Planner::default());
    assert_eq!(scene.warnings, []);

    assert_eq!(parse_ball("keys: [(time: -1)]").unwrap().duration, 0.0);
    let obstacle = "obstacles: [(model: Floor, keys: [(time: 4)])]";
    assert_eq!(parse(&[body("a", STILL)], obstacle).unwrap().duration, 4.0);
}

#[test]
fn windows_separators_become_slashes_and_a_lone_backslash_is_explained() {
    let parse_path = |path| {
        parse(
            &[format!("(name: \"a\", model: File({path}), {STILL})")],
            "",
        )
    };
    let model = &parse_path(r#""art\\cow.obj""#).unwrap().bodies[0].model;
    assert_eq!(*model, ModelSource::File("art/cow.obj".into()));
    for path in [r#""art\cow.obj""#, r#""art\table.obj""#] {
        assert_refused(parse_path(path), &["between folders"]);
    }
}

#[test]
fn every_deformer_is_read_and_written() {
    let cage = |vertices| DeformerSettings::Cage { vertices };
    let shell = |thickness, nodes| DeformerSettings::Shell { thickness, nodes };
    let file = ModelSource::File("art/cage.obj".into());
    let cube = ModelSource::Primitive(Primitive::Cuboid { size: Vec3::ONE });
    for (written, deformer, own_cage) in [
        ("Cage()", cage(None), None),
        ("Cage(vertices: 30)", cage(Some(30)), None),
        (r#"Cage(file: "art\\cage.obj")"#, cage(None), Some(file)),
        (
            "Cage(model: Cuboid(size: (1, 1, 1)))",
            cage(None),
            Some(cube),
        ),
        ("Shell()", shell(None, None), None),
        (
            "Shell(thickness: 0.1, nodes: 90)",
            shell(Some(0.1), Some(90)),
            None,
        ),
    ] {
        let scene = parse_ball(&format!("{STILL}, deformer: {written}")).unwrap();
        let body = &scene.bodies[0];
        assert_eq!(
            (&body.settings.deformer, &body.cage),
            (&deformer, &own_cage)
        );
        assert_eq!(
            Vec::from_iter(scene.model_files()),
            Vec::from_iter(body.cage_file())
        );
        assert_eq!(
            Scene::parse(scene.to_text().unwrap().as_bytes()).unwrap(),
            scene
        );
    }
}

#[test]
fn a_mistake_in_a_deformer_is_named() {
    for (written, words) in [
        ("Cage(vertices: 9, file: \"a\")", [".deformer", "only one"]),
        ("Cage(vertices: 100000)", [".deformer.vertices", "100000"]),
        ("Cage(model: Floor)", [".deformer", "Floor"]),
        ("Cage(file: \"\")", [".deformer.file", "not a path"]),
        ("Shell(thickness: 0)", [".deformer.thickness", "0"]),
    ] {
        assert_refused(parse_ball(&format!("{STILL}, deformer: {written}")), &words);
    }
}

#[test]
fn a_mistake_in_a_body_names_its_line_or_its_field() {
    let region = "\"a\": Sphere(center: (0, 0, 0), radius: 1)";
    for (fields, words) in [
        (
            "keys: [(time: 0, postion: (0, 0, 0))]",
            ["line 2", "postion"],
        ),
        ("planner: Spacetime(qualty: 1)", ["line 2", "qualty"]),
        (
            "planner: Wiggly(spacetime: (qualty: 1))",
            ["line 2", "qualty"],
        ),
        (
            "planner: Wiggly(stiffness: -1)",
            ["planner.stiffness", "from 0 to 100"],
        ),
        (
            "planner: Modal(amplitude: [(factor: 9)])",
            ["planner.amplitude[0].factor", "from 0 to 4"],
        ),
        (
            "keys: [(time: 0), (time: 1, weight: 0.5), (time: 2)]",
            ["keys[1].weight", "only the Wiggly"],
        ),
        (
            "planner: Wiggly(), keys: [(time: 0), (time: 1, weight: 0.5)]",
            ["keys[1].weight", "must bind"],
        ),
        (
            "regions: {\"head\": Sphere(center: (0, 0, 0), radius: 1)}, pins: [(region: \"haed\")]",
            ["pins[0].region", "did you mean \"head\"?"],
        ),
        ("scale:\u{a0}2", ["line 2", "\\u{a0}"]),
        (
            "keys: [(time: 0, position: [1, 2, 3])]",
            ["line 2", "before \"[1, 2, 3]"],
        ),
        (
            "keys: [(position: (1, 2, 3))]",
            ["line 2", "\"time\" is missing"],
        ),
        ("material: (mass: 1)", ["line 2", "mass"]),
        (
            &format!("regions: {{{region}, {region}}}"),
            ["line 2", "two regions"],
        ),
        (
            "keys: [(time: 0, spin: (inf, 0, 0))]",
            ["[\"ball\"].keys[0].spin", "finite"],
        ),
        ("scale: -1", ["[\"ball\"].scale", "above 0"]),
        ("jiggle: NaN", ["].jiggle", "from 0 to 1"]),
        ("control: (hold: 2)", [".control.hold", "from 0 to 1"]),
        (
            "simulate: [(from: 2, until: 1)]",
            [".simulate[0].until", "after from"],
        ),
        (
            "zones: [(region: \"b\")]",
            [".zones[0].region", "no region named"],
        ),
        (
            &format!("regions: {{{region}}}, zones: [(region: \"a\", stiffness: 0)]"),
            [".zones[0].stiffness", "from 0.01"],
        ),
        (
            "material: (yield_strain: 0)",
            [".material.yield_strain", "from 0.001"],
        ),
        (
            "material: (poisson_ratio: 0.7)",
            [".material.poisson_ratio", "0.7"],
        ),
        (
            "material: (young_modulus: 1, wobble_hz: 1)",
            [".material", "only one"],
        ),
        (
            "deformer: Meshless(nodes: 100000000)",
            [".deformer.nodes", "100000000"],
        ),
    ] {
        assert_refused(parse_ball(fields), &words);
    }
}

#[test]
fn a_mistake_in_the_scene_names_its_field() {
    for (fields, field) in [
        ("duration: -1", "duration"),
        ("duration: 1e9", "duration"),
        ("step_rate: 0", "step_rate"),
        ("gravity: (0, NaN, 0)", "gravity"),
        (
            "obstacles: [(model: Sphere(radius: 0))]",
            "obstacles[0].model.radius",
        ),
        (
            "obstacles: [(model: Floor, friction: -1)]",
            "obstacles[0].friction",
        ),
        (
            "obstacles: [(model: Floor, keys: [(time: 1), (time: 1)])]",
            "obstacles[0].keys[1].time",
        ),
    ] {
        assert_refused(parse(&[], fields), &[field]);
    }
    assert_refused(Scene::parse(b" \n"), &["empty"]);
    let twins = [body("a", STILL), body("a", STILL)];
    assert_refused(parse(&twins, ""), &["bodies[1].name", "bodies[0]"]);
    let floor = format!("(name: \"a\", model: Floor, {STILL})");
    assert_refused(parse(&[floor], ""), &[".model", "only an obstacle"]);
}

#[test]
fn another_version_is_named_before_any_field_that_it_added() {
    for text in ["(version: 2, bodies: [])", "(lights: [Sun()], version: 2)"] {
        assert_refused(Scene::parse(text.as_bytes()), &["version", "is 2"]);
    }
}

#[test]
fn scenes_past_a_limit_are_refused() {
    let crowd = vec![body("a", STILL); Scene::MAX_BODIES + 1];
    assert_refused(parse(&crowd, ""), &["bodies", "the limit is"]);
    let floors = "(model: Floor),".repeat(Scene::MAX_OBSTACLES + 1);
    let obstacles = format!("obstacles: [{floors}]");
    assert_refused(parse(&[], &obstacles), &["obstacles", "the limit is"]);
    assert_refused(
        Scene::parse(&vec![0; Scene::MAX_BYTES + 1]),
        &["the limit is"],
    );
    assert_refused(
        parse(&[], &format!("a: {}", "[".repeat(100_000))),
        &["line 2"],
    );
}

#[test]
fn a_list_is_refused_as_soon_as_it_passes_its_limit() {
    let (keys, regions) = (Track::MAX_KEYS + 1, Track::MAX_REGIONS + 1);
    let ball = |name| format!("\"{name}\": Sphere(center: (0, 0, 0), radius: 1),");
    // None of them is ever closed, so reading to its end would give another error.
    for (field, start) in [
        ("keys", format!("[{}", "(time: 0),".repeat(keys))),
        ("pins", format!("[{}", "(region: \"a\"),".repeat(keys))),
        ("simulate", format!("[{}", "(from: 0),".repeat(keys))),
        ("zones", format!("[{}", "(region: \"a\"),".repeat(regions))),
        (
            "regions",
            format!("{{{}", String::from_iter((0..regions).map(ball))),
        ),
    ] {
        assert_refused(
            parse_ball(&format!("{field}: {start}")),
            &["line 2", field, "the limit is"],
        );
    }
}

#[test]
fn a_cage_around_too_many_vertices_is_refused_before_it_is_bound() {
    let mut model = Model::default();
    model.positions = Vec::from_iter((0..200_000).map(|k| vec3(k as f32, (k % 2) as f32, 0.0)));
    model.triangles = vec![[0, 1, 2]];
    let body = "(name: \"a\", model: File(\"a\"), deformer: Cage(vertices: 300))";
    let stage = parse(&[body.into()], "")
        .unwrap()
        .stage(&ModelFiles::from([("a".into(), model)]));
    assert_refused(stage, &[".deformer", "200000 vertices", "the limit is"]);
}

#[test]
fn what_has_no_effect_is_warned_of() {
    let ball = r#"planner: Spline(), looped: true, material: (friction: 1), pins: [(region: "a")],
        regions: {"a": Sphere(center: (0, 0, 0), radius: 1)},
        keys: [(time: 0, hint: true),
               (time: 1, airborne: true, handles: [(region: "a", swivel: true, rotation: (9, 0, 0))])]"#;
    let floor = "obstacles: [(model: Floor, scale: 2, position: (0, 1, 0), keys: [(time: 0)])]";
    let warnings = parse(&[body("b", ball)], floor).unwrap().warnings;
    let fields: Vec<_> = warnings.iter().map(|warning| &warning.field).collect();
    let expected = [
        r#"bodies["b"].pins"#,
        r#"bodies["b"].looped"#,
        r#"bodies["b"].material.friction"#,
        r#"bodies["b"].keys[0].hint"#,
        r#"bodies["b"].keys[1].airborne"#,
        r#"bodies["b"].keys[1].handles[0].rotation"#,
        "obstacles[0].position",
        "obstacles[0].scale",
        "obstacles",
    ];
    assert_eq!(fields, expected);
}
