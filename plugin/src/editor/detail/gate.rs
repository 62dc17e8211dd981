//! The guitar's level over the last seconds, against a gate's threshold.

use egui::Ui;

use crate::editor::context::EditorContext;
use crate::editor::graph::Graph;
use crate::editor::meters::{GATE_HISTORY_S, GATE_RANGE_DB, Meter};
use crate::editor::theme;

pub fn show(ui: &Ui, context: &mut EditorContext) {
    let place = ui.available_rect_before_wrap();
    if place.height() <= 56.0 {
        return;
    }
    let milliseconds = 1e3 * f64::from(GATE_HISTORY_S);
    let graph = Graph::new(ui, place, false, milliseconds, GATE_RANGE_DB.map(f64::from));
    for db in [-20.0, -50.0, -80.0] {
        graph.mark_y(ui, db, &format!("{db} dB"));
    }
    graph.mark_x(ui, 0.05 * milliseconds, &format!("{GATE_HISTORY_S} s ago"));
    graph.mark_x(ui, 0.98 * milliseconds, "now");
    let threshold_db = f64::from(context.meters.threshold_db);
    graph.line([[0.0, threshold_db], [milliseconds, threshold_db]], 2.0, theme::EMBER);
    graph.legend_at_left("The gate opens while your guitar is over this line", theme::EMBER);
    context.meters.place(Meter::GateHistory, graph.area);
}
