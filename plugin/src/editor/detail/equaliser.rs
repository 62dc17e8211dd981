//! An equaliser's curve over the output's spectrum, with a dot on each band that can be dragged.

use brasa_capture::analysis::audible_hertz;
use brasa_dsp::block::{Kind, Role};
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::Control;
use egui::{Id, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2, accesskit, vec2};

use crate::editor::context::EditorContext;
use crate::editor::graph::Graph;
use crate::editor::rack::{self, Unit};
use crate::editor::{grip, keyboard, theme, widgets};

const RANGE_DB: [f64; 2] = [-18.0, 18.0];
/// What one press of an arrow does.
const KEY_OCTAVES: f64 = 1.0 / 12.0;
const KEY_DB: f64 = 0.5;
const KEY_DOUBLINGS_OF_Q: f64 = 0.25;
const SCROLL_POINTS_TO_DOUBLE_Q: f64 = 160.0;

pub struct Curve {
    block: BlockId,
    kind: &'static Kind,
    db_at: fn(&[f32], f64) -> f64,
}

impl Curve {
    /// `None` unless the unit is an equaliser.
    pub fn of(unit: &Unit) -> Option<Self> {
        let kind = unit.kind?;
        Some(Self { block: unit.id.block()?, kind, db_at: kind.curve? })
    }

    pub fn show(&self, ui: &mut Ui, context: &mut EditorContext, unit: &Unit) {
        let Some(graph) = super::spectrum_graph(ui, context, RANGE_DB) else { return };
        let values = self.block.values(self.kind, context.settings());
        let values = &values[..self.kind.parameters.len()];
        let is_heard = rack::is_heard(unit, context);
        let colour = if is_heard { theme::EMBER } else { theme::FAINT };
        graph.line(
            audible_hertz(300).map(|hertz| [hertz, (self.db_at)(values, hertz)]),
            2.0,
            colour,
        );
        graph.legend(&[(&unit.title, colour), ("Output", theme::DIM)]);
        for band in (0..values.len()).filter_map(|place| self.band_from(place)) {
            band.show(ui, &graph, context);
        }
    }

    /// The band whose first parameter is at this place.
    fn band_from(&self, place: usize) -> Option<Band> {
        let control = |place: usize, role| {
            let has_role = self.kind.parameters.get(place)?.role == role;
            self.block.control(place).filter(|_| has_role)
        };
        Some(Band {
            hertz: control(place, Role::BandHertz)?,
            gain: control(place + 1, Role::BandGain)?,
            q: control(place + 2, Role::BandQ),
        })
    }
}

struct Band {
    hertz: Control,
    gain: Control,
    /// A shelf has none.
    q: Option<Control>,
}

impl Band {
    fn show(&self, ui: &Ui, graph: &Graph, context: &mut EditorContext) {
        let centre =
            graph.position([self.hertz, self.gain].map(|own| context.value_of(own).into()));
        let area = Rect::from_center_size(centre, Vec2::splat(22.0));
        let response = ui.interact(area, Id::unique(("band", self.gain)), Sense::click_and_drag());
        let name = format!("{} band", context.name_of(self.gain));
        let response = widgets::named(response, accesskit::Role::Button, &name);
        self.follow_drag(&response, graph, context);
        self.follow_keys_and_wheel(ui, &response, context);
        let is_in_hand = response.hovered() || response.dragged() || response.has_focus();
        self.paint(graph, centre, context, is_in_hand);
    }

    fn follow_drag(&self, response: &Response, graph: &Graph, context: &mut EditorContext) {
        if response.drag_started() {
            context.begin_drag(&[self.hertz, self.gain]);
        }
        if response.drag_delta() != Vec2::ZERO
            && let Some(pointer) = response.interact_pointer_pos()
        {
            let [hertz, db] = graph.value_at(pointer);
            let moves = [(self.hertz, hertz), (self.gain, db)];
            let moves = moves.map(|(own, value)| (own, context.dial(own).setting_for(value)));
            context.drag_pair_to(moves);
        }
        if response.drag_stopped() {
            context.end_drag();
        }
    }

    /// The arrows move it, or with Shift change its Q as the wheel does. A double click flattens it.
    fn follow_keys_and_wheel(&self, ui: &Ui, response: &Response, context: &mut EditorContext) {
        let arrows = keyboard::arrows_on(ui, response);
        let [right, up] = [arrows.x, -arrows.y].map(f64::from);
        let mut doublings_of_q = 0.0;
        if response.double_clicked() {
            change(context, self.gain, |_| 0.0);
        } else if ui.input(|input| input.modifiers.shift) {
            doublings_of_q = KEY_DOUBLINGS_OF_Q * (right + up);
        } else if right != 0.0 {
            change(context, self.hertz, |hertz| hertz * (KEY_OCTAVES * right).exp2());
        } else if up != 0.0 {
            change(context, self.gain, |db| db + KEY_DB * up);
        }
        // A gesture of the wheel would end that of a drag.
        if response.hovered() && !response.dragged() {
            doublings_of_q += f64::from(grip::wheel(ui)) / SCROLL_POINTS_TO_DOUBLE_Q;
        }
        if let Some(control) = self.q.filter(|_| doublings_of_q != 0.0) {
            change(context, control, |q| q * doublings_of_q.exp2());
        }
    }

    /// With its name, or while it is in hand with its values.
    fn paint(&self, graph: &Graph, centre: Pos2, context: &EditorContext, is_in_hand: bool) {
        let radius = if is_in_hand { 8.0 } else { 6.0 };
        graph.painter.circle(centre, radius, theme::WELL, Stroke::new(2.0, theme::TEXT));
        let text = if is_in_hand {
            let controls = [self.hertz, self.gain].into_iter().chain(self.q);
            controls.map(|control| context.text_of(control)).collect::<Vec<_>>().join("   ")
        } else {
            context.dial(self.gain).label().into()
        };
        let galley = graph.painter.layout_no_wrap(text, theme::font(12.0), theme::TEXT);
        // On the side that is away from the curve, if there is room.
        let away = vec2(0.0, if context.value_of(self.gain) < -0.5 { 19.0 } else { -19.0 });
        let room = graph.area.shrink2(0.5 * galley.size());
        let fits = room.y_range().contains(centre.y + away.y);
        let middle = room.clamp(if fits { centre + away } else { centre - away });
        let label = Rect::from_center_size(middle, galley.size());
        graph.painter.rect_filled(label.expand2(vec2(3.0, 0.0)), 3.0, theme::WELL);
        graph.painter.galley(label.min, galley, theme::TEXT);
    }
}

/// `to` takes and gives a value in the parameter's own unit.
fn change(context: &mut EditorContext, control: Control, to: impl Fn(f64) -> f64) {
    let value = to(context.value_of(control).into());
    context.set(control, context.dial(control).setting_for(value));
}
