//! The editor's life in a game: opening, each frame, and closing.

use std::{collections::BTreeMap, time::Duration};

use bevy::{prelude::*, window::WindowCloseRequested};
use pliant_editor::{Document, Editor, ItemId};

use super::{
    PliantEditor, Request, apply, capture,
    link::Link,
    mirror,
    screen::{self, Screen},
};
use crate::{PliantSceneRoot, SoftBodyStatus};

/// How long opening waits for bodies that are still loading.
const PATIENCE: Duration = Duration::from_secs(10);

/// It outlasts closing, so that undo does too, unless the game changes what was edited.
pub(super) struct Workbench {
    pub editor: Editor,
    pub links: BTreeMap<ItemId, Link>,
    /// The stage that new bodies and obstacles go on.
    pub stage: Option<Entity>,
    /// The document as the game's components have it.
    pub applied: Document,
}

impl Workbench {
    /// `None` if the item has none, or the game has despawned it.
    pub fn entity(&self, world: &World, id: ItemId) -> Option<Entity> {
        (self.links.get(&id)?.entity()).filter(|&entity| world.get_entity(entity).is_ok())
    }

    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.links.values().filter_map(Link::entity)
    }

    pub fn first_body(&self) -> Option<Entity> {
        (self.editor.document().bodies()).find_map(|(id, _)| self.links.get(&id)?.entity())
    }
}

#[derive(Default)]
pub(super) struct State {
    workbench: Option<Workbench>,
    screen: Option<Screen>,
    /// The world as the editor last left it.
    left: capture::Snapshot,
    waited: Duration,
    /// The window to close after the editor.
    quitting: Option<Entity>,
}

pub(super) fn run(world: &mut World, mut state: Local<State>) {
    if state.screen.is_none() && !state.open(world) {
        return;
    }
    let mut control = world.resource_mut::<PliantEditor>();
    let (request, files) = (control.request.take(), std::mem::take(&mut control.files));
    let State {
        workbench: Some(bench),
        screen: Some(screen),
        quitting,
        ..
    } = &mut *state
    else {
        return;
    };
    files.iter().for_each(|file| bench.editor.open(file));
    if let Some(Request::Close | Request::Quit(_)) = request {
        bench.editor.request_close();
    }
    if let Some(Request::Quit(window)) = request {
        *quitting = Some(window);
    }

    mirror::report_bodies(world, bench);
    screen.show(world, &mut bench.editor);
    mirror::show_document(world, bench);

    let is_loading = bench.links.values().any(Link::is_loading);
    let is_closed = !is_loading && bench.editor.take_closed();
    if !is_closed && !bench.editor.is_closing() {
        *quitting = None;
    }
    let mut control = world.resource_mut::<PliantEditor>();
    (control.is_open, control.is_busy) = (!is_closed, is_loading || !bench.editor.is_idle());
    if is_closed {
        state.close(world);
    }
}

impl State {
    /// Gives whether it has opened.
    fn open(&mut self, world: &mut World) -> bool {
        // On the first frame nothing has started to load yet.
        let is_first_try = self.waited.is_zero();
        self.waited += world
            .resource::<Time<Real>>()
            .delta()
            .max(Duration::from_nanos(1));
        if is_first_try || (is_loading(world) && self.waited < PATIENCE) {
            return false;
        }
        self.waited = Duration::ZERO;
        // A scene file that has changed on the disk is read anew.
        let earlier = self
            .workbench
            .take()
            .filter(|bench| !bench.editor.is_file_changed());
        let bench = self.workbench.insert(match earlier {
            Some(bench) if self.left == capture::Snapshot::of(world) => bench,
            earlier => capture::workbench(world, earlier),
        });
        capture::surroundings(world, bench);
        let subject = bench
            .first_body()
            .and_then(|body| world.get::<GlobalTransform>(body));
        if let Some(subject) = subject.map(GlobalTransform::translation)
            && let Some(view) = screen::game_view(world, subject)
        {
            bench.editor.set_view(view);
        }
        self.screen = Some(Screen::borrow(world));
        true
    }

    fn close(&mut self, world: &mut World) {
        // The floor that an empty scene starts with is not left behind in the game.
        let is_unused = |bench: &mut Workbench| {
            bench.applied == Document::default()
                && bench.editor.document().bodies().next().is_none()
        };
        if let Some(mut unused) = self.workbench.take_if(is_unused) {
            unused
                .links
                .values_mut()
                .for_each(|link| link.show(world, None));
        } else if let Some(bench) = &mut self.workbench {
            apply::edits(world, bench);
        }
        if let Some(screen) = self.screen.take() {
            screen.give_back(world);
        }
        self.left = capture::Snapshot::of(world);
        if let Some(window) = self.quitting.take() {
            world.write_message(WindowCloseRequested { window });
        }
    }
}

fn is_loading(world: &mut World) -> bool {
    let (mut statuses, mut roots) = (
        world.query::<&SoftBodyStatus>(),
        world.query::<&PliantSceneRoot>(),
    );
    let is_unready = |status: &_| {
        matches!(
            status,
            &SoftBodyStatus::Loading | &SoftBodyStatus::Preparing { .. }
        )
    };
    let assets = world.resource::<AssetServer>();
    let is_unspawned = |root: &PliantSceneRoot| assets.load_state(root.id()).is_loading();
    statuses.iter(world).any(is_unready) || roots.iter(world).any(is_unspawned)
}
