//! Rows of a form, each with its name, its unit and its tooltip.

use egui::{
    Align, Checkbox, ComboBox, DragValue, Layout, Response, Slider, SliderClamping, TextEdit, Ui,
    WidgetInfo, WidgetType, emath::Numeric, vec2,
};
use glam::Vec3;
use pliant_core::Primitive;

use crate::ui::{labelled, typing::guarded};

const LABEL_WIDTH: f32 = 92.0;

/// How a number is shown and dragged.
#[derive(Clone, Copy)]
pub(super) struct Number {
    unit: &'static str,
    /// The change for each point of a drag.
    speed: f64,
    least: f64,
    most: f64,
}

impl Number {
    pub const METRES: Self = Self::new("m", 0.005);
    pub const LENGTH: Self = Self::METRES.within(1e-3, 1e6);
    pub const DEGREES: Self = Self::new("°", 0.5);
    pub const SPEED: Self = Self::new("m/s", 0.02);
    pub const SECONDS: Self = Self::new("s", 0.01);
    pub const SHARE: Self = Self::new("", 0.005).within(0.0, 1.0);

    pub const fn new(unit: &'static str, speed: f64) -> Self {
        Self {
            unit,
            speed,
            least: -1e6,
            most: 1e6,
        }
    }

    pub const fn within(self, least: f64, most: f64) -> Self {
        Self {
            least,
            most,
            ..self
        }
    }

    fn suffix(self) -> String {
        match self.unit {
            "" | "°" => self.unit.into(),
            unit => format!(" {unit}"),
        }
    }

    fn field<T: Numeric>(self, value: &mut T) -> DragValue<'_> {
        let field = DragValue::new(value)
            .speed(self.speed)
            .range(self.least..=self.most);
        field
            .clamp_existing_to_range(false)
            .update_while_editing(false)
    }
}

pub(super) struct Form<'a> {
    pub ui: &'a mut Ui,
}

pub(super) fn section(ui: &mut Ui, heading: &str, contents: impl FnOnce(&mut Form)) {
    ui.add_space(4.0);
    ui.strong(heading);
    ui.push_id(heading, |ui| contents(&mut Form { ui }));
}

impl Form<'_> {
    /// `field` gives the widget that the name stands for.
    pub fn row(
        &mut self,
        name: &str,
        help: &str,
        field: impl FnOnce(&mut Ui) -> Response,
    ) -> Response {
        let row = self.ui.horizontal(|ui| {
            let (size, layout) = (
                vec2(LABEL_WIDTH, 20.0),
                Layout::left_to_right(Align::Center),
            );
            let label = ui.allocate_ui_with_layout(size, layout, |ui| {
                ui.set_min_width(LABEL_WIDTH);
                ui.label(name).on_hover_text(help)
            });
            ui.push_id(name, field)
                .inner
                .labelled_by(label.inner.id)
                .on_hover_text(help)
        });
        row.inner
    }

    pub fn reading(&mut self, name: &str, help: &str, text: String) {
        self.row(name, help, |ui| ui.weak(text));
    }

    pub fn check(&mut self, name: &str, help: &str, value: &mut bool) -> bool {
        let field = self.row(name, help, |ui| ui.add(Checkbox::without_text(value)));
        field.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, true, *value, name));
        field.changed()
    }

    pub fn number<T: Numeric>(&mut self, name: &str, help: &str, value: &mut T, number: Number) {
        self.row(name, help, |ui| {
            guarded(ui, value, |ui, value| {
                ui.add(number.field(value).suffix(number.suffix()))
            })
        });
    }

    /// A range that starts above zero gets a logarithmic scale.
    pub fn slider<T: Numeric>(&mut self, name: &str, help: &str, value: &mut T, number: Number) {
        self.row(name, help, |ui| {
            ui.spacing_mut().slider_width = (ui.available_width() - 84.0).max(40.0);
            guarded(ui, value, |ui, value| {
                let range = T::from_f64(number.least)..=T::from_f64(number.most);
                let slider = Slider::new(value, range).logarithmic(number.least > 0.0);
                let slider = slider
                    .clamping(SliderClamping::Never)
                    .suffix(number.suffix());
                ui.add(slider.update_while_editing(false))
            })
        });
    }

    pub fn vector(&mut self, name: &str, help: &str, value: &mut Vec3, number: Number) {
        self.row(&format!("{name}, {}", number.unit), help, |ui| {
            let width = (ui.available_width() - 2.0 * ui.spacing().item_spacing.x - 8.0) / 3.0;
            let fields = ui.horizontal(|ui| {
                for (component, axis) in value.as_mut().iter_mut().zip(["X", "Y", "Z"]) {
                    let brief = |value: f64, _| format!("{}", (value * 1e3).round() / 1e3 + 0.0);
                    let field = guarded(ui, component, |ui, value| {
                        ui.add_sized([width, 20.0], number.field(value).custom_formatter(brief))
                    });
                    labelled(field, format_args!("{name} {axis}"))
                        .on_hover_text(format!("{axis}. {help}"));
                }
            });
            fields.response
        });
    }

    /// A checkbox, which when ticked gives `first` and leaves the rest to `edit`.
    pub fn optional<T>(
        &mut self,
        name: &str,
        help: &str,
        value: &mut Option<T>,
        first: T,
        edit: impl FnOnce(&mut Self, &mut T),
    ) {
        let mut is_set = value.is_some();
        if self.check(name, help, &mut is_set) {
            *value = is_set.then_some(first);
        }
        if let Some(value) = value {
            edit(self, value);
        }
    }

    /// Gives the index of an option that was clicked, unless it was the one `chosen` already.
    pub fn choice(
        &mut self,
        name: &str,
        help: &str,
        options: &[&str],
        chosen: usize,
    ) -> Option<usize> {
        let mut clicked = chosen;
        self.row(name, help, |ui| {
            let buttons = ui.horizontal(|ui| {
                for (index, option) in options.iter().enumerate() {
                    ui.selectable_value(&mut clicked, index, *option)
                        .on_hover_text(help);
                }
            });
            buttons.response
        });
        (clicked != chosen).then_some(clicked)
    }

    /// As [`choice`](Self::choice), for more options than fit in a row.
    pub fn list(
        &mut self,
        name: &str,
        help: &str,
        options: &[&str],
        chosen: usize,
    ) -> Option<usize> {
        let mut clicked = chosen;
        self.row(name, help, |ui| {
            ComboBox::from_id_salt(name).show_index(ui, &mut clicked, options.len(), |i| options[i])
        });
        (clicked != chosen).then_some(clicked)
    }

    /// Gives a new name once it has been typed in whole.
    pub fn name(&mut self, help: &str, current: &str) -> Option<String> {
        let id = self.ui.id().with(("name", current));
        let mut text =
            (self.ui.data_mut(|data| data.remove_temp(id))).unwrap_or_else(|| current.to_owned());
        let field = self.row("Name", help, |ui| {
            ui.add(TextEdit::singleline(&mut text).id(id))
        });
        if field.has_focus() {
            self.ui.data_mut(|data| data.insert_temp(id, text.clone()));
        }
        let is_cancelled = self.ui.input(|input| input.key_pressed(egui::Key::Escape));
        (field.lost_focus() && !is_cancelled && text != current).then_some(text)
    }

    pub fn placement(&mut self, position: &mut Vec3, rotation: &mut Vec3) {
        self.vector(
            "Position",
            "Where the model's origin is.",
            position,
            Number::METRES,
        );
        let help = "About the world's X, then Y, then Z. Whole turns count: 360 is a somersault.";
        self.vector("Rotation", help, rotation, Number::DEGREES);
    }

    pub fn scale(&mut self, scale: &mut f32) {
        let number = Number::new("×", f64::from(*scale) * 0.005).within(1e-6, 1e6);
        self.number(
            "Scale",
            "Multiplies the model's size. Regions and poses stay as they are.",
            scale,
            number,
        );
    }

    pub fn friction(&mut self, friction: &mut f32) {
        let help = "Coulomb's coefficient, for simulated contact. Two surfaces average theirs.";
        self.slider("Friction", help, friction, Number::SHARE.within(0.0, 2.0));
    }

    pub fn primitive(&mut self, primitive: &mut Primitive) {
        let mut length =
            |name, help, value: &mut f32| self.number(name, help, value, Number::LENGTH);
        match primitive {
            Primitive::Sphere { radius } => length("Radius", "Half its width.", radius),
            Primitive::Capsule {
                radius,
                length: middle,
            } => {
                length("Radius", "Half its width.", radius);
                length("Length", "Without the round ends.", middle);
            }
            Primitive::Torus {
                major_radius,
                minor_radius,
            } => {
                length(
                    "Ring radius",
                    "From the centre to the middle of the tube.",
                    major_radius,
                );
                length("Tube radius", "Half the tube's width.", minor_radius);
            }
            Primitive::Sheet { size } => {
                length("Width", "Along X.", &mut size.x);
                length("Depth", "Along Z.", &mut size.y);
            }
            Primitive::Cuboid { size } => self.vector("Size", "Each side.", size, Number::LENGTH),
            _ => {}
        }
    }
}
