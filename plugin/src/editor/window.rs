//! The editor in a host's window.

use egui::{Context, Ui};
use keyboard_types::NamedKey::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::prelude::{ParamPtr, ResizeHint};
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp,
};

use super::desk::{Gesture, Host};
use super::{Editor, SMALLEST_SIZE};

pub type Window = EguiEditor<Editor>;

pub fn window(editor: Editor) -> Option<Window> {
    let state = EguiEditorState::from_size(LogicalSize::<f32>::from(editor.opening_size()), 1.0);
    let watched = state.clone();
    let _ = editor.desk.shared.presence.set(Box::new(move || watched.is_open()));
    let settings = EguiNiceSettings::new()
        .with_resize_hint(ResizeHint::resizable().with_min_logical_size(SMALLEST_SIZE.into()));
    nice_plug_egui::create_egui_editor(state, Default::default(), settings, editor)
}

/// Kept in the window's own memory: the context holds the plugin, so an editor that held the
/// context would keep the plugin alive for ever.
#[derive(Clone)]
struct InWindow(GuiContext);

impl Host for InWindow {
    fn tell(&self, parameter: ParamPtr, gesture: Gesture) {
        // SAFETY: the parameter belongs to the plugin that this context keeps alive.
        unsafe {
            match gesture {
                Gesture::Begin => self.0.raw_begin_set_parameter(parameter),
                Gesture::Move(travel) => self.0.raw_set_parameter_normalized(parameter, travel),
                Gesture::End => self.0.raw_end_set_parameter(parameter),
            }
        }
    }
}

impl NiceEguiApp for Editor {
    fn build(
        &mut self,
        context: Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        context.data_mut(|it| it.insert_temp(egui::Id::NULL, InWindow(host)));
        self.open(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        self.desk.host =
            ui.data(|it| it.get_temp::<InWindow>(egui::Id::NULL)).map(|it| Box::new(it) as _);
        self.show(ui);
        self.desk.host = None;
        // The space bar and the host's other shortcuts stay the host's.
        let browsing = KeyCapture::CaptureKeys(
            [ArrowUp, ArrowDown, ArrowLeft, ArrowRight].map(Key::Named).into(),
        );
        frame.set_key_capture(if ui.ctx().egui_wants_keyboard_input() {
            KeyCapture::CaptureAll
        } else {
            browsing
        });
    }
}
