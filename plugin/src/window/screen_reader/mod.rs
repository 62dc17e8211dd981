//! Hands egui's tree of controls to the system's screen readers, and takes their actions back.
//!
//! No tree is made until a reader asks for one, so this costs other users nothing.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(all(unix, not(target_os = "macos")), path = "unix.rs")]
mod native;

use std::sync::Arc;

use baseview::WindowContext;
use egui::accesskit::{
    ActionHandler, ActionRequest, ActivationHandler, DeactivationHandler, TreeUpdate,
};
use parking_lot::Mutex;

#[derive(Default)]
struct Asked {
    is_listening: bool,
    /// The reader waits for a layout.
    has_news: bool,
    actions: Vec<ActionRequest>,
}

/// What a reader has asked for. It asks from any thread.
#[derive(Clone, Default)]
struct Inbox(Arc<Mutex<Asked>>);

impl ActivationHandler for Inbox {
    /// The tree follows with the next layout.
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        let mut asked = self.0.lock();
        asked.is_listening = true;
        asked.has_news = true;
        None
    }
}

impl ActionHandler for Inbox {
    fn do_action(&mut self, request: ActionRequest) {
        let mut asked = self.0.lock();
        asked.actions.push(request);
        asked.has_news = true;
    }
}

impl DeactivationHandler for Inbox {
    fn deactivate_accessibility(&mut self) {
        self.0.lock().is_listening = false;
    }
}

pub struct ScreenReader {
    inbox: Inbox,
    adapter: native::Adapter,
}

impl ScreenReader {
    /// For a window that has not been shown yet. `None` where no reader could reach it.
    pub fn attach(window: &WindowContext) -> Option<Self> {
        let inbox = Inbox::default();
        let adapter = native::Adapter::new(window, &inbox)?;
        // The system may call AccessKit's code for as long as the process runs.
        crate::unloading::keep_library_loaded();
        Some(Self { inbox, adapter })
    }

    pub fn wants_layout(&self) -> bool {
        self.inbox.0.lock().has_news
    }

    /// Adds the reader's actions to a layout's input, and has egui describe that layout.
    pub fn before_layout(&self, context: &egui::Context, input: &mut egui::RawInput) {
        let mut asked = self.inbox.0.lock();
        asked.has_news = false;
        input.events.extend(asked.actions.drain(..).map(egui::Event::AccessKitActionRequest));
        if asked.is_listening {
            context.enable_accesskit();
        } else {
            context.disable_accesskit();
        }
    }

    pub fn after_layout(&mut self, tree: Option<TreeUpdate>, has_focus: bool) {
        self.adapter.set_focused(has_focus);
        let Some(mut tree) = tree else { return };
        let root = egui::accesskit_root_id().accesskit_id();
        if let Some((_, window)) = tree.nodes.iter_mut().find(|(id, _)| *id == root) {
            window.set_label("Brasa");
        }
        for (_, control) in &mut tree.nodes {
            // egui describes a control by its tooltip, which for an icon is only its name again.
            if control.description() == control.label() {
                control.clear_description();
            }
        }
        self.adapter.update(tree);
    }
}
