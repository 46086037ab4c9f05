//! The tools, and the bar that chooses among them.

use egui::{Align, DragValue, Key, Layout, Ui};
use pliant_core::PreparedBody;

use super::Layers;
use crate::session::Session;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tool {
    Move,
    Turn,
    Pose,
    Box,
    Sphere,
    Brush,
    Soften,
}

impl Tool {
    const ALL: [(Self, Key); 7] = [
        (Self::Move, Key::G),
        (Self::Turn, Key::R),
        (Self::Pose, Key::P),
        (Self::Box, Key::B),
        (Self::Sphere, Key::O),
        (Self::Brush, Key::C),
        (Self::Soften, Key::W),
    ];

    pub fn advice(self) -> &'static str {
        match self {
            Self::Move => {
                "Scrub to a time, then drag the body or an arrow to key it there. Right-drag orbits."
            }
            Self::Turn => "Drag a ring to turn it. Keep going round for a somersault.",
            Self::Pose => "Drag any point of the body to bend it. Green dots are held.",
            Self::Box => "Drag a box over a part of the selected body to make it a region.",
            Self::Sphere => "Press on the body and drag outwards to make a round region.",
            Self::Brush => {
                "Paint a region on the body. Ctrl erases. Click beside the body to start another."
            }
            Self::Soften => "Paint parts floppier (below 1×) or firmer (above). Ctrl erases.",
        }
    }

    pub fn paints(self) -> bool {
        matches!(self, Self::Brush | Self::Soften)
    }

    pub fn makes_regions(self) -> bool {
        !matches!(self, Self::Move | Self::Turn | Self::Pose)
    }
}

pub(super) struct Tools {
    pub current: Tool,
    /// The brush's radius, as a percentage of the body's longest side.
    brush_size: f32,
    /// What [`Tool::Soften`] paints.
    pub stiffness: f32,
}

impl Default for Tools {
    fn default() -> Self {
        Self {
            current: Tool::Move,
            brush_size: 12.0,
            stiffness: 0.2,
        }
    }
}

impl Tools {
    pub fn brush_radius(&self, body: &PreparedBody) -> f32 {
        self.brush_size / 100.0 * body.size()
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, layers: &mut Layers) {
        let takes_keys =
            !ui.ctx().text_edit_focused() && ui.memory(|m| m.top_modal_layer().is_none());
        ui.horizontal(|ui| {
            for (tool, key) in Tool::ALL {
                if tool == Tool::Box {
                    ui.separator();
                    ui.weak("Region");
                }
                let button = ui.selectable_value(&mut self.current, tool, format!("{tool:?}"));
                button.on_hover_text(format!("{} ({})", tool.advice(), key.name()));
                if takes_keys
                    && ui.input(|i| {
                        i.key_pressed(key) && i.modifiers.is_none() && !i.pointer.any_down()
                    })
                {
                    self.current = tool;
                }
            }
            if self.current.paints() {
                ui.separator();
                let size = DragValue::new(&mut self.brush_size)
                    .range(2.0..=50.0)
                    .speed(0.2);
                let size = ui.add(size.max_decimals(0).prefix("size ").suffix("%"));
                size.on_hover_text("The brush's radius, as a share of the body's longest side.");
            }
            if self.current == Tool::Soften {
                let stiffness = DragValue::new(&mut self.stiffness)
                    .range(0.01..=100.0)
                    .speed(0.02);
                let stiffness = ui.add(stiffness.max_decimals(2).prefix("stiffness ").suffix("×"));
                stiffness.on_hover_text("The factor on the material's stiffness where you paint.");
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add_enabled_ui(session.selected_body().is_some(), |ui| layers.switches(ui));
            });
        });
    }
}
