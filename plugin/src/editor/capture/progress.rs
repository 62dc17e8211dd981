//! Following a recording or a fit.

use egui::accesskit::Role;
use egui::{ProgressBar, RichText, Ui, vec2};

use crate::capturing::Control;
use crate::editor::context::{EditorContext, FRAME_S};
use crate::editor::meters::Meter;
use crate::editor::{spoken, theme, widgets};

/// What comes back from the gear.
pub fn level(ui: &mut Ui, context: &mut EditorContext) {
    ui.horizontal(|ui| {
        ui.weak("Coming back");
        let size = vec2(ui.available_width().min(620.0) - 70.0, 16.0);
        context.meters.place(Meter::Input, ui.allocate_space(size).1);
        if context.meters.has_clipped[Meter::Input as usize] {
            ui.colored_label(theme::FAULT, "Clipped");
        }
    });
}

/// Draws nothing and returns false unless a recording is being made.
pub fn recording(ui: &mut Ui, context: &mut EditorContext, control: &Control) -> bool {
    ui.ctx().request_repaint_after_secs(3.0 * FRAME_S);
    let Some(seconds) = control.seconds_left.load() else { return false };
    ui.label(RichText::new(format!("Recording: {:.0} s left", seconds.ceil())).size(44.0));
    level(ui, context);
    spoken::announce(&ui.weak("Keep this window open, and touch no knob."));
    true
}

/// In the middle of a page of its own. `note` goes under the bar.
pub fn show(ui: &mut Ui, context: &mut EditorContext, control: &Control, note: &str) {
    let ui = &mut widgets::within(
        ui,
        egui::Rect::from_center_size(ui.max_rect().center(), vec2(560.0, 220.0)),
    );
    ui.spacing_mut().item_spacing.y = 14.0;
    let is_recording = recording(ui, context, control);
    if !is_recording {
        let (done, doing) = control.watcher.progress();
        ui.label(RichText::new(format!("Making the model: {:.0}%", 100.0 * done)).size(44.0));
        widgets::named(
            ui.add(ProgressBar::new(done).text(doing.as_str())),
            Role::ProgressIndicator,
            "Progress",
        );
        spoken::announce(&ui.weak(note));
    }
    ui.horizontal(|ui| {
        if ui.button("Cancel").clicked() {
            control.cancel();
        }
        if !is_recording
            && ui.button("Finish now").on_hover_text("Keep the best model so far").clicked()
        {
            control.watcher.stop();
        }
    });
}
