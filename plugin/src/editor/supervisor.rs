//! Holds the editor for a host's window or the live app, and starts it again if it panics.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use egui::{Shape, Ui};

use super::capture::RunningCapture;
use super::{Change, Editor, Keys, Page, WindowRequests, devices, theme, widgets};
use crate::dialog::{Attachment, Parent};
use crate::instance::Instance;
use crate::pool::Pool;

/// After this many panics within `PANIC_MEMORY`, only the user starts the editor again.
const MOST_PANICS: usize = 3;
const PANIC_MEMORY: Duration = Duration::from_secs(60);
/// What the user is told has failed.
const PART: &str = "The editor";

pub struct Supervisor {
    /// Made when it is next needed: most instances in a project are never opened.
    editor: Option<Editor>,
    /// Taken from an editor that panicked, for the next one to follow.
    rescued_capture: Option<RunningCapture>,
    /// It outlasts each editor, so that a fit goes on. It is dropped after the editor, whose
    /// browsers tell their jobs to stop.
    pool: Option<Arc<Pool>>,
    instance: Instance,
    /// Only the live app has devices.
    devices: Option<Arc<devices::Setup>>,
    /// That of the newest window.
    egui: Option<egui::Context>,
    /// Where the next editor opens.
    first_page: Page,
    recent_panics: Vec<Instant>,
    /// The last panic's message, while the editor waits for the user to start it again.
    stopped_by: Option<String>,
    /// The page that says so has yet to be laid out.
    is_stop_news: bool,
}

impl Supervisor {
    pub fn new(instance: Instance, devices: Option<Arc<devices::Setup>>) -> Self {
        Self {
            editor: None,
            rescued_capture: None,
            pool: None,
            instance,
            devices,
            egui: None,
            first_page: Page::Rig,
            recent_panics: Vec::new(),
            stopped_by: None,
            is_stop_news: false,
        }
    }

    /// Before the first window opens.
    #[cfg(any(feature = "standalone", test))]
    pub fn start_on_stage(&mut self) {
        self.first_page = Page::Stage;
    }

    /// Called for each new window. File dialogs have it as their parent until the result is dropped.
    pub fn open(&mut self, egui: &egui::Context, window: Option<Parent>) -> Option<Attachment> {
        self.egui = Some(egui.clone());
        self.start_again();
        if self.editor.is_some() {
            self.with_editor(|editor| editor.open(egui));
        }
        window.map(|window| self.pool().dialogs.attach(window))
    }

    /// Ends all that must not go on unseen.
    pub fn hide(&mut self) {
        if self.editor.is_some() {
            self.with_editor(Editor::hide);
        }
    }

    /// As `Editor::poll`.
    pub fn poll(&mut self) -> Change {
        if self.stopped_by.is_some() && !self.is_stop_news {
            return Change::None;
        }
        self.with_editor(Editor::poll).unwrap_or(Change::Layout)
    }

    /// As `Editor::meters`.
    pub fn meters(&mut self) -> Vec<Shape> {
        self.editor
            .is_some()
            .then(|| self.with_editor(Editor::meters))
            .flatten()
            .unwrap_or_default()
    }

    /// As `Editor::show`.
    pub fn show(&mut self, ui: &mut Ui, zoom: f32) -> WindowRequests {
        if let Some(message) = self.stopped_by.clone() {
            self.show_stop(ui, &message);
        } else if let Some(requests) = self.with_editor(|editor| editor.show(ui, zoom)) {
            return requests;
        } else {
            ui.ctx().request_repaint();
        }
        let is_on_stage = self.first_page == Page::Stage;
        WindowRequests { keys: Keys::None, size: None, is_on_stage }
    }

    /// For an app that is closing: ends the editor, and waits until any capture is saved. Once
    /// `must_hurry`, the best model so far will do. `tell` hears what is going on.
    #[cfg(any(feature = "standalone", test))]
    pub fn finish_capture(&mut self, must_hurry: impl Fn() -> bool, mut tell: impl FnMut(&str)) {
        self.end_editor();
        let capture = self.rescued_capture.take();
        let Some(mut capture) = capture.filter(|capture| capture.job.is_running()) else { return };
        tell("Finishing the capture. Press Ctrl+C to save the best model so far instead.");
        let cut_short = capture.cutter();
        while capture.job.is_running() {
            if must_hurry() {
                cut_short();
            }
            match capture.job.take() {
                Some(Ok(result)) => tell(&format!("Saved {}", result.saved().display())),
                Some(Err(failure)) => tell(&format!("error: {failure}")),
                None => std::thread::sleep(Duration::from_millis(20)),
            }
        }
    }

    fn pool(&mut self) -> Arc<Pool> {
        self.pool.get_or_insert_with(|| Arc::new(Pool::new(&self.instance.fault))).clone()
    }

    fn new_editor(&mut self) -> Editor {
        let mut editor = Editor::on_pool(self.instance.clone(), self.devices.clone(), self.pool());
        if let Some(egui) = &self.egui {
            editor.open(egui);
        }
        editor.go_to(self.first_page);
        if let Some(capture) = self.rescued_capture.take() {
            editor.capture.follow(capture);
        }
        editor
    }

    /// `None` if the editor panicked, or is stopped.
    pub(crate) fn with_editor<T>(&mut self, work: impl FnOnce(&mut Editor) -> T) -> Option<T> {
        if self.stopped_by.is_some() {
            return None;
        }
        let fault = self.instance.fault.clone();
        let result = fault.survive(PART, || match &mut self.editor {
            Some(editor) => work(editor),
            None => {
                let editor = self.new_editor();
                work(self.editor.insert(editor))
            }
        });
        result.map_err(|message| self.recover(message)).ok()
    }

    fn recover(&mut self, message: String) {
        self.recent_panics.retain(|then| then.elapsed() < PANIC_MEMORY);
        self.recent_panics.push(Instant::now());
        // A gig goes on in the stage view, unless that view may be what keeps failing.
        let was_on_stage = self.editor.as_ref().is_some_and(|editor| editor.page == Page::Stage);
        let stays_on_stage = was_on_stage && self.recent_panics.len() == 1;
        self.first_page = if stays_on_stage { Page::Stage } else { Page::Rig };
        self.end_editor();
        if let Some(egui) = &self.egui {
            egui::Popup::close_all(egui);
        }
        if self.recent_panics.len() >= MOST_PANICS {
            self.stopped_by = Some(message);
            self.is_stop_news = true;
        }
    }

    fn end_editor(&mut self) {
        let Some(mut editor) = self.editor.take() else { return };
        self.rescued_capture = Some(editor.capture.take_running());
        // Hiding ends a drag, an audition and MIDI learn, which the next editor knows nothing of.
        let _ = self.instance.fault.survive(PART, || editor.hide());
        let _ = self.instance.fault.survive(PART, || drop(editor));
        // Even if hiding failed too, nothing may go on muting the guitar or playing over it.
        self.instance.clips.stop();
        self.instance.clips.mutes_for_tuning.store(false, Relaxed);
    }

    fn start_again(&mut self) {
        self.stopped_by = None;
        self.recent_panics.clear();
    }

    fn show_stop(&mut self, ui: &mut Ui, message: &str) {
        self.is_stop_news = false;
        let whole = ui.max_rect();
        let ui = &mut widgets::column(ui, whole, 620.0);
        ui.heading("The editor has stopped");
        ui.colored_label(theme::FAULT, message);
        if ui.button("Start the editor again").clicked() {
            self.start_again();
            ui.ctx().request_repaint();
        }
        let is_muted = &self.instance.clips.guards_loop;
        if is_muted.load(Relaxed) {
            ui.label("The rig is muted. Make sure that the input is your guitar, or it may howl.");
            if ui.button("Unmute").clicked() {
                is_muted.store(false, Relaxed);
                self.devices.iter().for_each(|devices| devices.confirm_input());
                ui.ctx().request_repaint();
            }
        }
    }
}
