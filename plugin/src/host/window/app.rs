//! Drawing the editor, on the window's thread.

use crossbeam_utils::atomic::AtomicCell;
use egui_baseview::baseview::HandlerError;
use egui_baseview::{Key, KeyCapture};
use keyboard_types::NamedKey::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp};
use parking_lot::Mutex;

use super::native::{self, NativeWindow};
use crate::editor::{self, Editor, Keys};
use crate::instance::Instance;

/// The editor outlives its windows, so that it opens again as it was, and a fit goes on.
pub struct SharedEditor {
    /// Made when it is first drawn: most instances in a project never are.
    editor: Mutex<Option<Editor>>,
    pub instance: Instance,
    /// In points. The user is dragging the corner, and the host has yet to be asked.
    pub wanted_size: AtomicCell<Option<[f32; 2]>>,
}

impl SharedEditor {
    pub fn new(instance: Instance) -> Self {
        Self { editor: Mutex::new(None), instance, wanted_size: None.into() }
    }

    pub fn hide(&self) {
        self.instance.monitor.set_watched(false);
        // A host may close the window from inside a call that a frame made.
        if let Some(Some(editor)) = self.editor.try_lock().as_deref_mut() {
            editor.hide();
        }
    }
}

pub struct App {
    shared: std::sync::Arc<SharedEditor>,
    after_frame: Box<dyn Fn() + Send>,
    native: Option<NativeWindow>,
    /// The keys that the editor wanted when it was last drawn.
    keys: Keys,
    has_panicked: bool,
}

impl App {
    pub fn new(
        shared: std::sync::Arc<SharedEditor>,
        after_frame: impl Fn() + Send + 'static,
    ) -> Self {
        let after_frame = Box::new(after_frame);
        Self { shared, after_frame, native: None, keys: Keys::None, has_panicked: false }
    }

    fn draw(&mut self, ui: &mut egui::Ui) {
        let wishes = self.shared.editor.lock().as_mut().map(|editor| editor.show(ui));
        let Some(wishes) = wishes else { return };
        self.keys = wishes.keys;
        match wishes.size {
            Some(size) if native::HAS_OWN_THREAD => self.shared.wanted_size.store(Some(size)),
            // A host answers by resizing the window, which cannot be done in the middle of a frame.
            // This way the window library asks once the frame is over.
            Some(size) => ui.ctx().send_viewport_cmd(egui::ViewportCommand::InnerSize(size.into())),
            None => {}
        }
    }
}

impl egui_baseview::App for App {
    fn build(
        &mut self,
        context: egui::Context,
        frame: &mut egui_baseview::Frame,
    ) -> Result<(), HandlerError> {
        let SharedEditor { editor, instance, .. } = &*self.shared;
        let open = || {
            editor.lock().get_or_insert_with(|| Editor::new(instance.clone(), None)).open(&context);
            NativeWindow::of(frame.baseview_window())
        };
        let native = instance.fault.guard(open);
        (self.has_panicked, self.native) = (native.is_none(), native.flatten());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut egui_baseview::Frame) {
        // Some hosts hide the window and never close it. With no further frame asked for, nothing
        // is drawn until the system exposes the window again.
        if self.native.as_ref().is_some_and(|native| !native.is_visible()) {
            return self.shared.hide();
        }
        let (fault, keys_before) = (self.shared.instance.fault.clone(), self.keys);
        if self.has_panicked || fault.guard(|| self.draw(ui)).is_none() {
            (self.has_panicked, self.keys) = (true, Keys::None);
            editor::show_fault(ui, &fault);
        }
        fault.guard(|| {
            self.native.iter_mut().for_each(|native| native.share_keys([keys_before, self.keys]));
            (self.after_frame)();
        });
        frame.set_key_capture(match self.keys {
            Keys::None => KeyCapture::IgnoreAll,
            Keys::Arrows => KeyCapture::CaptureKeys(
                [ArrowUp, ArrowDown, ArrowLeft, ArrowRight].map(Key::Named).into(),
            ),
            Keys::All => KeyCapture::CaptureAll,
        });
    }
}
