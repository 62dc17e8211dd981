//! The capture page: say what is captured, follow the work, and judge the result.

mod cabling;
mod details;
mod folder;
mod form;
mod guide;
mod plan;
mod progress;
mod result;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use brasa_capture::Method;
use egui::{Button, Rect, Ui};
use form::{Form, Origin};
use result::{Request, ResultView};

use super::browser::Browser;
use super::context::{Conversion, EditorContext, Wanted};
use super::{GAP, spoken, theme, widgets, words};
use crate::capturing::running::Running;
use crate::capturing::{self, Control, Order, Source};
use crate::store::Place;

const FORM_WIDTH: f32 = 372.0;

#[derive(Default)]
pub struct CapturePage {
    form: Form,
    /// Which of the form's files the browser fills.
    choosing: usize,
    folder: folder::FolderChoice,
    plan: plan::Plan,
    guide: guide::Guide,
    running: RunningCapture,
    outcome: Option<Result<ResultView, String>>,
    /// Another method's result from the same take, to compare with.
    rival: Option<ResultView>,
}

pub type RunningCapture = Running<ResultView>;

/// A new control for a recording, which the plugin's removal stops. A take that is already whole
/// is still saved.
fn recording_control(context: &mut EditorContext) -> Arc<Control> {
    let control = Arc::<Control>::default();
    let stopped = control.clone();
    context.pool.end_on_drop(move || stopped.watcher.stop());
    context.meters.has_clipped = [false; 2];
    control
}

impl CapturePage {
    /// For an editor that is ending. The capture goes on.
    pub fn take_running(&mut self) -> RunningCapture {
        std::mem::take(&mut self.running)
    }

    /// Takes over from an earlier editor.
    pub fn follow(&mut self, running: RunningCapture) {
        self.running = running;
    }

    fn is_busy(&self) -> bool {
        self.running.job.is_running() || self.plan.is_recording()
    }

    pub fn convert(&mut self, conversion: Conversion) {
        if !self.is_busy() {
            self.form.fill_in(conversion);
            self.folder.forget();
            (self.outcome, self.rival) = (None, None);
        }
    }

    /// A recording, or a folder of settings, that was dropped on the page.
    pub fn take_path(&mut self, path: PathBuf, is_folder: bool) {
        if is_folder {
            let (slot, method) = (self.form.slot, Method::Cascade(Default::default()));
            self.convert(Conversion { source: Source::Folder(path), slot, method });
        } else if !self.is_busy() {
            if self.form.origin != Origin::Pair {
                (self.form.origin, self.choosing) = (Origin::File, 0);
            }
            (self.outcome, self.rival) = (None, None);
            self.choose_file(path);
        }
    }

    fn choose_file(&mut self, path: PathBuf) {
        self.form.files[self.choosing] = Some(path);
        let is_pair = self.form.origin == Origin::Pair;
        self.choosing =
            usize::from(is_pair && (self.form.files[1].is_none() || self.choosing == 1));
    }

    /// Whether the rig is muted and the level checked.
    fn is_looped(&self, context: &EditorContext) -> bool {
        self.guide.is_ready() && context.instance.clips.guards_loop.load(Relaxed)
    }

    /// A capture is loaded only while the user can see it happen and no bounce can be running.
    pub fn poll(&mut self, context: &mut EditorContext) {
        if let Some(outcome) = self.running.job.take() {
            self.outcome = Some(outcome.map_err(|failure| failure.to_string()));
            context.note_changed_files();
        }
        if let Some(Ok(result)) = &mut self.outcome
            && !context.instance.monitor.may_be_bouncing.load(Relaxed)
        {
            result.load_if_waiting(context);
        }
    }

    fn source(&self, context: &EditorContext) -> Option<Source> {
        let [take, dry] = self.form.files.clone();
        match self.form.origin {
            Origin::Gear => self.is_looped(context).then_some(Source::Gear),
            Origin::Knobs => self.plan.finished_folder().map(Source::Folder),
            Origin::Folder => self.form.folder.clone().map(Source::Folder),
            Origin::File => Some(Source::Files { take: take?, dry: None }),
            Origin::Pair => Some(Source::Files { take: take?, dry: Some(dry?) }),
            Origin::Model => self
                .form
                .model
                .clone()
                .or_else(|| context.loadout().model(self.form.slot).cloned())
                .map(Source::Model),
        }
    }

    fn start(&mut self, context: &mut EditorContext, mut order: Order) {
        order.method.effort_mut().into_iter().for_each(|effort| *effort = self.form.effort);
        (self.outcome, self.rival) = (None, None);
        context.meters.has_clipped = [false; 2];
        let instance = context.instance.clone();
        self.running = Running::start(&context.pool, instance, order, ResultView::new);
    }

    fn answer(&mut self, context: &mut EditorContext, request: Request) {
        let Some(Ok(shown)) = self.outcome.take() else { return };
        match request {
            Request::Network => {
                self.form.method = Method::Network(Default::default());
                self.start(context, shown.order_again(self.form.method.clone()));
            }
            Request::Rival => {
                self.outcome = self.rival.take().map(|mut rival| {
                    rival.load(context);
                    Ok(rival)
                });
            }
        }
        self.rival = Some(shown);
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        page: Rect,
        context: &mut EditorContext,
        browser: &mut Browser,
    ) {
        context.drop_zones.push((page, Wanted::Capture));
        let (left, right) = page.split_left_right_at_x(page.left() + FORM_WIDTH);
        let form = &mut widgets::panel(ui, left);
        if self.is_busy() {
            form.disable();
        }
        if self.form.show(form) {
            (self.outcome, self.rival, self.choosing) = (None, None, 0);
            self.folder.forget();
        }
        self.start_button(form, context);

        let ui = &mut widgets::panel(ui, right.with_min_x(right.left() + GAP));
        if let Some(Err(failure)) = &self.outcome {
            spoken::announce(&ui.colored_label(theme::FAULT, failure));
        }
        match (&mut self.outcome, self.form.origin) {
            _ if self.running.job.is_running() => {
                let note = match self.rival {
                    Some(_) => "The first capture plays meanwhile. The two will be compared here.",
                    None => {
                        "You can play meanwhile, or close this window: the model is saved when it is ready. Removing the plugin saves the best model so far."
                    }
                };
                progress::show(ui, context, &self.running.control, note);
            }
            (Some(Ok(result)), _) => {
                if let Some(request) = result.show(ui, context, self.rival.as_ref()) {
                    self.answer(context, request);
                }
            }
            (_, Origin::Gear | Origin::Knobs) => self.record(ui, context),
            (_, Origin::Folder) => self.folder.show(ui, context, browser, &mut self.form.folder),
            (_, Origin::Model) => self.explain_conversion(ui, context),
            (_, Origin::File | Origin::Pair) => self.choose_files(ui, context, browser),
        }
    }

    fn start_button(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        let source = self.source(context);
        let is_loud = self.form.origin == Origin::Gear;
        let label =
            if is_loud { "Record and capture (loud for 45 s)" } else { "Start the capture" };
        let place = ui.max_rect().with_min_y(ui.max_rect().bottom() - 42.0);
        let button = Button::new(label).selected(source.is_some());
        let response = ui.add_enabled_ui(source.is_some(), |ui| ui.put(place, button)).inner;
        if let (true, Some(source)) = (
            response.on_disabled_hover_text("Follow the steps on the right first").clicked(),
            source,
        ) {
            self.start(context, self.form.order(source));
        }
    }

    fn explain_conversion(&self, ui: &mut Ui, context: &EditorContext) {
        let ui = &mut widgets::within(
            ui,
            Rect::from_center_size(ui.max_rect().center(), egui::vec2(520.0, 200.0)),
        );
        let is_export = matches!(self.form.method, Method::Network(_));
        let title = if is_export { "Export as a .nam" } else { "Make a light copy" };
        ui.label(egui::RichText::new(title).size(32.0));
        match self.source(context) {
            Some(Source::Model(file)) => ui.heading(format!(
                "of {}",
                words::gear_name(Place::Model(self.form.slot), &file.credits.name)
            )),
            _ => ui.colored_label(theme::WARNING, "First load an amp or a pedal on the Rig page."),
        };
        ui.add_space(8.0);
        ui.weak("Brasa plays its test signal through the model and captures what comes out. Nothing is heard meanwhile, and the model's own file is not changed. Press Start the capture.");
    }

    fn record(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        if self.form.origin == Origin::Gear {
            return self.guide.show(
                ui,
                context,
                self.form.gear,
                "Press Record and capture, on the left.",
            );
        }
        self.plan.channel = self.form.channel();
        self.plan.refresh(context, &self.form.name());
        let is_looped = self.is_looped(context);
        if is_looped || self.plan.is_recording() || self.plan.finished_folder().is_some() {
            if self.guide.show_level(ui) && !self.plan.is_recording() {
                self.guide = Default::default();
            }
            return self.plan.show(ui, context, is_looped);
        }
        self.guide.show(
            ui,
            context,
            self.form.gear,
            "Check the level at the gear's loudest setting. The settings to record come next.",
        );
    }

    fn choose_files(&mut self, ui: &mut Ui, context: &mut EditorContext, browser: &mut Browser) {
        let is_pair = self.form.origin == Origin::Pair;
        ui.heading(if is_pair { "Choose both files" } else { "Choose the recording" });
        if !is_pair {
            ui.horizontal(|ui| {
                if ui.button("Save the test signal").clicked() {
                    let home = context.instance.home.clone();
                    context.run_and_report(move || capturing::save_test_signal(&home));
                }
                ui.weak("Play it through your gear in any DAW, and record what comes out.");
            });
        }
        for (index, role) in
            ["Recording", "What was played"].into_iter().enumerate().take(1 + usize::from(is_pair))
        {
            let name = self.form.files[index]
                .as_deref()
                .map_or("choose below".into(), brasa_formats::loadout::name_of);
            spoken::announce(&ui.radio_value(&mut self.choosing, index, format!("{role}: {name}")));
        }
        ui.separator();
        if let Some(path) = browser.choose_file(ui, context) {
            self.choose_file(path);
        }
    }
}
