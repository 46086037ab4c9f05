//! Everything that a menu, a button or a shortcut can ask for.

use std::f32::consts::FRAC_PI_2;

use egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Response, Ui};
use pliant_core::{Bounds, Primitive};

use super::{Desk, Intent, Viewport, browser::Purpose};
use crate::{
    document::{History, KeyRef, SAME_TIME},
    files::Output,
    session::{Clock, Role, Session},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Command {
    New,
    Open,
    Save,
    SaveAs,
    Write(Output),
    Close,
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    Duplicate,
    Delete,
    SelectKeys,
    AddKey,
    KeySimulation,
    Simulate,
    Add(Primitive, Role),
    AddModel(Role),
    AddFloor,
    ChooseCage,
    Play,
    Go(Jump),
    FrameSelected,
    FrameAll,
    Look(Side),
    Help,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Jump {
    Start,
    PreviousKey,
    Back,
    Forward,
    NextKey,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Front,
    Right,
    Top,
}

const fn keys(modifiers: Modifiers, key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(modifiers, key)
}

/// A shortcut also fires with Shift held, so those with Shift come first.
pub(super) const SHORTCUTS: &[(Command, KeyboardShortcut)] = {
    use Command::*;
    const PLAIN: Modifiers = Modifiers::NONE;
    const CTRL: Modifiers = Modifiers::COMMAND;
    const SHIFT: Modifiers = Modifiers::SHIFT;
    &[
        (SaveAs, keys(CTRL.plus(SHIFT), Key::S)),
        (Save, keys(CTRL, Key::S)),
        (Open, keys(CTRL, Key::O)),
        (New, keys(CTRL, Key::N)),
        (Redo, keys(CTRL.plus(SHIFT), Key::Z)),
        (Redo, keys(CTRL, Key::Y)),
        (Undo, keys(CTRL, Key::Z)),
        (Cut, keys(CTRL, Key::X)),
        (Copy, keys(CTRL, Key::C)),
        (Paste, keys(CTRL, Key::V)),
        (Duplicate, keys(SHIFT, Key::D)),
        (Duplicate, keys(CTRL, Key::D)),
        (Delete, keys(PLAIN, Key::Delete)),
        (Delete, keys(PLAIN, Key::X)),
        (SelectKeys, keys(PLAIN, Key::A)),
        (SelectKeys, keys(CTRL, Key::A)),
        (KeySimulation, keys(SHIFT, Key::I)),
        (AddKey, keys(PLAIN, Key::I)),
        (Play, keys(PLAIN, Key::Space)),
        (Go(Jump::Start), keys(SHIFT, Key::ArrowLeft)),
        (Go(Jump::End), keys(SHIFT, Key::ArrowRight)),
        (Go(Jump::Back), keys(PLAIN, Key::ArrowLeft)),
        (Go(Jump::Forward), keys(PLAIN, Key::ArrowRight)),
        (Go(Jump::PreviousKey), keys(PLAIN, Key::ArrowDown)),
        (Go(Jump::NextKey), keys(PLAIN, Key::ArrowUp)),
        (FrameSelected, keys(PLAIN, Key::F)),
        (FrameAll, keys(PLAIN, Key::Home)),
        (Look(Side::Front), keys(PLAIN, Key::Num1)),
        (Look(Side::Right), keys(PLAIN, Key::Num3)),
        (Look(Side::Top), keys(PLAIN, Key::Num7)),
        (Help, keys(PLAIN, Key::F1)),
    ]
};

impl Command {
    /// Those whose shortcuts were pressed. A text field keeps its keys, and a drag is not broken into.
    pub fn pressed(context: &Context, session: &Session) -> Vec<Self> {
        let is_typing = context.text_edit_focused();
        context.input_mut(|input| {
            let is_free = !is_typing && !input.pointer.any_down();
            let mut pressed = Vec::new();
            for &(command, shortcut) in SHORTCUTS {
                if is_free || matches!(command, Self::Save | Self::SaveAs) {
                    let count =
                        input.count_and_consume_key(shortcut.modifiers, shortcut.logical_key);
                    pressed.extend(std::iter::repeat_n(command, count));
                }
            }
            pressed.retain(|command| command.is_enabled(session));
            pressed
        })
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::New => "New",
            Self::Open => "Open…",
            Self::Save => "Save",
            Self::SaveAs => "Save as…",
            Self::Write(Output::Bake) => "Bake…",
            Self::Write(Output::Animation) => "Export glTF…",
            Self::Close => "Close editor",
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::Cut => "Cut keys",
            Self::Copy => "Copy keys",
            Self::Paste => "Paste keys",
            Self::Duplicate => "Duplicate",
            Self::Delete => "Delete",
            Self::SelectKeys => "Select all keys",
            Self::AddKey => "Add key",
            Self::KeySimulation => "Key simulation",
            Self::Simulate => "Simulate from here",
            Self::Add(Primitive::Sphere { .. }, _) => "Ball",
            Self::Add(Primitive::Capsule { .. }, _) => "Capsule",
            Self::Add(Primitive::Torus { .. }, _) => "Ring",
            Self::Add(..) => "Block",
            Self::AddModel(_) => "Model file…",
            Self::AddFloor => "Floor",
            Self::ChooseCage => "Use a cage file…",
            Self::Play => "Play or pause",
            Self::Go(Jump::Start) => "Go to start",
            Self::Go(Jump::PreviousKey) => "Previous key",
            Self::Go(Jump::Back) => "Step back",
            Self::Go(Jump::Forward) => "Step forward",
            Self::Go(Jump::NextKey) => "Next key",
            Self::Go(Jump::End) => "Go to end",
            Self::FrameSelected => "Frame selected",
            Self::FrameAll => "Frame all",
            Self::Look(Side::Front) => "From the front",
            Self::Look(Side::Right) => "From the right",
            Self::Look(Side::Top) => "From above",
            Self::Help => "Shortcuts",
        }
    }

    fn help(self) -> &'static str {
        match self {
            Self::Write(Output::Bake) => {
                "Writes the prepared bodies and their plans, so that a game starts with no planning"
            }
            Self::Write(Output::Animation) => {
                "Writes the motion, physics included, for Blender and other engines"
            }
            Self::AddKey => "Keys the place and pose at the playhead. Moving or posing does so too",
            Self::KeySimulation => "Keys the body exactly as physics has it at the playhead",
            Self::Simulate => "Lets physics alone move the body. Drag the bar's ends to say when",
            _ => self.label(),
        }
    }

    fn is_enabled(self, session: &Session) -> bool {
        match self {
            Self::Undo => session.history.can_undo(),
            Self::Redo => session.history.can_redo(),
            Self::Cut | Self::Copy => !session.keys_in_hand().is_empty(),
            Self::Paste => session.can_paste(),
            Self::Duplicate | Self::Delete | Self::SelectKeys | Self::AddKey => {
                session.selection.item.is_some()
            }
            Self::KeySimulation | Self::Simulate => session.selected_body().is_some(),
            Self::Write(_) => session.document.bodies().next().is_some(),
            _ => true,
        }
    }

    fn shortcut(self, context: &Context) -> Option<String> {
        let (_, shortcut) = SHORTCUTS.iter().find(|(command, _)| *command == self)?;
        Some(context.format_shortcut(shortcut))
    }

    /// A button that shows `text`, with the shortcut in its tooltip.
    pub fn button(
        self,
        ui: &mut Ui,
        text: &str,
        session: &Session,
        asked: &mut Vec<Self>,
    ) -> Response {
        let response = ui.add_enabled(self.is_enabled(session), Button::new(text));
        asked.extend(response.clicked().then_some(self));
        let shortcut = self.shortcut(ui.ctx()).map(|keys| format!(" ({keys})"));
        response.on_hover_text(format!("{}{}", self.help(), shortcut.unwrap_or_default()))
    }

    pub fn menu_item(self, ui: &mut Ui, session: &Session, asked: &mut Vec<Self>) {
        let shortcut = self.shortcut(ui.ctx()).unwrap_or_default();
        let button = Button::new(self.label()).shortcut_text(shortcut);
        let response = ui.add_enabled(self.is_enabled(session), button);
        asked.extend(response.clicked().then_some(self));
        if self.help() != self.label() {
            response.on_hover_text(self.help());
        }
    }

    pub fn run(self, session: &mut Session, desk: &mut Desk, viewport: &mut Viewport) {
        let item = session.selection.item;
        match self {
            Self::New => desk.request(Intent::New),
            Self::Open => desk.browse(Purpose::Open),
            Self::Save => desk.save(None, session),
            Self::SaveAs => desk.browse(Purpose::Save(None)),
            Self::Write(output) => desk.browse(Purpose::Write(output)),
            Self::Close => desk.request(Intent::Close),
            Self::Undo => session.travel(History::undo),
            Self::Redo => session.travel(History::redo),
            Self::Cut => {
                session.copy_keys();
                session.selection.bar = None;
                session.delete_from_timeline();
            }
            Self::Copy => session.copy_keys(),
            Self::Paste => session.paste_keys(),
            Self::Duplicate => session.duplicate(),
            Self::Delete => session.delete(),
            Self::SelectKeys => {
                session.selection.bar = None;
                let of = |item| {
                    (session.document.key_times(item).into_iter())
                        .map(move |time| KeyRef { item, time })
                };
                session.selection.keys = item.into_iter().flat_map(of).collect();
            }
            Self::AddKey | Self::KeySimulation => {
                let keyed = item.and_then(|item| match self {
                    Self::AddKey => session.ensure_key(item),
                    _ => session.key_simulation(item),
                });
                if keyed.is_none() {
                    session.warn("The motion is not ready yet. Try again in a moment.");
                }
            }
            Self::Simulate => item
                .into_iter()
                .for_each(|item| session.simulate_from_playhead(item)),
            Self::Add(primitive, role) => {
                session.add_primitive(primitive, role);
                viewport.take_up_move_tool();
            }
            Self::AddModel(role) => desk.browse(Purpose::Add(role)),
            Self::ChooseCage => {
                if let Some(body) = session.selected_body() {
                    desk.browse(Purpose::Cage(body));
                }
            }
            Self::AddFloor => session.add_floor(),
            Self::Play => session.clock.toggle(session.document.scene.duration),
            Self::Go(jump) => jump.make(session),
            Self::FrameSelected => match item.and_then(|item| session.outline(item)) {
                Some(corners) => session.view.frame(Bounds::around(corners), viewport.rect()),
                None => session.wants_framing = true,
            },
            Self::FrameAll => session.wants_framing = true,
            Self::Look(Side::Front) => session.view.look_from(0.0, 0.05),
            Self::Look(Side::Right) => session.view.look_from(FRAC_PI_2, 0.05),
            Self::Look(Side::Top) => session.view.look_from(0.0, FRAC_PI_2),
            Self::Help => desk.show_shortcuts(),
        }
    }
}

impl Jump {
    fn make(self, session: &mut Session) {
        let (now, duration) = (session.clock.time, session.document.scene.duration);
        let times =
            (session.selection.item).map_or(Vec::new(), |id| session.document.key_times(id));
        let mut keys = times.into_iter();
        session.clock.is_playing &= self == Self::Start;
        session.seek(match self {
            Self::Start => 0.0,
            Self::PreviousKey => keys.rfind(|&time| time < now - SAME_TIME).unwrap_or(now),
            Self::Back => Clock::snapped(now - Clock::STEP, Clock::STEP),
            Self::Forward => Clock::snapped(now + Clock::STEP, Clock::STEP),
            Self::NextKey => keys.find(|&time| time > now + SAME_TIME).unwrap_or(now),
            Self::End => duration,
        });
    }
}
