//! From end to end: a real window under Xvfb, and real events from xdotool.

use std::{
    env,
    process::Command,
    sync::{Arc, Mutex},
    thread,
    time::{Duration, Instant},
};

use bevy::{log::LogPlugin, prelude::*, winit::WinitPlugin};
use bevy_pliant::prelude::*;
use pliant_io::Scene;

use crate::support::*;

const NAME: &str = "editor::on_a_display::a_model_is_posed_keyed_saved_and_opened_again";
const HAS_DISPLAY: &str = "PLIANT_TEST_HAS_DISPLAY";
const TITLE: &str = "Pliant end to end";

#[test]
fn a_model_is_posed_keyed_saved_and_opened_again() {
    if env::var_os(HAS_DISPLAY).is_some() {
        return run_game();
    }
    // A process has one event loop, and cannot safely set its own DISPLAY.
    let output = Command::new("xvfb-run")
        .args(["--auto-servernum", "--server-args=-screen 0 1280x720x24"])
        .arg(env::current_exe().unwrap())
        .args([NAME, "--exact"])
        .env(HAS_DISPLAY, "1")
        .output()
        .expect("xvfb-run is needed; scripts/test.sh installs it");
    let said = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && said.contains("1 passed"),
        "{said}"
    );
}

/// What a user would see.
#[derive(Clone, Default)]
struct Sight {
    frame: u64,
    is_open: bool,
    is_busy: bool,
    vertices: Vec<Vec3>,
    on_screen: Vec<Vec2>,
}

#[derive(Resource, Clone, Default)]
struct User(Arc<Mutex<Sight>>);

fn run_game() {
    let (folder, user) = (tempfile::tempdir().unwrap(), User::default());
    let window = Window {
        title: TITLE.into(),
        position: WindowPosition::At(IVec2::ZERO),
        ..default()
    };
    let bevy = (DefaultPlugins
        .set(unwatched_assets())
        .disable::<LogPlugin>())
    .set(WindowPlugin {
        primary_window: Some(window),
        ..default()
    })
    .set(WinitPlugin {
        run_on_any_thread: true,
    });
    let mut app = App::new();
    app.add_plugins((
        bevy,
        PliantPlugin::default(),
        PliantEditorPlugin::default().folder(folder.path()),
    ));
    app.world_mut().spawn((Camera3d::default(), Msaa::Off));

    let session = Arc::new(thread::spawn({
        let (user, file) = (user.clone(), folder.path().join("lean.pliant.ron"));
        move || user.edit(&file)
    }));
    let watched = session.clone();
    let exit = move |mut exit: MessageWriter<AppExit>| {
        if watched.is_finished() {
            exit.write(AppExit::Success);
        }
    };
    app.insert_resource(user)
        .add_systems(Last, (look, exit))
        .run();
    drop(app);
    Arc::into_inner(session).unwrap().join().unwrap();
}

fn look(
    user: Res<User>,
    editor: Res<PliantEditor>,
    shapes: Query<&SoftBodyShape>,
    camera: Single<(&Camera, &GlobalTransform), With<Camera3d>>,
) {
    let mut sight = user.0.lock().unwrap();
    sight.frame += 1;
    (sight.is_open, sight.is_busy) = (editor.is_open(), editor.is_busy());
    sight.vertices = shapes.iter().flat_map(SoftBodyShape::vertices).collect();
    let project = |&vertex| {
        camera
            .0
            .world_to_viewport(camera.1, vertex)
            .unwrap_or_default()
    };
    sight.on_screen = sight.vertices.iter().map(project).collect();
}

impl User {
    fn edit(&self, file: &std::path::Path) {
        self.wait(|sight| sight.frame > 2);
        self.act(&[
            "search",
            "--sync",
            "--name",
            TITLE,
            "windowfocus",
            "mousemove",
            "600",
            "200",
        ]);
        self.act(&["key", "F12"]);
        self.wait(|sight| sight.is_open);
        self.open(&project_assets().join("creature.glb"));
        let rest = self.settled();

        // At one second, drag the chest sideways.
        self.act(&["key", "--repeat", "20", "Right"]);
        self.act(&["key", "p"]);
        let depth = |vertex: &Vec3| vertex.distance(Vec3::new(0.0, 0.6, 2.0));
        let chest = (0..rest.vertices.len())
            .min_by(|&a, &b| depth(&rest.vertices[a]).total_cmp(&depth(&rest.vertices[b])));
        let (chest, shift) = (chest.unwrap(), Vec2::new(40.0, 0.0));
        let taken = rest.on_screen[chest];
        self.point_at(taken);
        self.act(&["mousedown", "1"]);
        for share in [0.5, 1.0] {
            self.point_at(taken + shift * share);
            let followed = self.wait(|_| true).on_screen[chest];
            assert!(
                followed.distance(taken + shift * share) < 4.0,
                "{followed} from {taken}"
            );
        }
        self.act(&["mouseup", "1"]);

        self.act(&["key", "--repeat", "10", "Right"]);
        self.act(&["key", "i"]);
        self.control("s");
        self.enter("lean");
        let key_times = || {
            let keys = Scene::load(file).unwrap().bodies.remove(0).track.keys;
            Vec::from_iter(keys.iter().map(|key| key.time))
        };
        assert_eq!(key_times(), [0.0, 1.0, 1.5]);
        self.control("z");
        self.control("s");
        assert_eq!(key_times(), [0.0, 1.0]);
        self.control("z");
        assert_all_near(&self.settled().vertices, &rest.vertices, 1e-4);
        self.control("y");
        self.control("y");
        self.control("s");
        assert_eq!(key_times(), [0.0, 1.0, 1.5]);

        self.act(&["key", "--repeat", "3", "Down"]);
        let motion = self.motion();
        assert!(farthest(&motion[0], &motion[1]) > 0.05);
        self.control("n");
        assert_eq!(self.settled().vertices, []);
        self.open(file);
        assert_eq!(self.motion(), motion);
    }

    /// The body at three times after the playhead.
    fn motion(&self) -> [Vec<Vec3>; 3] {
        [(); 3].map(|()| {
            self.act(&["key", "--repeat", "8", "Right"]);
            self.settled().vertices
        })
    }

    fn wait(&self, is_done: impl Fn(&Sight) -> bool) -> Sight {
        let started = Instant::now();
        loop {
            let sight = self.0.lock().unwrap();
            if is_done(&sight) {
                return sight.clone();
            }
            drop(sight);
            assert!(
                started.elapsed() < Duration::from_secs(600),
                "it never happened"
            );
            thread::sleep(Duration::from_millis(10));
        }
    }

    fn let_frames_pass(&self) {
        let now = self.wait(|_| true).frame;
        self.wait(|sight| sight.frame > now + 3);
    }

    fn settled(&self) -> Sight {
        for _ in 0..2 {
            self.wait(|sight| !sight.is_busy);
            self.let_frames_pass();
        }
        self.wait(|sight| !sight.is_busy)
    }

    /// Waits until the game has seen it, however slowly that draws.
    fn act(&self, arguments: &[&str]) {
        let status = Command::new("xdotool").args(arguments).status();
        assert!(
            status
                .expect("xdotool is needed; scripts/test.sh installs it")
                .success()
        );
        self.let_frames_pass();
    }

    fn point_at(&self, place: Vec2) {
        let [x, y] = place.round().to_array().map(|pixel| pixel.to_string());
        self.act(&["mousemove", &x, &y]);
    }

    fn control(&self, key: &str) {
        self.act(&["keydown", "ctrl"]);
        self.act(&["key", key]);
        self.act(&["keyup", "ctrl"]);
    }

    fn enter(&self, text: &str) {
        self.act(&["type", text]);
        self.act(&["key", "Return"]);
    }

    fn open(&self, file: &std::path::Path) {
        self.control("o");
        self.enter(file.to_str().unwrap());
    }
}
