//! The tuner.

mod by_ear;
mod needle;
mod reading;
mod scale;

use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::rig::BlockId;
use brasa_dsp::{measure, pitch};
use brasa_practice::{Options, TunerOptions, Tuning};
use egui::accesskit::Role;
use egui::{DragValue, Rect, Sense, Ui, vec2};
use reading::{Reading, name_of};

use super::context::{EditorContext, FRAME_S};
use super::{spoken, theme, widgets};
use crate::pool::Job;

const IN_TUNE_CENTS: f64 = 2.0;

pub struct Tuner {
    pub mutes_on_opening: bool,
    /// Finds the pitch, if there is one, and the level.
    job: Job<(Option<f64>, f64)>,
    needle: needle::Needle,
    strobe: scale::Strobe,
    by_ear: by_ear::ByEar,
}

impl Default for Tuner {
    fn default() -> Self {
        Self {
            mutes_on_opening: true,
            job: Job::default(),
            needle: Default::default(),
            strobe: Default::default(),
            by_ear: Default::default(),
        }
    }
}

impl Tuner {
    fn listen(&mut self, context: &mut EditorContext) -> Option<f64> {
        if let Some((hertz, level)) = self.job.take() {
            self.needle.hear(hertz, level, context.now);
        }
        if let (false, Some(rate)) = (self.job.is_running(), context.instance.monitor.rate.load()) {
            let instance = context.instance.clone();
            self.job = context.pool.start(move || {
                let sound = instance.monitor.input.latest((pitch::WINDOW_S * rate) as usize);
                (pitch::detect(&sound, rate), measure::rms(&sound))
            });
        }
        self.needle.hertz(context.now)
    }

    /// Fills `place`, however large.
    pub fn face(&mut self, ui: &mut Ui, place: Rect, context: &mut EditorContext) {
        ui.ctx().request_repaint_after_secs(FRAME_S);
        let (hertz, options) = (self.listen(context), context.instance.room.options().tuner);
        let reading = hertz.map(|hertz| Reading::of(hertz, &options));
        let cents = reading.map(|reading| reading.cents);
        let name = reading.map_or("–".into(), |reading| name_of(reading.note, &options));
        let line = reading.zip(hertz).map_or("Play one string".into(), |(reading, hertz)| {
            let heard = transposer_semitones(context).map(|semitones| {
                format!(
                    "     sounds as {} with the transposer",
                    name_of(reading.note + semitones, &options)
                )
            });
            let cents = format!("{:+.1}", reading.cents).replace("-0.0", "+0.0");
            format!("{cents} cents     {hertz:.2} Hz{}", heard.unwrap_or_default())
        });
        widgets::named(
            ui.allocate_rect(place, Sense::hover()),
            Role::Label,
            &format!("{name} {line}"),
        );
        let words = self.by_ear.follow(reading, &options, context.now);
        if !words.is_empty() {
            let label = ui.interact(place, ui.scope_id().with("spoken"), Sense::hover());
            spoken::announce(&widgets::named(label, Role::Label, words));
        }

        let is_in_tune = cents.is_some_and(|cents| cents.abs() < IN_TUNE_CENTS);
        let colour =
            cents.map_or(theme::LINE, |_| if is_in_tune { theme::GOOD } else { theme::EMBER });
        let area = |from: [f32; 2], to: [f32; 2]| {
            Rect::from_min_max(place.lerp_inside(from), place.lerp_inside(to))
        };
        ui.painter().rect_filled(place, 8.0, theme::WELL);
        // In tune, the note is dark on light, which shows without colour too.
        let plate = area([0.3, 0.11], [0.7, 0.56]);
        ui.painter().rect_filled(plate, 12.0, if is_in_tune { colour } else { theme::WELL });
        widgets::large_text(ui, plate, &name, if is_in_tune { theme::WELL } else { colour });
        for (side, word, left) in [(-1.0, "flat", 0.03), (1.0, "sharp", 0.75)] {
            let is_off = cents.is_some_and(|cents| side * cents >= IN_TUNE_CENTS);
            let colour = if is_off { colour } else { theme::PANEL };
            widgets::large_text(ui, area([left, 0.24], [left + 0.22, 0.42]), word, colour);
        }
        let strings = options.tuning.strings();
        for (index, &string) in strings.iter().enumerate() {
            let left = 0.5 + 0.09 * (index as f32 - 0.5 * strings.len() as f32);
            let is_heard = reading.is_some_and(|reading| reading.note == string);
            let colour = if is_heard { colour } else { theme::FAINT };
            widgets::large_text(
                ui,
                area([left, 0.02], [left + 0.08, 0.09]),
                &name_of(string, &options),
                colour,
            );
        }
        widgets::large_text(ui, area([0.1, 0.9], [0.9, 0.98]), &line, theme::DIM);
        match options.is_strobe {
            true => self.strobe.show(
                ui.painter(),
                area([0.03, 0.6], [0.97, 0.88]),
                cents,
                colour,
                context.now,
            ),
            false => scale::needle(ui.painter(), area([0.0, 0.6], [1.0, 0.88]), cents, colour),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, page: Rect, context: &mut EditorContext) {
        let ui = &mut widgets::panel(ui, page);
        let (_, place) = ui.allocate_space(ui.available_size() - vec2(0.0, 38.0));
        self.face(&mut widgets::within(ui, place), place, context);
        ui.add_space(8.0);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 16.0;
            let muted = &context.instance.clips.mutes_for_tuning;
            let mut is_muted = muted.load(Relaxed);
            if ui.checkbox(&mut is_muted, "Mute while tuning").changed() {
                muted.store(is_muted, Relaxed);
                self.mutes_on_opening = is_muted;
            }
            let before = context.instance.room.options();
            let mut tuner = before.tuner;
            choose(ui, &mut tuner);
            let hint = "Play the note that you last tuned to, so that you can match it by ear";
            if ui.button("Hear the note").on_hover_text(hint).clicked() {
                self.by_ear.play_note(context);
            }
            if tuner != before.tuner {
                context.instance.room.set_options(Options { tuner, ..before });
            }
        });
    }
}

fn choose(ui: &mut Ui, options: &mut TunerOptions) {
    let tunings = Tuning::ALL.map(|(tuning, ..)| tuning);
    widgets::menu(ui, "Tuning", &mut options.tuning, tunings, |tuning| tuning.name().into());
    ui.checkbox(&mut options.is_strobe, "Strobe");
    ui.checkbox(&mut options.shows_flats, "Flats, not sharps");
    let reference = DragValue::new(&mut options.reference_hertz)
        .range(TunerOptions::REFERENCES_HERTZ)
        .speed(0.1)
        .max_decimals(0)
        .prefix("A is ")
        .suffix(" Hz");
    widgets::named(ui.add(reference), Role::SpinButton, "Reference pitch");
}

/// How far the transposers that are on move the guitar, if they do. The tuner hears it before them.
fn transposer_semitones(context: &EditorContext) -> Option<i32> {
    let (loadout, settings) = (context.loadout(), context.settings());
    let shift = |block: BlockId| {
        let kind = loadout.kind_of(block).filter(|kind| kind.id == "transpose")?;
        let [semitones, pedal, ..] = block.values(kind, settings);
        settings.is_on(block.switch()).then_some(semitones * pedal)
    };
    let semitones = loadout.order.blocks().filter_map(shift).sum::<f32>().round() as i32;
    (semitones != 0).then_some(semitones)
}
