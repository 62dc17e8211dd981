//! A body's response, with a handle on each section.

use brasa_capture::RATE;
use brasa_capture::analysis::audible_hertz;
use brasa_dsp::body::{Body, MOST_PEAKS, Peak};
use brasa_formats::body::BodyFile;
use brasa_formats::home::new_file_for;
use egui::accesskit::Role;
use egui::{Key, Rect, Response, Sense, Stroke, Ui, Vec2};

use crate::editor::context::EditorContext;
use crate::editor::graph::Graph;
use crate::editor::{keyboard, theme, widgets};
use crate::store::{Edit, Place};

#[derive(Default)]
pub struct BodyView {
    /// The body under the pointer, which is ahead of the one that the store has.
    editing: Option<Body>,
    /// It holds still during a drag.
    range_db: [f64; 2],
}

pub fn heading(ui: &mut Ui, context: &EditorContext) {
    if let (true, Some(file)) = (ui.button("Save body").clicked(), context.loadout().body.clone()) {
        let home = context.instance.home.clone();
        context.run_and_report(move || {
            let path = new_file_for(&home.bodies(), &file.name, "brasa")?;
            Ok(file.save(&path).map(|()| format!("Saved {}", path.display()))?)
        });
    }
    ui.weak("Drag a dot; scroll on it for width; right-click removes it. Double-click adds one.");
}

impl BodyView {
    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        let Some(file) = context.loadout().body.clone() else { return };
        let before = self.editing.take().unwrap_or_else(|| (*file.body).clone());
        let curve: Vec<_> = audible_hertz(500)
            .map(|hertz| [hertz, before.response_db(hertz, RATE) - before.gain_db])
            .collect();
        let target = file.target.iter().map(|point| [point[0], point[1] - before.gain_db]);
        let is_dragging = ui.input(|input| input.pointer.is_decidedly_dragging());
        if !is_dragging || self.range_db == [0.0; 2] {
            let levels = curve
                .iter()
                .copied()
                .chain(target.clone())
                .map(|point| point[1])
                .chain(before.peaks.iter().map(|peak| peak.db));
            self.range_db = levels
                .fold([-15.0, 25.0], |[low, high], db| [(db - 5.0).min(low), (db + 8.0).max(high)]);
        }
        let graph = Graph::spectrum(ui, ui.available_rect_before_wrap(), self.range_db);
        graph.line(target, 1.3, theme::SKY);
        graph.line(curve, 2.0, theme::EMBER);
        graph.legend(
            &[("Body", theme::EMBER), ("Measured", theme::SKY)]
                [..1 + usize::from(!file.target.is_empty())],
        );

        let after = handles(ui, &graph, before.clone());
        if after != before {
            let edited = BodyFile { body: after.clone().into(), ..file };
            context.edit(Edit::change(Place::Body, |loadout| loadout.body = Some(edited)));
        }
        self.editing = (is_dragging || after != before).then_some(after);
    }
}

fn handles(ui: &mut Ui, graph: &Graph, mut body: Body) -> Body {
    let backdrop =
        widgets::named(ui.allocate_rect(graph.area, Sense::click()), Role::Button, "Body response");
    let is_entered = |response: &Response| {
        response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    };
    let clicked = backdrop.interact_pointer_pos().filter(|_| backdrop.double_clicked());
    let added = clicked.or(is_entered(&backdrop).then(|| graph.area.center()));
    if let Some(point) = added.filter(|_| body.peaks.len() < MOST_PEAKS) {
        let [hertz, db] = graph.value_at(point);
        body.peaks.push(Peak { hertz, db, bandwidth_hertz: hertz / 8.0 }.held());
    }
    let mut number = 0;
    body.peaks.retain_mut(|peak| {
        number += 1;
        let centre = graph.position([peak.hertz, peak.db]);
        let response = ui.interact(
            Rect::from_center_size(centre, Vec2::splat(16.0)),
            egui::Id::unique(("section", number)),
            Sense::click_and_drag(),
        );
        let response = widgets::named(response, Role::Button, &format!("Section {number}"));
        let radius = if response.hovered() || response.dragged() { 6.5 } else { 4.5 };
        graph.painter.circle(centre, radius, theme::WELL, Stroke::new(1.8, theme::TEXT));
        // The arrows move it, or with Shift change its width, and Enter removes it.
        let nudged = Some(4.0 * keyboard::arrows_on(ui, &response)).filter(|by| *by != Vec2::ZERO);
        let dragged = response.interact_pointer_pos().filter(|_| response.dragged());
        if let Some(by) = nudged.filter(|_| ui.input(|input| input.modifiers.shift)) {
            let bandwidth_hertz = peak.bandwidth_hertz * f64::from((by.x - by.y) / 40.0).exp();
            *peak = Peak { bandwidth_hertz, ..*peak }.held();
        } else if let Some(point) = dragged.or(nudged.map(|by| centre + by)) {
            let [hertz, db] = graph.value_at(point);
            *peak = Peak { hertz, db, bandwidth_hertz: peak.bandwidth_hertz * hertz / peak.hertz }
                .held();
        } else if response.hovered() {
            let wheel = f64::from(ui.input(|input| input.smooth_scroll_delta.y));
            *peak = Peak { bandwidth_hertz: peak.bandwidth_hertz * (wheel / 200.0).exp(), ..*peak }
                .held();
        }
        !is_entered(&response)
            && !response
                .on_hover_text(format!(
                    "{:.0} Hz, {:+.1} dB, {:.0} Hz wide",
                    peak.hertz, peak.db, peak.bandwidth_hertz
                ))
                .secondary_clicked()
    });
    body
}
