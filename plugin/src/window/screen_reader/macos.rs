//! NSAccessibility, which VoiceOver reads.
//!
//! AccessKit's ready-made adapter derives a class from the view's, and keeps it for ever. baseview
//! makes a class for each view and destroys it with the view. So the three methods that VoiceOver
//! asks for are added to that class itself.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::{CStr, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use accesskit_macos::{NSPoint, QueuedEvents};
use baseview::WindowContext;
use egui::accesskit::TreeUpdate;
use objc2::ffi::class_addMethod;
use objc2::runtime::{AnyClass, AnyObject, Imp, Sel};
use objc2::sel;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::Inbox;

type View = *mut c_void;
type Object = *mut c_void;

thread_local! {
    /// Views are made, drawn and asked on the main thread.
    static ADAPTERS: RefCell<HashMap<View, (accesskit_macos::Adapter, Inbox)>> = RefCell::default();
}

/// `None` if the view's window has closed, or if AppKit calls back in the middle of `work`.
fn with_adapter<T>(
    view: View,
    work: impl FnOnce(&mut accesskit_macos::Adapter, &mut Inbox) -> T,
) -> Option<T> {
    let find = |adapters: &RefCell<HashMap<_, _>>| {
        let mut adapters = adapters.try_borrow_mut().ok()?;
        let (adapter, inbox) = adapters.get_mut(&view)?;
        Some(work(adapter, inbox))
    };
    catch_unwind(AssertUnwindSafe(|| ADAPTERS.with(find))).ok()?
}

extern "C" fn children(view: View, _: Sel) -> Object {
    with_adapter(view, |adapter, inbox| adapter.view_children(inbox).cast()).unwrap_or(null_mut())
}

extern "C" fn focused_element(view: View, _: Sel) -> Object {
    with_adapter(view, |adapter, inbox| adapter.focus(inbox).cast()).unwrap_or(null_mut())
}

extern "C" fn hit_test(view: View, _: Sel, point: NSPoint) -> Object {
    with_adapter(view, |adapter, inbox| adapter.hit_test(point, inbox).cast()).unwrap_or(null_mut())
}

pub struct Adapter(View);

impl Adapter {
    pub fn new(window: &WindowContext, inbox: &Inbox) -> Option<Self> {
        let RawWindowHandle::AppKit(handle) = window.window_handle().ok()?.as_raw() else {
            return None;
        };
        let view = handle.ns_view.as_ptr();
        let methods: [(Sel, *const (), &CStr); 3] = [
            (sel!(accessibilityChildren), children as _, c"@@:"),
            (sel!(accessibilityFocusedUIElement), focused_element as _, c"@@:"),
            (sel!(accessibilityHitTest:), hit_test as _, c"@@:{CGPoint=dd}"),
        ];
        // SAFETY: the handle is that of a live view, this is the main thread, and each function has
        // the types that its encoding states.
        let adapter = unsafe {
            let class: *const AnyClass = (*view.cast::<AnyObject>()).class();
            for (selector, function, encoding) in methods {
                let function = std::mem::transmute::<*const (), Imp>(function);
                class_addMethod(class.cast_mut(), selector, function, encoding.as_ptr());
            }
            accesskit_macos::Adapter::new(view, false, inbox.clone())
        };
        ADAPTERS.with_borrow_mut(|adapters| adapters.insert(view, (adapter, inbox.clone())));
        Some(Self(view))
    }

    pub fn set_focused(&mut self, has_focus: bool) {
        raise(with_adapter(self.0, |adapter, _| adapter.update_view_focus_state(has_focus)));
    }

    pub fn update(&mut self, tree: TreeUpdate) {
        raise(with_adapter(self.0, |adapter, _| adapter.update_if_active(|| tree)));
    }
}

/// Once the adapter is no longer borrowed, since VoiceOver may ask again at once.
fn raise(events: Option<Option<QueuedEvents>>) {
    if let Some(events) = events.flatten() {
        events.raise();
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        let adapter = ADAPTERS.with_borrow_mut(|adapters| adapters.remove(&self.0));
        // It tells VoiceOver as it goes, so the table must not be borrowed then.
        drop(adapter);
    }
}
