//! AT-SPI, which Orca reads.

use std::path::Path;

use baseview::WindowContext;
use egui::accesskit::{Role, TreeUpdate};

use super::Inbox;

pub struct Adapter(accesskit_unix::Adapter);

/// AccessKit starts a thread that never ends, which is of no use without a desktop's message bus.
fn has_session_bus() -> bool {
    let has_socket = |folder| Path::new(&folder).join("bus").exists();
    std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some()
        || std::env::var_os("XDG_RUNTIME_DIR").is_some_and(has_socket)
}

impl Adapter {
    pub fn new(_: &WindowContext, inbox: &Inbox) -> Option<Self> {
        let connect = || accesskit_unix::Adapter::new(inbox.clone(), inbox.clone(), inbox.clone());
        has_session_bus().then(connect).map(Self)
    }

    pub fn set_focused(&mut self, has_focus: bool) {
        self.0.update_window_focus_state(has_focus);
    }

    pub fn update(&mut self, mut tree: TreeUpdate) {
        // AT-SPI is given no text for the value of a menu or a number field.
        for (_, control) in &mut tree.nodes {
            if matches!(control.role(), Role::ComboBox | Role::SpinButton)
                && let Some(value) = control.value().map(String::from)
            {
                control.set_description(value);
            }
        }
        self.0.update_if_active(|| tree);
    }
}
