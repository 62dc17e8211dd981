//! The window's events as egui's, and egui's answers to them: the cursor and the clipboard.

use std::sync::{Arc, LazyLock};
use std::time::Instant;

use baseview::dpi::{PhysicalPosition, PhysicalSize};
use baseview::{
    DropData, DropEffect, Event, EventStatus, MouseButton, MouseCursor, MouseEvent, ScrollDelta,
    WindowEvent,
};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{
    CursorIcon, Key, Modifiers, MouseWheelUnit, OutputCommand, PlatformOutput, PointerButton, Pos2,
    RawInput, Rect, vec2,
};
use keyboard_types::{KeyState, KeyboardEvent};

use crate::editor::{DroppedPath, Keys};

/// One clock for all windows: an editor outlives its window, and keeps times from the last one.
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

pub fn is_press(event: &Event) -> bool {
    matches!(event, Event::Mouse(MouseEvent::ButtonPressed { .. }))
}

/// `None` for a key that egui has no name for.
pub fn egui_key(event: &KeyboardEvent) -> Option<Key> {
    Key::from_name(&event.key.to_string())
}

pub struct Input {
    /// Positions in it are in pixels until it is taken, since the zoom may change before then.
    waiting: RawInput,
    has_news: bool,
    pointer: Pos2,
    modifiers: Modifiers,
    keys: Keys,
    cursor: CursorIcon,
    /// Made when it is first needed, since on X11 it has a thread.
    clipboard: Option<ClipboardContext>,
}

impl Default for Input {
    fn default() -> Self {
        Self {
            waiting: RawInput::default(),
            has_news: false,
            pointer: Pos2::ZERO,
            modifiers: Modifiers::NONE,
            keys: Keys::None,
            cursor: CursorIcon::Default,
            clipboard: None,
        }
    }
}

impl Input {
    pub fn has_news(&self) -> bool {
        self.has_news
    }

    /// Those that are passed on.
    pub fn keys(&self) -> Keys {
        self.keys
    }

    pub fn take(&mut self, size: PhysicalSize<u32>, pixels_per_point: f32) -> RawInput {
        let mut input = self.waiting.take();
        for event in &mut input.events {
            if let egui::Event::PointerMoved(pos) | egui::Event::PointerButton { pos, .. } = event {
                *pos = *pos / pixels_per_point;
            }
        }
        let size = vec2(size.width as f32, size.height as f32) / pixels_per_point;
        input.screen_rect = Some(Rect::from_min_size(Pos2::ZERO, size));
        input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point =
            Some(pixels_per_point);
        (input.time, self.has_news) = (Some(EPOCH.elapsed().as_secs_f64()), false);
        input
    }

    /// `keys` are those to pass on from now. Returns the cursor if it has changed.
    pub fn answer(&mut self, output: PlatformOutput, keys: Keys) -> Option<MouseCursor> {
        self.keys = keys;
        for command in output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.clipboard().map(|clipboard| clipboard.set_contents(text));
            }
        }
        let is_new = std::mem::replace(&mut self.cursor, output.cursor_icon) != self.cursor;
        is_new.then_some(match self.cursor {
            CursorIcon::Text => MouseCursor::Text,
            CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
            CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
            _ => MouseCursor::Default,
        })
    }

    fn clipboard(&mut self) -> Option<&mut ClipboardContext> {
        self.clipboard = self.clipboard.take().or_else(|| ClipboardContext::new().ok());
        self.clipboard.as_mut()
    }

    fn push(&mut self, event: egui::Event) {
        self.waiting.events.push(event);
    }

    pub fn hear(&mut self, event: Event) -> EventStatus {
        self.has_news = true;
        match event {
            Event::Mouse(event) => return self.mouse(event),
            Event::Keyboard(event) => return self.key(&event),
            Event::Window(event @ (WindowEvent::Focused | WindowEvent::Unfocused)) => {
                self.push(egui::Event::WindowFocused(matches!(event, WindowEvent::Focused)));
            }
            _ => {}
        }
        EventStatus::Captured
    }

    fn hold(&mut self, held: keyboard_types::Modifiers) {
        let mac_cmd = cfg!(target_os = "macos") && held.meta();
        let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() };
        let now =
            Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command };
        if std::mem::replace(&mut self.modifiers, now) != now {
            self.push(egui::Event::ModifiersChanged(now));
        }
    }

    fn point_at(&mut self, position: PhysicalPosition<f64>) {
        self.pointer = <[f32; 2]>::from(position.cast::<f32>()).into();
        self.push(egui::Event::PointerMoved(self.pointer));
    }

    fn mouse(&mut self, event: MouseEvent) -> EventStatus {
        let pressed = matches!(event, MouseEvent::ButtonPressed { .. });
        match event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.hold(modifiers);
                self.point_at(position);
            }
            MouseEvent::ButtonPressed { button, modifiers }
            | MouseEvent::ButtonReleased { button, modifiers } => {
                self.hold(modifiers);
                let button = match button {
                    MouseButton::Left => PointerButton::Primary,
                    MouseButton::Right => PointerButton::Secondary,
                    _ => return EventStatus::Ignored,
                };
                let (pos, modifiers) = (self.pointer, self.modifiers);
                self.push(egui::Event::PointerButton { pos, button, pressed, modifiers });
            }
            MouseEvent::WheelScrolled { delta, modifiers } => {
                self.hold(modifiers);
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                let (phase, source) = (egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
                let modifiers = self.modifiers;
                self.push(egui::Event::MouseWheel { unit, delta, modifiers, phase, source });
            }
            MouseEvent::DragEntered { position, data: DropData::Files(_), .. }
            | MouseEvent::DragMoved { position, data: DropData::Files(_), .. } => {
                self.point_at(position);
                self.waiting.hovered_files = vec![Default::default()];
                return EventStatus::AcceptDrop(DropEffect::Copy);
            }
            MouseEvent::DragDropped { position, data: DropData::Files(paths), .. } => {
                self.point_at(position);
                self.waiting.hovered_files.clear();
                let files = paths.into_iter().map(|path| Arc::new(DroppedPath(path)) as _);
                self.waiting.dropped_files.extend(files);
                return EventStatus::AcceptDrop(DropEffect::Copy);
            }
            MouseEvent::CursorLeft | MouseEvent::DragLeft => {
                self.waiting.hovered_files.clear();
                self.push(egui::Event::PointerGone);
            }
            _ => return EventStatus::Ignored,
        }
        EventStatus::Captured
    }

    fn key(&mut self, event: &KeyboardEvent) -> EventStatus {
        self.hold(event.modifiers);
        let (key, modifiers) = (egui_key(event), self.modifiers);
        let (pressed, is_wanted) = (event.state == KeyState::Down, self.keys.include(key));
        // A release is always passed on, or egui would take the key to be held for ever.
        if let Some(key) = key.filter(|_| is_wanted || !pressed) {
            let repeat = event.repeat;
            self.push(egui::Event::Key { key, physical_key: None, pressed, repeat, modifiers });
        }
        // Windows reports AltGr as Ctrl and Alt.
        let is_shortcut = modifiers.command && !modifiers.alt;
        let typed = match (&event.key, key) {
            _ if !pressed || !is_wanted => None,
            (_, Some(Key::C)) if is_shortcut => Some(egui::Event::Copy),
            (_, Some(Key::X)) if is_shortcut => Some(egui::Event::Cut),
            (_, Some(Key::V)) if is_shortcut => {
                self.clipboard().and_then(|own| own.get_contents().ok()).map(egui::Event::Paste)
            }
            (keyboard_types::Key::Character(text), _) if !is_shortcut => {
                Some(egui::Event::Text(text.clone()))
            }
            _ => None,
        };
        self.waiting.events.extend(typed);
        if is_wanted { EventStatus::Captured } else { EventStatus::Ignored }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clock_goes_on_from_one_window_to_the_next() {
        let time = |input: &mut Input| input.take(PhysicalSize::new(800, 500), 1.0).time.unwrap();
        let mut first = Input::default();
        time(&mut first);
        std::thread::sleep(std::time::Duration::from_millis(20));
        let closed = time(&mut first);
        assert!(time(&mut Input::default()) >= closed);
    }
}
