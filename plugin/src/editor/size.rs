//! The window's size. The editor is laid out for the usual one, and zoomed to fit any other.

use brasa_formats::home::Home;
use brasa_formats::preferences::Preferences;
use egui::accesskit::Role;
use egui::{CursorIcon, Pos2, Rect, Sense, Stroke, Ui, Vec2, vec2};

use super::context::EditorContext;
use super::{theme, widgets};

pub const USUAL_SIZE: [f32; 2] = [1120.0, 700.0];
pub const SMALLEST_SIZE: [f32; 2] = [896.0, 560.0];
pub const LARGEST_SIZE: [f32; 2] = [5000.0, 5000.0];
/// The zoom is rounded to this, since glyphs are rasterised anew for each zoom.
const ZOOM_STEP: f32 = 0.025;
const REST_S: f64 = 0.5;
/// Room for the window's frame and title, and for the bar that a host puts over a plugin.
const FRAME_SIZE: Vec2 = vec2(16.0, 70.0);

/// The largest at which a layout of the usual size fits a window of `size`.
pub fn zoom_for(size: [f32; 2]) -> f32 {
    let fit = (Vec2::from(size) / Vec2::from(USUAL_SIZE)).min_elem();
    ZOOM_STEP * (fit / ZOOM_STEP + 0.05).floor().max(10.0)
}

/// The size that the user last gave the window.
pub fn opening_size(home: &Home) -> [f32; 2] {
    let size = Preferences::load(home).ok().and_then(|preferences| preferences.window_size);
    [0, 1]
        .map(|axis| size.unwrap_or(USUAL_SIZE)[axis].clamp(SMALLEST_SIZE[axis], LARGEST_SIZE[axis]))
}

#[derive(Default)]
pub struct SizeMemory {
    size: Vec2,
    changed_s: f64,
    /// The size that the window opened with, or that was last saved.
    kept: Option<Vec2>,
    has_been_fitted: bool,
}

impl SizeMemory {
    /// Returns a smaller size for a window that has opened too large for its screen.
    pub fn fit_to_screen(&mut self, ui: &Ui, size: Vec2, zoom: f32) -> Option<[f32; 2]> {
        let screen = ui.input(|input| input.viewport().monitor_size)?;
        if std::mem::replace(&mut self.has_been_fitted, true) {
            return None;
        }
        let room = zoom * screen - FRAME_SIZE;
        let share = (room / (zoom * size)).min_elem();
        (share < 1.0).then(|| (share * zoom * size).floor().max(SMALLEST_SIZE.into()).into())
    }

    /// Saves the size once it has stopped changing.
    pub fn remember(&mut self, ui: &Ui, size: Vec2, context: &mut EditorContext) {
        let size = size.round();
        if std::mem::replace(&mut self.size, size) != size {
            self.changed_s = context.now;
        }
        if context.now - self.changed_s < REST_S {
            ui.ctx().request_repaint_after_secs(REST_S as f32);
        } else if self.kept.replace(size).is_some_and(|kept| kept != size) {
            context.prefer(move |preferences| preferences.window_size = Some(size.into()));
        }
    }
}

/// Returns the size that the user chose.
pub fn zoom_menu(ui: &mut Ui, zoom: f32) -> Option<[f32; 2]> {
    let menu = ui.menu_button(format!("Zoom {:.0}%", 100.0 * zoom), |ui| {
        let is_chosen = |percent: &f32| ui.button(format!("Zoom to {percent}%")).clicked();
        [80.0, 90.0, 100.0, 125.0, 150.0, 200.0].into_iter().filter(is_chosen).last()
    });
    widgets::named(menu.response, Role::Button, "Zoom");
    menu.inner?.map(|percent| USUAL_SIZE.map(|length| length * percent / 100.0))
}

/// Not every host gives a plugin's window a frame to drag. Returns the size that the user wants.
pub fn resize_corner(ui: &mut Ui, whole: Rect, zoom: f32) -> Option<[f32; 2]> {
    let corner = Rect::from_min_max(whole.max - vec2(14.0, 14.0), whole.max);
    let response = widgets::named(ui.allocate_rect(corner, Sense::DRAG), Role::Button, "Resize")
        .on_hover_cursor(CursorIcon::ResizeNwSe);
    for inset in [5.0, 9.0] {
        ui.painter().line_segment(
            [whole.max - vec2(inset, 1.0), whole.max - vec2(1.0, inset)],
            Stroke::new(1.0, theme::DIM),
        );
    }
    // egui ends a drag when the pointer leaves the window, which is where this one goes.
    let moved_to = |event: &egui::Event| {
        if let egui::Event::PointerMoved(to) = event { Some(*to * zoom) } else { None }
    };
    let (is_down, pointer) = ui.input(|input| {
        (input.pointer.primary_down(), input.events.iter().rev().find_map(moved_to))
    });
    let last = ui.data(|memory| memory.get_temp::<Pos2>(response.id));
    let Some(last) =
        last.or(response.interact_pointer_pos().map(|at| at * zoom)).filter(|_| is_down)
    else {
        ui.data_mut(|memory| memory.remove::<Pos2>(response.id));
        return None;
    };
    let pointer = pointer.unwrap_or(last);
    ui.data_mut(|memory| memory.insert_temp(response.id, pointer));
    (pointer != last).then(|| (pointer + vec2(7.0, 7.0)).round().max(SMALLEST_SIZE.into()).into())
}
