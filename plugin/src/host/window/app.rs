//! Drawing the editor, on the window's thread.

use std::sync::Arc;

use baseview::WindowContext;
use crossbeam_utils::atomic::AtomicCell;
use keyboard_types::KeyboardEvent;
use parking_lot::Mutex;

use super::native::{self, NativeWindow};
use super::offered_keys::OfferedKeys;
use crate::dialog::{Attachment, Parent};
use crate::editor::{Change, Keys, Supervisor, WindowRequests};
use crate::instance::Instance;
use crate::window::View;

/// The editor outlives its windows, so that it opens again as it was, and a fit goes on.
pub struct SharedEditor {
    editor: Mutex<Supervisor>,
    pub instance: Instance,
    /// In points. The user is dragging the corner, and the host has yet to be asked.
    pub wanted_size: AtomicCell<Option<[f32; 2]>>,
    pub offered_keys: OfferedKeys,
}

impl SharedEditor {
    pub fn new(instance: Instance) -> Self {
        Self {
            editor: Mutex::new(Supervisor::new(instance.clone(), None)),
            instance,
            wanted_size: None.into(),
            offered_keys: OfferedKeys::default(),
        }
    }

    pub fn hide(&self) {
        self.instance.monitor.set_watched(false);
        self.offered_keys.set_wanted(Keys::None);
        // A host may close the window from inside a call that a frame made.
        if let Some(mut editor) = self.editor.try_lock() {
            editor.hide();
        }
    }
}

pub struct App {
    shared: Arc<SharedEditor>,
    after_frame: Box<dyn Fn() + Send>,
    native: Option<NativeWindow>,
    /// While this is kept, file dialogs open in front of the window.
    dialogs: Option<Attachment>,
    /// The keys that the editor wanted when it was last drawn.
    keys: Keys,
    is_hidden: bool,
    /// Set from the main thread.
    pub is_closing: Arc<AtomicCell<bool>>,
}

impl App {
    pub fn new(shared: Arc<SharedEditor>, after_frame: impl Fn() + Send + 'static) -> Self {
        Self {
            shared,
            after_frame: Box::new(after_frame),
            native: None,
            dialogs: None,
            keys: Keys::None,
            is_hidden: false,
            is_closing: Arc::default(),
        }
    }

    /// Some hosts hide the window and never close it.
    fn check_hidden(&mut self) -> bool {
        self.is_hidden = self.native.as_ref().is_some_and(|native| !native.is_visible());
        if self.is_hidden {
            self.shared.hide();
        }
        self.is_hidden
    }

    /// `keys` are those that the editor wants from now on.
    fn answer_host(&mut self, keys: Keys) {
        let before = std::mem::replace(&mut self.keys, keys);
        self.native.iter_mut().for_each(|native| native.share_keys([before, keys]));
        self.shared.offered_keys.set_wanted(keys);
        (self.after_frame)();
    }
}

impl View for App {
    fn open(&mut self, context: &egui::Context, window: &WindowContext) {
        self.dialogs = None;
        self.dialogs = self.shared.editor.lock().open(context, Parent::of(window));
        self.native = NativeWindow::of(window);
    }

    fn show(&mut self, ui: &mut egui::Ui, zoom: f32, _: &WindowContext) -> WindowRequests {
        if self.check_hidden() {
            return WindowRequests::default();
        }
        let mut requests = self.shared.editor.lock().show(ui, zoom);
        // Elsewhere the window library asks the host, once the frame is over.
        if let Some(size) = requests.size.take_if(|_| native::HAS_OWN_THREAD) {
            self.shared.wanted_size.store(Some(size));
        }
        self.answer_host(requests.keys);
        requests
    }

    fn poll(&mut self) -> Change {
        let was_hidden = self.is_hidden;
        if self.check_hidden() {
            return Change::Hidden;
        }
        self.answer_host(self.keys);
        let change = self.shared.editor.lock().poll();
        if was_hidden { Change::Layout } else { change }
    }

    fn meters(&mut self) -> Vec<egui::Shape> {
        if self.is_hidden { Vec::new() } else { self.shared.editor.lock().meters() }
    }

    fn take_offered_keys(&mut self) -> Vec<KeyboardEvent> {
        self.shared.offered_keys.take()
    }

    fn is_closing(&self) -> bool {
        self.is_closing.load()
    }
}
