//! Tuning with no sight of the needle: a few words for a screen reader, and the note to hear.

use brasa_dsp::measure::sine;
use brasa_dsp::strings::note_hertz;
use brasa_practice::TunerOptions;

use super::IN_TUNE_CENTS;
use super::reading::{Reading, name_of};
use crate::audio::Purpose;
use crate::editor::context::EditorContext;

/// A reader needs about this long to say one reading.
const PAUSE_S: f64 = 1.2;
const NOTE_S: f64 = 2.5;
const NOTE_PEAK: f64 = 0.08;

/// Coarse enough to stay the same while a string rings.
fn words_for(reading: Reading, options: &TunerOptions) -> String {
    // A reader would say "number" for a sharp sign, and spell a flat.
    let note = name_of(reading.note, options).replace('#', " sharp ").replace('b', " flat ");
    let way = if reading.cents < 0.0 { "low" } else { "high" };
    match reading.cents.abs() {
        ..IN_TUNE_CENTS => format!("{note}, in tune"),
        ..7.5 => format!("{note}, a little {way}"),
        cents => format!("{note}, {:.0} cents {way}", 5.0 * (cents / 5.0).round()),
    }
}

#[derive(Default)]
pub struct ByEar {
    words: String,
    said_at_s: f64,
    /// As a MIDI number.
    last_note: Option<i32>,
}

impl ByEar {
    /// What a reader is to say. It is empty between notes, so that the same words are said again.
    pub fn follow(&mut self, reading: Option<Reading>, options: &TunerOptions, now_s: f64) -> &str {
        self.last_note = reading.map(|reading| reading.note).or(self.last_note);
        let words = reading.map_or(String::new(), |reading| words_for(reading, options));
        if words != self.words && (self.words.is_empty() || now_s - self.said_at_s > PAUSE_S) {
            self.words = words;
            self.said_at_s = now_s;
        }
        &self.words
    }

    /// Plays the note that was last tuned to, or else an A.
    pub fn play_note(&self, context: &EditorContext) {
        let Some(rate) = context.instance.monitor.rate.load() else { return };
        let reference = context.instance.room.options().tuner.reference_hertz;
        let hertz = reference / 440.0 * note_hertz(self.last_note.unwrap_or(57).into());
        let clips = context.instance.clips.clone();
        context.pool.start(move || {
            let mut note = vec![0.0; (NOTE_S * rate) as usize];
            // A laptop's speakers give only the harmonics of a low string.
            for harmonic in [1.0, 2.0, 3.0, 4.0] {
                let partial = sine(harmonic * hertz, NOTE_PEAK / harmonic, note.len(), rate);
                note.iter_mut().zip(partial).for_each(|(sum, sample)| *sum += sample);
            }
            brasa_dsp::ramp::fade_out(&mut note, (0.5 * rate) as usize);
            clips.play(Purpose::Listen, note)
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reading_is_said_in_few_words_and_not_cut_short_by_the_next() {
        let mut by_ear = ByEar::default();
        let mut hear = |cents, now_s| {
            let reading = Some(Reading { note: 42, cents });
            by_ear.follow(reading, &TunerOptions::default(), now_s).to_owned()
        };
        assert_eq!(hear(-21.0, 0.0), "F sharp 2, 20 cents low");
        assert_eq!(hear(-9.0, 0.5), "F sharp 2, 20 cents low");
        assert_eq!(hear(4.0, 1.5), "F sharp 2, a little high");
        assert_eq!(hear(1.0, 3.0), "F sharp 2, in tune");
    }
}
