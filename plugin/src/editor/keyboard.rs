//! Which keys the editor takes from its host, and showing where they go.

use egui::{EventFilter, Key, LayerId, Modifiers, Order, Response, Stroke, StrokeKind, Ui, Vec2};

use super::context::EditorContext;
use super::{scenes, theme};

/// The keys that the editor needs. All others are the host's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Keys {
    #[default]
    None,
    /// The user is stepping through a list. Tab leads on from there.
    Arrows,
    /// A control has the focus, and takes Enter, Escape, Delete and the scenes' numbers too.
    Navigation,
    /// The user is typing.
    All,
}

impl Keys {
    pub(super) fn wanted(ui: &Ui, context: &EditorContext) -> Self {
        match ui.memory(|memory| memory.focused()) {
            _ if ui.ctx().text_edit_focused() => Self::All,
            Some(_) => Self::Navigation,
            None if context.has_arrow_keys || context.preferences.keeps_keyboard => Self::Arrows,
            None => Self::None,
        }
    }

    /// `None` is a key that egui has no name for.
    pub fn include(self, key: Option<Key>) -> bool {
        match key {
            Some(Key::Tab | Key::ArrowUp | Key::ArrowDown | Key::ArrowLeft | Key::ArrowRight) => {
                self != Self::None
            }
            Some(Key::Enter | Key::Escape | Key::Delete) => {
                matches!(self, Self::Navigation | Self::All)
            }
            Some(key) if scenes::KEYS.contains(&key) => {
                matches!(self, Self::Navigation | Self::All)
            }
            _ => self == Self::All,
        }
    }
}

pub fn show_focus(ui: &Ui) {
    let focused = ui.memory(|memory| memory.focused()).filter(|_| !ui.ctx().text_edit_focused());
    if let Some(response) = focused.and_then(|id| ui.ctx().read_response(id)) {
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, response.id));
        for (width, colour) in [(4.0, theme::WELL), (2.0, theme::TEXT)] {
            let edge = Stroke::new(width, colour);
            painter.rect_stroke(response.interact_rect, 5.0, edge, StrokeKind::Middle);
        }
    }
}

/// Takes this frame's presses of the arrows. Right and down count up.
pub fn take_arrows(ui: &Ui, takes_sideways: bool) -> Vec2 {
    let count =
        |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as f32;
    let sideways =
        if takes_sideways { count(Key::ArrowRight) - count(Key::ArrowLeft) } else { 0.0 };
    Vec2::new(sideways, count(Key::ArrowDown) - count(Key::ArrowUp))
}

/// As `take_arrows`, while `response` has the focus, which the arrows then do not move.
pub fn arrows_on(ui: &Ui, response: &Response) -> Vec2 {
    if !response.has_focus() {
        return Vec2::ZERO;
    }
    let arrows =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    take_arrows(ui, true)
}
