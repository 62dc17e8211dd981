//! Recording gear with its knobs, one setting at a time. The takes are kept, so it can be resumed.

use std::path::PathBuf;
use std::sync::Arc;

use brasa_capture::plan;
use brasa_formats::knob_folder::setting_name;
use egui::{Button, RichText, Ui};

use crate::capturing::{Control, Failure, knobs};
use crate::editor::context::EditorContext;
use crate::editor::{spoken, theme, widgets};
use crate::pool::Job;

#[derive(Default)]
pub struct Plan {
    /// As typed.
    knobs: String,
    /// The capture's name when its folder was last read.
    listed_for: Option<String>,
    listing: Job<Result<(PathBuf, Vec<String>), Failure>>,
    /// The folder, and the settings in it.
    kept: Option<(PathBuf, Vec<String>)>,
    /// A setting that the user wants to record again.
    again: Option<usize>,
    /// As in an `Order`.
    pub channel: Option<usize>,
    control: Arc<Control>,
    recording: Job<Result<Vec<String>, Failure>>,
    complaints: Vec<String>,
}

impl Plan {
    fn settings(&self) -> Result<Vec<String>, &'static str> {
        let knobs = plan::knob_names(&self.knobs)?;
        Ok(plan::settings(&knobs).iter().map(|values| setting_name(&knobs, values)).collect())
    }

    fn has(&self, setting: &String) -> bool {
        self.kept.as_ref().is_some_and(|(_, settings)| settings.contains(setting))
    }

    pub fn is_recording(&self) -> bool {
        self.recording.is_running()
    }

    /// The folder of takes, once it has them all.
    pub fn finished_folder(&self) -> Option<PathBuf> {
        let is_whole = self.settings().ok()?.iter().all(|setting| self.has(setting));
        Some(self.kept.as_ref().filter(|_| is_whole && !self.is_recording())?.0.clone())
    }

    pub fn refresh(&mut self, context: &EditorContext, name: &str) {
        if let Some(result) = self.recording.take() {
            self.complaints = result.unwrap_or_else(|failure| vec![failure.to_string()]);
            (self.listed_for, self.again) = (None, None);
        }
        if self.listed_for.as_deref() != Some(name) {
            let (home, name) =
                (context.instance.home.clone(), self.listed_for.insert(name.into()).clone());
            self.listing = context.pool.try_start(move || knobs::recorded_settings(&home, &name));
        }
        let Some(listed) = self.listing.take() else { return };
        self.kept = listed.map_err(|failure| self.complaints = vec![failure.to_string()]).ok();
        if let Some(setting) = self.kept.as_ref().and_then(|kept| kept.1.first()) {
            let knobs: Vec<&str> =
                setting.split(' ').filter_map(|pair| Some(pair.split_once('=')?.0)).collect();
            self.knobs = knobs.join(", ");
        }
    }

    /// `is_looped` says that the rig is muted and the level checked.
    pub fn show(&mut self, ui: &mut Ui, context: &mut EditorContext, is_looped: bool) {
        ui.heading("Record each setting");
        let has_begun =
            self.is_recording() || self.kept.as_ref().is_some_and(|kept| !kept.1.is_empty());
        ui.add_enabled_ui(!has_begun, |ui| {
            widgets::text_field(ui, &mut self.knobs, "Knobs, such as gain, bass, treble", 420.0)
        });
        let settings = match self.settings() {
            Ok(settings) => settings,
            Err(advice) => return drop(ui.weak(format!("First {advice}."))),
        };
        ui.weak(format!(
            "{} takes, about {:.0} minutes. Read each dial from 0 to 10, and leave the interface's gains alone. \
             To go on another day, type the same name on the left.",
            settings.len(),
            plan::minutes(settings.len())
        ));
        let next = self.again.or_else(|| settings.iter().position(|setting| !self.has(setting)));
        match next.filter(|&next| next < settings.len()) {
            Some(next) => self.offer(ui, context, &settings[next], next == 0, is_looped),
            None => spoken::announce(
                &ui.colored_label(theme::GOOD, "All are recorded. Press Start the capture."),
            ),
        }
        for text in &self.complaints {
            spoken::announce(&ui.colored_label(theme::WARNING, text));
        }
        ui.separator();
        egui::ScrollArea::vertical().show(ui, |ui| {
            for (index, setting) in settings.iter().enumerate() {
                let text =
                    format!("{setting}{}", if self.has(setting) { "   (recorded)" } else { "" });
                if ui.selectable_label(next == Some(index), text).clicked() && !self.is_recording()
                {
                    self.again = Some(index);
                }
            }
        });
    }

    fn offer(
        &mut self,
        ui: &mut Ui,
        context: &mut EditorContext,
        setting: &str,
        is_first: bool,
        is_looped: bool,
    ) {
        let order = format!("Set {}", setting.replace(' ', ",  ").replace('=', " "));
        spoken::announce(&ui.label(RichText::new(order).size(20.0).color(theme::EMBER)));
        if self.is_recording() {
            super::progress::recording(ui, context, &self.control);
            if ui.button("Stop recording").clicked() {
                self.control.cancel();
            }
            return;
        }
        let folder = self
            .kept
            .as_ref()
            .filter(|_| is_looped && !self.listing.is_running())
            .map(|kept| kept.0.clone());
        if ui.add_enabled(folder.is_some(), Button::new("Record this setting (loud)")).clicked()
            && let Some(folder) = folder
        {
            self.control = super::recording_control(context);
            let (instance, control, path) = (
                context.instance.clone(),
                self.control.clone(),
                folder.join(format!("{setting}.wav")),
            );
            let channel = self.channel;
            self.recording = context
                .pool
                .try_start(move || knobs::record(&instance, &path, is_first, channel, &control));
        }
    }
}
