//! Drawing the editor, on the window's thread.

use std::sync::Arc;

use baseview::WindowContext;
use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;

use super::native::{self, NativeWindow};
use crate::editor::{self, Change, Editor, Keys};
use crate::instance::Instance;
use crate::window::View;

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
    shared: Arc<SharedEditor>,
    after_frame: Box<dyn Fn() + Send>,
    native: Option<NativeWindow>,
    /// The keys that the editor wanted when it was last drawn.
    keys: Keys,
    has_panicked: bool,
    is_hidden: bool,
    /// Set from the main thread.
    pub is_closing: Arc<AtomicCell<bool>>,
}

impl App {
    pub fn new(shared: Arc<SharedEditor>, after_frame: impl Fn() + Send + 'static) -> Self {
        let after_frame = Box::new(after_frame);
        Self {
            shared,
            after_frame,
            native: None,
            keys: Keys::None,
            has_panicked: false,
            is_hidden: false,
            is_closing: Arc::default(),
        }
    }

    /// `None` once the editor has panicked.
    fn with_editor<T>(&mut self, work: impl FnOnce(&mut Editor) -> T) -> Option<T> {
        let SharedEditor { editor, instance, .. } = &*self.shared;
        let work =
            || work(editor.lock().get_or_insert_with(|| Editor::new(instance.clone(), None)));
        let result = (!self.has_panicked).then(|| instance.fault.guard(work)).flatten();
        self.has_panicked = result.is_none();
        result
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
        (self.after_frame)();
    }
}

impl View for App {
    fn open(&mut self, context: &egui::Context, window: &WindowContext) {
        let open = |editor: &mut Editor| {
            editor.open(context);
            NativeWindow::of(window)
        };
        self.native = self.with_editor(open).flatten();
    }

    fn show(
        &mut self,
        ui: &mut egui::Ui,
        zoom: f32,
        _: &WindowContext,
    ) -> (Keys, Option<[f32; 2]>) {
        if self.check_hidden() {
            return (Keys::None, None);
        }
        let requests = self.with_editor(|editor| editor.show(ui, zoom));
        let (keys, mut size) = requests.map_or((Keys::None, None), |own| (own.keys, own.size));
        if self.has_panicked {
            editor::show_fault(ui, &self.shared.instance.fault);
        }
        // Elsewhere the window library asks the host, once the frame is over.
        if let Some(size) = size.take_if(|_| native::HAS_OWN_THREAD) {
            self.shared.wanted_size.store(Some(size));
        }
        self.answer_host(keys);
        (keys, size)
    }

    fn poll(&mut self) -> Change {
        let was_hidden = self.is_hidden;
        if self.check_hidden() {
            return Change::Hidden;
        }
        self.answer_host(self.keys);
        self.with_editor(Editor::poll).filter(|_| !was_hidden).unwrap_or(Change::Layout)
    }

    fn meters(&mut self) -> Vec<egui::Shape> {
        (!self.is_hidden).then(|| self.with_editor(Editor::meters)).flatten().unwrap_or_default()
    }

    fn is_closing(&self) -> bool {
        self.is_closing.load()
    }
}
