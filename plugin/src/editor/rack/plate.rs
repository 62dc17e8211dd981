//! The name plate of a slot, with arrows that step through the browser's list.

use egui::accesskit::Role;
use egui::{Align, Id, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};

use super::lettering::Lettering;
use crate::editor::context::{EditorContext, Intent, Wanted};
use crate::editor::slots::{name_in, title_of};
use crate::editor::{icons, spoken, theme, widgets, words};
use crate::store::Place;

pub fn show(
    ui: &mut Ui,
    place: Rect,
    context: &mut EditorContext,
    slot: Place,
    is_selected: bool,
    lettering: Option<Lettering>,
) {
    let title = title_of(slot);
    let edge =
        if is_selected { Stroke::new(2.0, theme::EMBER) } else { Stroke::new(1.0, theme::FAINT) };
    ui.painter().rect(place, 5.0, theme::WELL, edge, StrokeKind::Inside);
    context.drop_zones.push((place, Wanted::Slot(slot)));
    let middle = place.shrink2(vec2((0.08 * place.width()).max(24.0), 0.0));
    let [before, after] = [place.with_max_x(middle.left()), place.with_min_x(middle.right())];
    for (area, step) in [(before, -1), (middle, 0), (after, 1)] {
        let name =
            [format!("Previous for {title}"), format!("{title} slot"), format!("Next for {title}")];
        let response = ui.interact(area, Id::unique(("plate", title, step)), Sense::click());
        let response = widgets::named(response, Role::Button, &name[(step + 1) as usize]);
        let colour = if response.hovered() { theme::TEXT } else { theme::DIM };
        let response = match step {
            0 => {
                let name = name_in(context, slot).map(|name| words::gear_name(slot, name));
                spoken::set_value(&response, name.unwrap_or("Empty"));
                response.on_hover_text(name.unwrap_or("Choose one on the left"))
            }
            _ => {
                icons::triangle(ui.painter(), area.center(), step as f32 * Vec2::RIGHT, colour);
                response
            }
        };
        if response.clicked() {
            context.intents.push(if step == 0 {
                Intent::Select(slot)
            } else {
                Intent::Step(slot, step)
            });
        }
    }
    let (small, large) = middle.shrink2(vec2(0.0, 4.0)).split_top_bottom_at_fraction(0.36);
    let Some(name) = name_in(context, slot).map(|name| words::gear_name(slot, name)) else {
        widgets::wrapped_text(ui, small, title, 11.5, theme::DIM);
        return widgets::wrapped_text(
            ui,
            large,
            "Empty",
            (0.6 * large.height()).max(14.0),
            theme::FAINT,
        );
    };
    // What the name shares with its neighbours stands small above what is its own.
    let own = context.short_names.get(name).map_or(name, String::as_str);
    let shared = name.rfind(own).map_or("", |at| name[..at].trim_end_matches([' ', '_', '-']));
    let heading = match slot {
        _ if shared.is_empty() => title.into(),
        Place::Cabinet(side) => format!("{}: {shared}", ["A", "B"][side]),
        _ => shared.into(),
    };
    widgets::wrapped_text(ui, small, &heading, 11.5, theme::DIM);
    if lettering.is_some_and(|lettering| lettering.paint(ui, large, own, 32.0, theme::TEXT)) {
        return;
    }
    let size =
        (1.9 * large.width() / own.chars().count() as f32).min(0.72 * large.height()).max(13.0);
    widgets::text_end(ui, large, own, size.round(), theme::TEXT, Align::Center);
}
