//! The capture page: choose a source and a method, follow the work, and judge the result.

mod guide;
mod result;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use brasa_capture::Method;
use brasa_capture::cascade::{self, Effort};
use brasa_dsp::model::Slot;
use brasa_formats::model::ModelFile;
use egui::accesskit::Role;
use egui::{Button, Rect, Ui};
use result::ResultView;

use super::browser::{Browser, Item};
use super::context::EditorContext;
use super::{GAP, theme, widgets};
use crate::capturing::{self, Control, Failure, Order, Source};
use crate::pool::Job;

/// In the order of `Method::all`.
const METHODS: [&str; 6] = [
    "Cascade: amps and pedals",
    "Impulse response: cabinets and rooms",
    "Volterra: mild distortion",
    "Wiener-Hammerstein: genetic algorithm",
    "Wiener: least mean squares",
    "Hammerstein: least mean squares",
];

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Gear,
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
    /// Counted from 1, and 0 for the one that holds the gear.
    channel: usize,
    method: usize,
    effort: Effort,
    slot: Slot,
    guide: guide::Guide,
    control: Arc<Control>,
    job: Job<Result<ResultView, Failure>>,
    outcome: Option<Result<ResultView, String>>,
}

impl Default for CapturePage {
    fn default() -> Self {
        Self {
            origin: Origin::Gear,
            files: [None, None],
            choosing: 0,
            model: None,
            name: "My amp".into(),
            channel: 0,
            method: 0,
            effort: Effort::Standard,
            slot: Slot::Amp,
            guide: Default::default(),
            control: Arc::default(),
            job: Job::default(),
            outcome: None,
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
    pub fn convert(&mut self, (file, slot): (ModelFile, Slot)) {
        (self.origin, self.method, self.slot, self.outcome) = (Origin::Model, 0, slot, None);
        (self.name, self.model) = (format!("{} light", file.credits.name), Some(file));
    }

    /// A capture is loaded only while the user can see it happen and no bounce can be running.
    pub fn poll(&mut self, context: &mut EditorContext) {
        if let Some(outcome) = self.job.take() {
            self.outcome = Some(outcome.map_err(|failure| failure.to_string()));
        }
        if let Some(Ok(result)) = &mut self.outcome
            && !context.instance.monitor.may_be_bouncing.load(Relaxed)
        {
            result.load(context);
        }
    }

    fn source(&self, context: &EditorContext) -> Option<Source> {
        let [take, dry] = self.files.clone();
        match self.origin {
            Origin::Gear => (self.guide.is_ready()
                && context.instance.clips.guards_loop.load(Relaxed))
            .then_some(Source::Gear),
            Origin::File => Some(Source::Files { take: take?, dry: None }),
            Origin::Pair => Some(Source::Files { take: take?, dry: Some(dry?) }),
            Origin::Model => self
                .model
                .clone()
                .or_else(|| context.loadout().models[self.slot as usize].clone())
                .map(Source::Model),
        }
    }

    fn start(&mut self, context: &mut EditorContext, source: Source) {
        let method = match Method::all()[self.method].clone() {
            Method::Cascade(usual) => {
                Method::Cascade(cascade::Options { effort: self.effort, ..usual })
            }
            other => other,
        };
        let channel = (self.channel > 0).then_some(self.channel);
        let order =
            Order { source, channel, method, name: self.name.trim().into(), slot: self.slot };
        (self.control, self.outcome) = (supervised(context), None);
        let (instance, control) = (context.instance.clone(), self.control.clone());
        self.job = context
            .pool
            .start(move || capturing::capture(&instance, order, &control).map(ResultView::new));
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
        form.add_enabled_ui(!self.job.is_running(), |ui| self.form(ui, context));
        self.progress(form);

        let ui = &mut widgets::panel(ui, right.with_min_x(right.left() + GAP));
        match (&mut self.outcome, self.origin) {
            (Some(Ok(result)), _) => result.show(ui, context),
            (_, Origin::Gear) => {
                drop(ui.add_enabled_ui(!self.job.is_running(), |ui| self.guide.show(ui, context)))
            }
            (_, Origin::Model) => {
                ui.heading("Make a light cascade");
                ui.label("Brasa plays its test signal through the model and captures what comes out. Nothing is heard meanwhile, and the model's own file is not changed.");
                ui.add_space(8.0);
                match self.source(context) {
                    Some(Source::Model(file)) => {
                        ui.label(format!("The model: {} ({})", file.credits.name, file.kind))
                    }
                    _ => ui.colored_label(
                        theme::WARNING,
                        "First load a .nam into the slot chosen on the left.",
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
            (Origin::File, "A recording of the test signal"),
            (Origin::Pair, "A dry and wet pair of files"),
            (Origin::Model, "The loaded .nam model"),
        ];
        for (origin, name) in origins {
            if ui.radio_value(&mut self.origin, origin, name).clicked() {
                (self.outcome, self.model, self.choosing) = (None, None, 0);
            }
        }
        if self.origin != Origin::Model {
            self.choose_channel(ui);
        }
        ui.weak("Method");
        let menu = egui::ComboBox::from_id_salt("method").width(ui.available_width());
        widgets::named(
            menu.show_index(ui, &mut self.method, METHODS.len(), |index| METHODS[index]),
            Role::ComboBox,
            "Method",
        );
        let method = &Method::all()[self.method];
        if matches!(method, Method::Cascade(_)) {
            let efforts = [
                (Effort::Quick, "Quick"),
                (Effort::Standard, "Standard"),
                (Effort::Thorough, "Thorough"),
            ];
            ui.horizontal(|ui| {
                efforts.map(|(effort, name)| ui.selectable_value(&mut self.effort, effort, name))
            });
        }
        ui.weak("Name");
        widgets::text_field(ui, &mut self.name, "Name of the capture", ui.available_width());
        if !matches!(method, Method::Ir(_)) {
            ui.horizontal(|ui| {
                ui.weak("Load it as the");
                [(Slot::Amp, "amp"), (Slot::Pedal, "pedal")]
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
            self.start(context, source);
        }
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
