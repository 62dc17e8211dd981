//! The capture page: choose a source and a method, follow the work, and judge the result.

mod details;
mod guide;
mod plan;
mod result;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use brasa_capture::Method;
use brasa_capture::cascade::Effort;
use brasa_capture::network::Sizes;
use brasa_dsp::model::Position;
use brasa_formats::model::ModelFile;
use egui::accesskit::Role;
use egui::{Button, Rect, Ui};
use result::{Request, ResultView};

use super::browser::{Browser, Item};
use super::context::{Conversion, EditorContext};
use super::{GAP, theme, widgets};
use crate::capturing::{self, Control, Details, Failure, Order, Source};
use crate::pool::Job;

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Gear,
    Knobs,
    Folder,
    File,
    Pair,
    Model,
}

pub struct CapturePage {
    origin: Origin,
    /// The recording, then what was played.
    files: [Option<PathBuf>; 2],
    /// Which of `files` the browser fills.
    choosing: usize,
    model: Option<ModelFile>,
    name: String,
    details: Details,
    /// Counted from 1, and 0 for the one that holds the gear.
    channel: usize,
    method: Method,
    effort: Effort,
    slot: Position,
    /// The one that a browser last showed.
    folder: Option<PathBuf>,
    plan: plan::Plan,
    guide: guide::Guide,
    control: Arc<Control>,
    job: Job<Result<ResultView, Failure>>,
    outcome: Option<Result<ResultView, String>>,
    /// Another method's result from the same take, to compare with.
    rival: Option<ResultView>,
}

impl Default for CapturePage {
    fn default() -> Self {
        Self {
            origin: Origin::Gear,
            files: [None, None],
            choosing: 0,
            model: None,
            name: "My amp".into(),
            details: Details::default(),
            channel: 0,
            method: Method::Cascade(Default::default()),
            effort: Effort::Standard,
            slot: Position::Amp,
            folder: None,
            plan: Default::default(),
            guide: Default::default(),
            control: Arc::default(),
            job: Job::default(),
            outcome: None,
            rival: None,
        }
    }
}

/// A new control for a long job, which the plugin's removal cancels.
fn supervised(context: &mut EditorContext) -> Arc<Control> {
    let control = Arc::<Control>::default();
    let cancelled = control.clone();
    context.pool.on_drop = Some(Box::new(move || cancelled.cancel()));
    control
}

impl CapturePage {
    pub fn convert(&mut self, Conversion { source, slot, method }: Conversion) {
        if self.job.is_running() || self.plan.is_recording() {
            return;
        }
        match source {
            Source::Model(file) => {
                let ending = if matches!(method, Method::Cascade(_)) { " light" } else { "" };
                (self.origin, self.name) =
                    (Origin::Model, format!("{}{ending}", file.credits.name));
                self.model = Some(file);
            }
            Source::Folder(folder) => {
                (self.origin, self.name) =
                    (Origin::Folder, brasa_formats::loadout::name_of(&folder));
                self.folder = Some(folder);
            }
            _ => return,
        }
        (self.method, self.slot, self.outcome, self.rival) = (method, slot, None, None);
    }

    /// Whether the rig is muted and the level checked.
    fn is_looped(&self, context: &EditorContext) -> bool {
        self.guide.is_ready() && context.instance.clips.guards_loop.load(Relaxed)
    }

    /// A capture is loaded only while the user can see it happen and no bounce can be running.
    pub fn poll(&mut self, context: &mut EditorContext) {
        if let Some(outcome) = self.job.take() {
            self.outcome = Some(outcome.map_err(|failure| failure.to_string()));
        }
        if let Some(Ok(result)) = &mut self.outcome
            && !context.instance.monitor.may_be_bouncing.load(Relaxed)
        {
            result.load_if_waiting(context);
        }
    }

    fn source(&self, context: &EditorContext) -> Option<Source> {
        let [take, dry] = self.files.clone();
        match self.origin {
            Origin::Gear => self.is_looped(context).then_some(Source::Gear),
            Origin::Knobs => self.plan.finished_folder().map(Source::Folder),
            Origin::Folder => self.folder.clone().map(Source::Folder),
            Origin::File => Some(Source::Files { take: take?, dry: None }),
            Origin::Pair => Some(Source::Files { take: take?, dry: Some(dry?) }),
            Origin::Model => self
                .model
                .clone()
                .or_else(|| context.loadout().model(self.slot).cloned())
                .map(Source::Model),
        }
    }

    fn start(&mut self, context: &mut EditorContext, mut order: Order) {
        order.method.effort_mut().into_iter().for_each(|effort| *effort = self.effort);
        (self.control, self.outcome, self.rival) = (supervised(context), None, None);
        let (instance, control) = (context.instance.clone(), self.control.clone());
        self.job = context
            .pool
            .start(move || capturing::capture(&instance, order, &control).map(ResultView::new));
    }

    fn answer(&mut self, context: &mut EditorContext, request: Request) {
        let Some(Ok(shown)) = self.outcome.take() else { return };
        match request {
            Request::Network => {
                self.method = Method::Network(Default::default());
                self.start(context, shown.order_again(self.method.clone()));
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
        let (left, right) = page.split_left_right_at_x(page.left() + 350.0);
        let form = &mut widgets::panel(ui, left);
        form.add_enabled_ui(!self.job.is_running() && !self.plan.is_recording(), |ui| {
            self.form(ui, context)
        });
        self.progress(form);

        let ui = &mut widgets::panel(ui, right.with_min_x(right.left() + GAP));
        match (&mut self.outcome, self.origin) {
            (Some(Ok(result)), _) => {
                if let Some(request) = result.show(ui, context, self.rival.as_ref()) {
                    self.answer(context, request);
                }
            }
            (None, _) if self.rival.is_some() => {
                ui.heading("Training a network from the same take");
                ui.label("The cascade plays meanwhile. The two will be compared here.");
            }
            (_, Origin::Gear | Origin::Knobs) => {
                drop(ui.add_enabled_ui(!self.job.is_running(), |ui| self.record(ui, context)))
            }
            (_, Origin::Folder) => self.choose_folder(ui, context, browser),
            (_, Origin::Model) => {
                let is_export = matches!(self.method, Method::Network(_));
                ui.heading(if is_export { "Export as a .nam" } else { "Make a light cascade" });
                ui.label("Brasa plays its test signal through the model and captures what comes out. Nothing is heard meanwhile, and the model's own file is not changed.");
                ui.add_space(8.0);
                match self.source(context) {
                    Some(Source::Model(file)) => {
                        ui.label(format!("The model: {} ({})", file.credits.name, file.kind))
                    }
                    _ => ui.colored_label(
                        theme::WARNING,
                        "First load a model into the slot chosen on the left.",
                    ),
                };
            }
            _ => self.choose_files(ui, context, browser),
        }
    }

    fn form(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        ui.heading("Capture");
        ui.weak("From");
        let origins = [
            (Origin::Gear, "My gear, recorded here"),
            (Origin::Knobs, "My gear with its knobs, recorded here"),
            (Origin::File, "A recording of the test signal"),
            (Origin::Pair, "A dry and wet pair of files"),
            (Origin::Folder, "A folder of settings, for knobs"),
            (Origin::Model, "The loaded model"),
        ];
        for (origin, name) in origins {
            if ui.radio_value(&mut self.origin, origin, name).clicked() {
                (self.outcome, self.rival, self.model, self.choosing) = (None, None, None, 0);
            }
        }
        if self.origin != Origin::Model {
            self.choose_channel(ui);
        }
        self.choose_method(ui);
        ui.weak("Name");
        ui.horizontal(|ui| {
            widgets::text_field(
                ui,
                &mut self.name,
                "Name of the capture",
                ui.available_width() - 90.0,
            );
            if !matches!(self.method, Method::Ir(_)) {
                details::menu(ui, &mut self.details, matches!(self.method, Method::Network(_)));
            }
        });
        if !matches!(self.method, Method::Ir(_)) {
            ui.horizontal(|ui| {
                ui.weak("Load it as the");
                [(Position::Amp, "amp"), (Position::AmpB, "amp B"), (Position::Pedal, "pedal")]
                    .map(|(slot, name)| ui.selectable_value(&mut self.slot, slot, name))
            });
        }
        ui.add_space(10.0);
        let source = self.source(context).filter(|_| !self.name.trim().is_empty());
        let label = if self.origin == Origin::Gear {
            "Record and capture (loud for 45 s)"
        } else {
            "Start the capture"
        };
        let button = Button::new(label)
            .selected(source.is_some())
            .min_size(egui::vec2(ui.available_width(), 36.0));
        let response = ui
            .add_enabled(source.is_some(), button)
            .on_disabled_hover_text("Follow the steps on the right first");
        if let Some(source) = source.filter(|_| response.clicked()) {
            let (channel, name) = (self.chosen_channel(), self.name.trim().into());
            let (method, slot) = (self.method.clone(), self.slot);
            self.start(
                context,
                Order { source, channel, method, name, details: self.details.clone(), slot },
            );
        }
    }

    fn choose_method(&mut self, ui: &mut Ui) {
        ui.weak("Method");
        let mut methods = Method::list();
        if matches!(self.origin, Origin::Knobs | Origin::Folder) {
            methods.retain(|method| matches!(method, Method::Cascade(_)));
            self.method = methods[0].clone();
        }
        let label =
            |index: usize| format!("{}: {}", methods[index].title(), methods[index].purpose());
        let mut chosen =
            methods.iter().position(|method| method.name() == self.method.name()).unwrap_or(0);
        let menu = egui::ComboBox::from_id_salt("method").width(ui.available_width()).truncate();
        let menu = menu.show_index(ui, &mut chosen, methods.len(), label);
        if menu.changed() {
            self.method = methods[chosen].clone();
        }
        widgets::named(menu, Role::ComboBox, "Method");
        if self.method.effort_mut().is_some() {
            let efforts = [
                (Effort::Quick, "Quick"),
                (Effort::Standard, "Standard"),
                (Effort::Thorough, "Thorough"),
            ];
            ui.horizontal(|ui| {
                efforts.map(|(effort, name)| ui.selectable_value(&mut self.effort, effort, name))
            });
        }
        if let Method::Network(options) = &mut self.method {
            let sizes = [(Sizes::Both, "Both sizes"), (Sizes::Full, "Full"), (Sizes::Lite, "Lite")];
            ui.horizontal(|ui| {
                sizes.map(|(sizes, name)| ui.selectable_value(&mut options.sizes, sizes, name))
            });
        }
    }

    fn chosen_channel(&self) -> Option<usize> {
        (self.channel > 0).then_some(self.channel)
    }

    fn choose_channel(&mut self, ui: &mut Ui) {
        let name = |channel: usize| match channel {
            0 => "Find the gear's channel".into(),
            _ => format!("Channel {channel}"),
        };
        let menu = egui::ComboBox::from_id_salt("channel").width(ui.available_width());
        widgets::named(menu.show_index(ui, &mut self.channel, 3, name), Role::ComboBox, "Channel");
    }

    fn progress(&self, ui: &mut Ui) {
        if let Some(Err(failure)) = &self.outcome {
            ui.colored_label(theme::FAULT, failure);
        }
        if !self.job.is_running() {
            return;
        }
        let (done, doing) = self.control.watcher.progress();
        widgets::named(
            ui.add(egui::ProgressBar::new(done).text(doing.as_str())),
            Role::ProgressIndicator,
            "Progress",
        );
        ui.horizontal(|ui| {
            if ui.button("Cancel").clicked() {
                self.control.cancel();
            }
            if doing != capturing::RECORDING
                && ui.button("Finish now").on_hover_text("Keep the best model so far").clicked()
            {
                self.control.watcher.stop();
            }
        });
    }

    fn record(&mut self, ui: &mut Ui, context: &mut EditorContext) {
        if self.origin == Origin::Gear {
            return self.guide.show(ui, context, "Press Record and capture, on the left.");
        }
        self.plan.channel = self.chosen_channel();
        self.plan.refresh(context, self.name.trim());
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
            "Check the level at the gear's loudest setting. The settings to record come next.",
        );
    }

    fn choose_folder(&mut self, ui: &mut Ui, context: &mut EditorContext, browser: &mut Browser) {
        ui.heading("One model with knobs");
        ui.label("Open a folder of takes or of models, named like \"gain=3 bass=7.5\" or \"G6 B5 M5 T7\".");
        ui.label(self.folder.as_ref().map_or("No folder is chosen.".into(), |folder| {
            format!("The folder: {}", folder.display())
        }));
        ui.separator();
        let before = browser.folder().cloned();
        browser.show(ui, context);
        if self.folder.is_none() || browser.folder() != before.as_ref() && before.is_some() {
            self.folder = browser.folder().cloned();
        }
    }

    fn choose_files(&mut self, ui: &mut Ui, context: &mut EditorContext, browser: &mut Browser) {
        let is_pair = self.origin == Origin::Pair;
        ui.heading(if is_pair { "Choose both files" } else { "Choose the recording" });
        if !is_pair {
            ui.horizontal(|ui| {
                if ui.button("Save the test signal").clicked() {
                    let home = context.instance.home.clone();
                    context.chore(move || capturing::save_test_signal(&home));
                }
                ui.weak("Play it through your gear in any DAW, and record what comes out.");
            });
            widgets::message(ui, context);
        }
        for (index, role) in
            ["Recording", "What was played"].into_iter().enumerate().take(1 + usize::from(is_pair))
        {
            let name = self.files[index]
                .as_deref()
                .map_or("choose below".into(), brasa_formats::loadout::name_of);
            ui.radio_value(&mut self.choosing, index, format!("{role}: {name}"));
        }
        ui.separator();
        if let Some(Item::File(path)) = browser.show(ui, context) {
            self.files[self.choosing] = Some(path);
            self.choosing = usize::from(is_pair && (self.files[1].is_none() || self.choosing == 1));
        }
    }
}
