//! Colours and spacing. A colour means the same in the timeline and the viewport.

use egui::{Color32, CornerRadius, Stroke, Theme, Ui, Visuals, vec2};

pub const KEY: Color32 = Color32::from_gray(228);
pub const SELECTED: Color32 = Color32::from_rgb(255, 176, 46);
pub const PLAYHEAD: Color32 = Color32::from_rgb(84, 148, 255);
pub const SIMULATED: Color32 = Color32::from_rgb(170, 120, 235);
pub const REGION: Color32 = Color32::from_rgb(40, 200, 140);
pub const VELOCITY: Color32 = Color32::from_rgb(236, 72, 200);
pub const PROBLEM: Color32 = Color32::from_rgb(255, 100, 92);
pub const FLOPPY: Color32 = Color32::from_rgb(60, 170, 255);
pub const FIRM: Color32 = Color32::from_rgb(150, 70, 30);
pub const AXES: [Color32; 3] = [
    Color32::from_rgb(240, 60, 70),
    Color32::from_rgb(90, 190, 40),
    Color32::from_rgb(50, 120, 245),
];
/// Behind marks in the viewport, so that they show on any scene.
pub const OUTLINE: Color32 = Color32::from_black_alpha(150);
pub const PANEL: Color32 = Color32::from_rgb(38, 40, 45);
pub const WELL: Color32 = Color32::from_rgb(27, 28, 32);

pub fn apply(ui: &mut Ui) {
    let context = ui.ctx().clone();
    if context.global_style().visuals.panel_fill == PANEL {
        return;
    }
    let mut visuals = Visuals::dark();
    (
        visuals.panel_fill,
        visuals.window_fill,
        visuals.extreme_bg_color,
    ) = (PANEL, PANEL, WELL);
    visuals.selection.bg_fill = Color32::from_rgb(56, 100, 176);
    visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
    visuals.weak_text_color = Some(Color32::from_gray(155));
    visuals.slider_trailing_fill = true;
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.fg_stroke.color = Color32::from_gray(205);
    widgets.inactive.fg_stroke.color = Color32::from_gray(225);
    widgets.inactive.weak_bg_fill = Color32::from_rgb(62, 65, 72);
    widgets.inactive.bg_fill = widgets.inactive.weak_bg_fill;
    widgets.hovered.weak_bg_fill = Color32::from_rgb(80, 84, 93);
    for widget in [
        &mut widgets.inactive,
        &mut widgets.hovered,
        &mut widgets.active,
    ] {
        widget.corner_radius = CornerRadius::same(3);
    }
    // A field must not keep the keyboard through a drag somewhere else.
    context.options_mut(|options| {
        options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses
    });
    context.set_theme(Theme::Dark);
    context.global_style_mut(|style| {
        style.visuals = visuals;
        style.spacing.item_spacing = vec2(5.0, 4.0);
        style.spacing.button_padding = vec2(6.0, 2.0);
        style.spacing.interact_size.y = 20.0;
        style.spacing.tooltip_width = 300.0;
        style.interaction.selectable_labels = false;
    });
    ui.set_style(context.global_style());
}
