//! A host with no renderer, and a user's hands.

use std::{
    ops::{Deref, DerefMut},
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, Instant},
};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, accesskit::Role};
use egui_kittest::{
    Harness,
    kittest::{NodeT, Queryable},
};
use glam::Vec3;
use pliant_core::{PreparedBody, Progress};
use pliant_editor::{BodyState, Document, Editor, ItemId};
use pliant_io::{Scene, SceneBody};
use tempfile::TempDir;

pub const CTRL: Modifiers = Modifiers::COMMAND;
pub const SHIFT: Modifiers = Modifiers::SHIFT;

/// A ball of 1 m that goes 4 m along X in two seconds, over a floor.
pub const ROLL: &str = r#"(version: 1, duration: 4, obstacles: [(model: Floor)], bodies: [(
    name: "jelly", model: Sphere(radius: 0.5), deformer: Meshless(nodes: 24),
    keys: [(time: 0, position: (-2, 0.5, 0)), (time: 2, position: (2, 0.5, 0))],
)])"#;

pub struct Host {
    pub editor: Editor,
    prepared: Vec<(SceneBody, BodyState)>,
    /// Bodies stay unprepared, as they would for a while in a game.
    pub is_stalled: bool,
}

impl Host {
    fn frame(&mut self, ui: &mut egui::Ui) {
        let document = self.editor.document().clone();
        for (id, body) in document.bodies() {
            let known = self
                .prepared
                .iter()
                .position(|(old, _)| old.is_built_like(body));
            let state = match known {
                _ if self.is_stalled => BodyState::Preparing(0.5),
                Some(index) => self.prepared[index].1.clone(),
                None if self.editor.is_mid_edit() => continue,
                None => {
                    let state = prepare(document.scene(), body)
                        .unwrap_or_else(|e| BodyState::Failed(e.to_string()));
                    self.prepared.push((body.clone(), state.clone()));
                    state
                }
            };
            self.editor.set_body(id, state);
        }
        self.editor.ui(ui);
    }
}

fn prepare(scene: &Scene, body: &SceneBody) -> Result<BodyState, Box<dyn std::error::Error>> {
    let models = scene.load_models("")?;
    let (surface, settings) = (body.surface(&models)?, body.caged_settings(&models)?);
    let prepared = PreparedBody::new(&surface, &settings, &Progress::default())?;
    Ok(BodyState::Ready(Arc::new(prepared)))
}

pub struct User {
    harness: Harness<'static, Host>,
    pub folder: Arc<TempDir>,
}

impl Deref for User {
    type Target = Harness<'static, Host>;

    fn deref(&self) -> &Self::Target {
        &self.harness
    }
}

impl DerefMut for User {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.harness
    }
}

impl User {
    pub fn blank() -> Self {
        let folder = Arc::new(tempfile::tempdir().unwrap());
        Self::at(Editor::new(Document::blank(), folder.path()), folder)
    }

    /// With `text` open as `scene.pliant.ron`.
    pub fn with(text: &str) -> Self {
        let folder = Arc::new(tempfile::tempdir().unwrap());
        let path = folder.path().join("scene.pliant.ron");
        std::fs::write(&path, text).unwrap();
        Self::at(Editor::load(&path).unwrap(), folder)
    }

    pub fn at(editor: Editor, folder: Arc<TempDir>) -> Self {
        let host = Host {
            editor,
            prepared: Vec::new(),
            is_stalled: false,
        };
        let harness = (Harness::builder()
            .with_size([1280.0, 720.0])
            .with_step_dt(0.05))
        .with_max_steps(2)
        .build_ui_state(|ui, host: &mut Host| host.frame(ui), host);
        let mut user = Self { harness, folder };
        user.wait();
        user
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn editor(&self) -> &Editor {
        &self.state().editor
    }

    pub fn scene(&self) -> Scene {
        self.editor().document().scene().clone()
    }

    /// The first body.
    pub fn body(&self) -> SceneBody {
        self.scene().bodies.remove(0)
    }

    fn id(&self) -> ItemId {
        self.editor().document().bodies().next().unwrap().0
    }

    pub fn key_times(&self) -> Vec<f64> {
        self.body().track.keys.iter().map(|key| key.time).collect()
    }

    pub fn center(&self) -> Vec3 {
        self.editor().pose(self.id()).unwrap().pose.center_of_mass()
    }

    /// Those of the first body, in the world.
    pub fn vertices(&self) -> Vec<Vec3> {
        let (posed, mut vertices) = (self.editor().pose(self.id()).unwrap(), Vec::new());
        posed.body.skin().positions(&posed.pose, &mut vertices);
        vertices
            .iter()
            .map(|&v| posed.pose.placement().transform_point(v))
            .collect()
    }

    pub fn until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let started = Instant::now();
        self.run_steps(2);
        while !is_done(self) {
            assert!(
                started.elapsed() < Duration::from_secs(300),
                "it never happened"
            );
            std::thread::sleep(Duration::from_millis(5));
            self.step();
        }
        self.run_steps(2);
    }

    /// Until the background work is done.
    pub fn wait(&mut self) {
        self.until(|user| user.editor().is_idle());
    }

    pub fn sees(&self, text: &str) -> bool {
        self.query_all_by_label_contains(text).next().is_some()
    }

    /// The last button with this label, which is in a menu or a dialog if one is open.
    pub fn place_of(&self, label: &str) -> Pos2 {
        let is_control = |node: &egui_kittest::Node| node.accesskit_node().role() != Role::Label;
        let found = self.query_all_by_label(label).rfind(is_control);
        found
            .unwrap_or_else(|| panic!("there is no {label:?}"))
            .rect()
            .center()
    }

    pub fn click(&mut self, label: &str) {
        self.click_at(self.place_of(label));
    }

    /// A menu's item, whose label ends with its shortcut.
    pub fn choose(&mut self, menu: &str, item: &str) {
        self.click(menu);
        let place = self
            .query_all_by_label_contains(item)
            .next_back()
            .unwrap()
            .rect()
            .center();
        self.click_at(place);
    }

    pub fn click_at(&mut self, place: Pos2) {
        self.press(place);
        self.release(place);
        // Long enough for the next not to be a double click.
        self.run_steps(7);
    }

    pub fn hold(&mut self, modifiers: Modifiers) {
        self.event(Event::ModifiersChanged(modifiers));
        self.step();
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        let (button, modifiers) = (
            PointerButton::Primary,
            self.ctx.input(|input| input.modifiers),
        );
        self.event(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        });
        self.step();
    }

    pub fn press(&mut self, place: Pos2) {
        self.slide(place);
        self.button(place, true);
    }

    pub fn slide(&mut self, place: Pos2) {
        self.hover_at(place);
        self.step();
    }

    pub fn release(&mut self, place: Pos2) {
        self.button(place, false);
        self.step();
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.press(from);
        (1..=5).for_each(|step| self.slide(from.lerp(to, step as f32 / 5.0)));
        self.release(to);
    }

    pub fn tap(&mut self, modifiers: Modifiers, key: Key) {
        self.key_press_modifiers(modifiers, key);
        self.run_steps(2);
    }

    pub fn key(&mut self, key: Key) {
        self.tap(Modifiers::NONE, key);
    }

    /// Types over whatever the focused field holds.
    pub fn enter(&mut self, text: &str) {
        self.run_steps(2);
        self.tap(CTRL, Key::A);
        self.event(Event::Text(text.into()));
        self.key(Key::Enter);
    }

    pub fn enter_path(&mut self, path: &Path) {
        self.enter(path.to_str().unwrap());
    }

    /// Types into the number or text field with this label.
    pub fn set(&mut self, label: &str, text: &str) {
        self.click(label);
        self.enter(text);
    }

    pub fn on_screen(&self, point: Vec3) -> Pos2 {
        self.editor()
            .view()
            .project(self.editor().viewport(), point)
            .unwrap()
    }

    /// The place of `time` on the line through `place`, from the two keys of [`ROLL`].
    pub fn timeline(&self) -> impl Fn(f64, Pos2) -> Pos2 + use<> {
        let [zero, two] =
            ["0.00", "2.00"].map(|time| self.place_of(&format!("jelly key at {time} s")).x);
        move |time, place| egui::pos2(zero + (two - zero) * time as f32 / 2.0, place.y)
    }

    pub fn go_to(&mut self, time: f64) {
        self.tap(SHIFT, Key::ArrowLeft);
        for _ in 0..(time / 0.05).round() as u32 {
            self.key_press(Key::ArrowRight);
        }
        self.run_steps(2);
    }
}

#[track_caller]
pub fn assert_near(actual: Vec3, expected: Vec3, tolerance: f32) {
    assert!(
        actual.distance(expected) <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}

pub fn farthest(a: &[Vec3], b: &[Vec3]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter()
        .zip(b)
        .map(|(a, b)| a.distance(*b))
        .fold(0.0, f32::max)
}
