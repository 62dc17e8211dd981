//! The editor in a window of baseview's.
//!
//! egui-baseview would do this, but it ignores dropped files, cannot zoom without resizing the
//! window, and lays out the whole editor for each move of a meter.

mod canvas;
mod input;
mod screen;
mod screen_reader;
mod staying_awake;
#[cfg(windows)]
pub mod win32;

use std::cell::{Cell, OnceCell, RefCell};
use std::time::{Duration, Instant};

use baseview::dpi::LogicalSize;
use baseview::gl::GlConfig;
use baseview::host::Host;
use baseview::{
    Event, EventStatus, HandlerError, TimerHandle, Window, WindowContext, WindowHandler,
    WindowSettings, WindowSize,
};
use canvas::Canvas;
use egui::{InputState, Shape, Ui, ViewportId};
use input::Input;
pub use input::egui_key;
use keyboard_types::KeyboardEvent;
use screen_reader::ScreenReader;
use staying_awake::StayingAwake;

use crate::editor::{Change, FRAME_S, Keys, SMALLEST_SIZE, WindowRequests, zoom_for};
use crate::fault::Fault;

/// How long after a click the editor may still be answering it.
const RECENT_CLICK_S: f32 = 1.0;
/// How often one window starts afresh after a panic in egui or OpenGL. Then it is drawn no more.
const MOST_FRESH_STARTS: usize = 3;
/// On X11, baseview never gets the answer to a redraw that is asked for before the window manager has
/// shown the window, and then never draws. It asks for the first frame itself once that has happened.
const WAITS_FOR_FIRST_FRAME: bool = cfg!(all(unix, not(target_os = "macos")));
/// What the user is told has failed.
const PART: &str = "The editor's window";

/// What is in the window. All is called on the window's thread.
pub trait View: Send + 'static {
    /// Called again, with a new context, if drawing has panicked.
    fn open(&mut self, context: &egui::Context, window: &WindowContext);

    /// Lays out all but the meters.
    fn show(&mut self, ui: &mut Ui, zoom: f32, window: &WindowContext) -> WindowRequests;

    /// Asked at the meters' rate.
    fn poll(&mut self) -> Change;

    /// Asked for each picture that is drawn.
    fn meters(&mut self) -> Vec<Shape>;

    /// Keys that came from the host and not from the window system. Asked at the meters' rate.
    fn take_offered_keys(&mut self) -> Vec<KeyboardEvent> {
        Vec::new()
    }

    /// Whether the window is to close itself. Asked at the meters' rate.
    fn is_closing(&self) -> bool {
        false
    }
}

pub fn create(
    settings: WindowSettings,
    host: Option<Host>,
    fault: Fault,
    mut view: impl View,
) -> Result<Window, baseview::Error> {
    let settings = settings
        .with_title("Brasa")
        .with_min_size::<LogicalSize<f32>>(Some(SMALLEST_SIZE.into()))
        .with_gl_config(GlConfig::default());
    let build = move |window: WindowContext| {
        let canvas = Canvas::new(&window)?;
        view.open(&canvas.context, &window);
        let drawing = Drawing {
            view,
            canvas,
            layout_due: Some(Instant::now()),
            screen_reader: fault.survive(PART, || ScreenReader::attach(&window)).ok().flatten(),
            staying_awake: StayingAwake::default(),
            work_area: OnceCell::new(),
        };
        Ok(Handler {
            _timer: window.create_timer(Duration::from_secs_f32(FRAME_S))?,
            input: Input::default().into(),
            #[cfg(windows)]
            key_hook: win32::finish_opening(&window),
            drawing: drawing.into(),
            is_on_screen: Cell::new(!WAITS_FOR_FIRST_FRAME),
            panics: Cell::new(0),
            window,
            fault,
        })
    };
    Window::create_with_host(settings, build, host)
}

struct Drawing<V> {
    view: V,
    canvas: Canvas,
    layout_due: Option<Instant>,
    screen_reader: Option<ScreenReader>,
    staying_awake: StayingAwake,
    /// Read at the first layout, when the window is on its screen.
    work_area: OnceCell<Option<[f32; 2]>>,
}

impl<V> Drawing<V> {
    fn is_layout_due(&self) -> bool {
        self.layout_due.is_some_and(|due| due <= Instant::now())
            || self.screen_reader.as_ref().is_some_and(ScreenReader::wants_layout)
    }
}

/// On Windows, taking the focus or resizing calls back in the middle of a frame. So the input is
/// never borrowed across a call to the window, and a frame inside a frame is left out.
struct Handler<V> {
    input: RefCell<Input>,
    #[cfg(windows)]
    key_hook: Option<win32::KeyHook>,
    drawing: RefCell<Drawing<V>>,
    /// How often drawing has panicked. The editor's own panics never get this far.
    panics: Cell<usize>,
    is_on_screen: Cell<bool>,
    window: WindowContext,
    fault: Fault,
    _timer: TimerHandle,
}

impl<V: View> Handler<V> {
    fn request_redraw(&self) {
        if self.is_on_screen.get() {
            self.window.request_redraw();
        }
    }

    /// Returns any size that the window is to take.
    fn lay_out(&self, drawing: &mut Drawing<V>) -> Option<[f32; 2]> {
        let size = self.window.size();
        let zoom = zoom_for(size.logical.cast::<f32>().into());
        let mut input =
            self.input.borrow_mut().take(size.physical, zoom * size.scale_factor as f32);
        let work_area = *drawing.work_area.get_or_init(|| screen::work_area(&self.window));
        input.viewports.entry(input.viewport_id).or_default().monitor_size =
            work_area.map(|area| egui::Vec2::from(area) / zoom);
        if let Some(reader) = &drawing.screen_reader {
            reader.before_layout(&drawing.canvas.context, &mut input);
        }
        let mut requests = WindowRequests::default();
        let show = |ui: &mut Ui| requests = drawing.view.show(ui, zoom, &self.window);
        let mut output = drawing.canvas.lay_out(input, size.physical, show);
        if let Some(reader) = &mut drawing.screen_reader {
            let tree = output.platform_output.accesskit_update.take();
            reader.after_layout(tree, self.window.has_focus());
        }
        drawing.staying_awake.set_wanted(requests.is_on_stage);
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|own| own.repaint_delay);
        drawing.layout_due = delay.and_then(|delay| Instant::now().checked_add(delay));
        if delay == Some(Duration::ZERO) {
            self.request_redraw();
        }
        self.regain_focus(&drawing.canvas.context, requests.keys);
        #[cfg(windows)]
        self.key_hook.iter().for_each(|hook| hook.set_wanted(requests.keys));
        let cursor = self.input.borrow_mut().answer(output.platform_output, requests.keys);
        cursor.inspect(|&cursor| _ = self.window.set_mouse_cursor(cursor));
        requests.size
    }

    /// The host is given the focus whenever the editor wants no keys, and that can be so from a press
    /// until the field that it opens appears. Without a click, the user may be typing elsewhere.
    fn regain_focus(&self, context: &egui::Context, wanted: Keys) {
        let begins_to_want = self.input.borrow().keys() == Keys::None && wanted != Keys::None;
        let is_clicking = |input: &InputState| {
            input.pointer.any_down() || input.pointer.time_since_last_click() < RECENT_CLICK_S
        };
        if begins_to_want && context.input(is_clicking) {
            let _ = self.window.focus();
        }
    }

    fn hear(&self, event: Event) -> EventStatus {
        let status = self.fault.survive(PART, || self.input.borrow_mut().hear(event));
        status.unwrap_or(EventStatus::Ignored)
    }

    fn draw_frame(&self) -> Result<(), HandlerError> {
        let Ok(mut drawing) = self.drawing.try_borrow_mut() else { return Ok(()) };
        let is_stale = drawing.is_layout_due()
            || self.input.borrow().has_news()
            || drawing.canvas.size != self.window.size().physical;
        let wanted_size = is_stale.then(|| self.lay_out(&mut drawing)).flatten();
        let meters = drawing.view.meters();
        drawing.canvas.paint(meters)?;
        drop(drawing);
        wanted_size.inspect(|&size| _ = self.window.resize(LogicalSize::<f32>::from(size)));
        Ok(())
    }

    /// After a panic, egui may be in the middle of a frame.
    fn start_afresh(&self) -> Result<(), HandlerError> {
        let Ok(mut drawing) = self.drawing.try_borrow_mut() else { return Ok(()) };
        let drawing = &mut *drawing;
        drawing.canvas = Canvas::new(&self.window)?;
        drawing.view.open(&drawing.canvas.context, &self.window);
        drawing.layout_due = Some(Instant::now());
        Ok(())
    }
}

impl<V: View> WindowHandler for Handler<V> {
    fn draw(&self) -> Result<(), HandlerError> {
        self.is_on_screen.set(true);
        // An error would close the window, and with it the live app and its sound.
        if self.panics.get() > MOST_FRESH_STARTS {
            return Ok(());
        }
        if let Ok(result) = self.fault.survive(PART, || self.draw_frame()) {
            return result;
        }
        self.panics.set(self.panics.get() + 1);
        let _ = self.fault.survive(PART, || self.start_afresh());
        Ok(())
    }

    fn resized(&self, _: WindowSize) -> Result<(), HandlerError> {
        self.request_redraw();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        // A window inside a host's is not given the focus by a click.
        if input::is_press(&event) && !self.window.has_focus() {
            let _ = self.window.focus();
        }
        self.request_redraw();
        self.hear(event)
    }

    fn on_timer(&self, _: &TimerHandle) {
        let Ok(mut drawing) = self.drawing.try_borrow_mut() else { return };
        if drawing.view.is_closing() {
            return self.window.request_close();
        }
        for key in drawing.view.take_offered_keys() {
            self.hear(Event::Keyboard(key));
            drawing.layout_due = Some(Instant::now());
        }
        match self.fault.survive(PART, || drawing.view.poll()).unwrap_or(Change::None) {
            Change::Hidden => return,
            Change::None if !drawing.is_layout_due() => {}
            Change::Layout => {
                drawing.layout_due = Some(Instant::now());
                self.request_redraw();
            }
            Change::None | Change::Meters => self.request_redraw(),
        }
        drawing.staying_awake.poll();
    }
}
