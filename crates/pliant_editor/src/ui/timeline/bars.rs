//! A body's simulated spans and pins, each on a line of its own.

use egui::{CursorIcon, PointerButton, Rect, Sense, Stroke, StrokeKind, Ui};
use pliant_core::Track;

use super::{Drag, Sheet};
use crate::{
    ItemId,
    session::{Bar, Clock},
    ui::{Command, labelled, menu, theme},
};

const HEIGHT: f32 = 16.0;
const GRIP_WIDTH: f32 = 10.0;

/// In seconds. `None` is no end on that side.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    from: Option<f64>,
    until: Option<f64>,
}

#[derive(Clone, Copy, Debug, Hash)]
pub(super) enum Part {
    Middle,
    Start,
    End,
}

impl Extent {
    fn of(bar: Bar, track: &Track) -> Option<Self> {
        let (from, until) = match bar {
            Bar::Simulated(index) => track.simulate.get(index).map(|s| (Some(s.from), s.until))?,
            Bar::Pin(index) => track.pins.get(index).map(|pin| (pin.from, pin.until))?,
        };
        Some(Self { from, until })
    }

    pub fn write(self, bar: Bar, track: &mut Track) -> Option<()> {
        match bar {
            Bar::Simulated(index) => {
                let span = track.simulate.get_mut(index)?;
                (span.from, span.until) = (self.from.unwrap_or_default(), self.until);
            }
            Bar::Pin(index) => {
                let pin = track.pins.get_mut(index)?;
                (pin.from, pin.until) = (self.from, self.until);
            }
        }
        Some(())
    }

    /// With `part` dragged to `time`, which is `shift` from where it was taken. An end that is
    /// dragged out of the scene is no end.
    pub fn dragged(self, part: Part, time: f64, shift: f64, duration: f64) -> Self {
        let (start, gap) = (self.from.unwrap_or_default(), Clock::FINE_STEP);
        let moved = |time: f64| ((time + shift.max(-start)) * 1e6).round() / 1e6;
        let (from, until) = match part {
            Part::Middle => (Some(moved(start)), self.until.map(moved)),
            Part::Start => (
                Some(time.min(self.until.unwrap_or(duration) - gap)),
                self.until,
            ),
            Part::End => (
                self.from,
                Some(time.max(start + gap)).filter(|&end| end <= duration),
            ),
        };
        let from = from.filter(|&from| from > 0.0);
        Self { from, until }
    }
}

impl Sheet<'_> {
    pub(super) fn bars(&mut self, ui: &mut Ui, item: ItemId) {
        let Some(track) = self.session.document.body(item).map(|body| &body.track) else {
            return;
        };
        let spans =
            (0..track.simulate.len()).map(|index| (Bar::Simulated(index), "simulated".to_owned()));
        let pins = (track.pins.iter().enumerate())
            .map(|(index, pin)| (Bar::Pin(index), format!("pin: {}", pin.region)));
        let bars: Vec<_> = (spans.chain(pins))
            .filter_map(|(bar, name)| Some((bar, name, Extent::of(bar, track)?)))
            .collect();
        for (bar, name, extent) in bars {
            self.bar(ui, item, bar, &name, extent);
        }
    }

    fn bar(&mut self, ui: &mut Ui, item: ItemId, bar: Bar, name: &str, extent: Extent) {
        let color = if matches!(bar, Bar::Pin(_)) {
            theme::REGION
        } else {
            theme::SIMULATED
        };
        let lane = self.line(ui, HEIGHT, &format!("   {name}"), color);
        let from = self.axis.x(extent.from.unwrap_or_default());
        let until = extent
            .until
            .map_or(lane.right() - GRIP_WIDTH, |time| self.axis.x(time));
        let body = Rect::from_x_y_ranges(from..=until.max(from), lane.shrink(2.0).y_range());
        let grip = |x: f32| {
            Rect::from_x_y_ranges(x - GRIP_WIDTH / 2.0..=x + GRIP_WIDTH / 2.0, lane.y_range())
        };

        for (part, area, cursor) in [
            (Part::Middle, body, CursorIcon::Grab),
            (Part::Start, grip(from), CursorIcon::ResizeHorizontal),
            (Part::End, grip(until), CursorIcon::ResizeHorizontal),
        ] {
            let id = ui.id().with((item, bar, part));
            let response = ui.interact(area.intersect(lane), id, Sense::click_and_drag());
            let response =
                labelled(response, format_args!("{part:?} of {name}")).on_hover_cursor(cursor);
            let is_dragged = response.drag_started_by(PointerButton::Primary);
            if is_dragged || response.clicked() || response.secondary_clicked() {
                self.session.select(Some(item));
                self.session.selection.bar = Some(bar);
            }
            if is_dragged {
                *self.drag = Some(Drag::Bar {
                    item,
                    bar,
                    part,
                    extent,
                });
            }
            response.context_menu(|ui| {
                menu::groups(ui, &[&[Command::Delete]], self.session, self.asked)
            });
        }

        let selection = &self.session.selection;
        let is_selected = selection.item == Some(item) && selection.bar == Some(bar);
        let edge = Stroke::new(1.0, if is_selected { theme::SELECTED } else { color });
        let painter = ui.painter_at(lane);
        painter.rect(
            body,
            3.0,
            color.gamma_multiply(0.55),
            edge,
            StrokeKind::Inside,
        );
        for x in [from + 1.5, until - 1.5] {
            painter.vline(x, body.y_range(), Stroke::new(3.0, edge.color));
        }
    }
}
