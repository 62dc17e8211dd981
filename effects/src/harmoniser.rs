//! A harmoniser: it finds the note that is played, and adds another of the same scale.

use brasa_dsp::block::{Block, Category, Context, Kind, Pair, Parameter, Tempo};
use brasa_dsp::settings::Range;

use crate::parts::knobs::equal_power;
use crate::shifter::{self, Playing, Shifter};

pub static KIND: Kind = Kind {
    id: "harmoniser",
    name: "Harmoniser",
    purpose: "A second guitarist for single-note lines. Set the song's key, and put it before any drive.",
    category: Category::Pitch,
    colour: [84, 176, 200],
    emblem: &[
        |x| 0.25 * (5.0 * x).floor().min(4.0) - 0.95,
        |x| 0.25 * (5.0 * x).floor().min(4.0) - 0.05,
    ],
    parameters: &[
        Parameter::share("mix", "Mix", 0.45),
        Parameter::new("key", "Key", Range::Choice(&KEY_IDS), 9.0).words(&KEY_WORDS),
        Parameter::new("scale", "Scale", Range::Choice(&SCALE_IDS), 1.0).words(&SCALE_WORDS),
        Parameter::new("interval", "Harmony", Range::Choice(&INTERVAL_IDS), 6.0)
            .words(&INTERVAL_WORDS),
    ],
    memory_s: Some(shifter::MEMORY_S),
    build: |context| Some(Box::new(Harmoniser::new(context.rate))),
    ..Kind::USUAL
};

const KEY_IDS: [&str; 12] = ["c", "c#", "d", "eb", "e", "f", "f#", "g", "ab", "a", "bb", "b"];
const KEY_WORDS: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];

const SCALE_IDS: [&str; 7] =
    ["major", "minor", "harmonic-minor", "dorian", "mixolydian", "phrygian", "lydian"];
const SCALE_WORDS: [&str; 7] =
    ["Major", "Minor", "Harmonic minor", "Dorian", "Mixolydian", "Phrygian", "Lydian"];
/// In semitones above the key note.
const SCALES: [[i32; 7]; 7] = [
    [0, 2, 4, 5, 7, 9, 11],
    [0, 2, 3, 5, 7, 8, 10],
    [0, 2, 3, 5, 7, 8, 11],
    [0, 2, 3, 5, 7, 9, 10],
    [0, 2, 4, 5, 7, 9, 10],
    [0, 1, 3, 5, 7, 8, 10],
    [0, 2, 4, 6, 7, 9, 11],
];

const INTERVAL_IDS: [&str; 11] = ["-8", "-6", "-5", "-4", "-3", "2", "3", "4", "5", "6", "8"];
const INTERVAL_WORDS: [&str; 11] = [
    "Octave down",
    "6th down",
    "5th down",
    "4th down",
    "3rd down",
    "2nd up",
    "3rd up",
    "4th up",
    "5th up",
    "6th up",
    "Octave up",
];
/// In steps of the scale.
const INTERVAL_STEPS: [i32; 11] = [-7, -5, -4, -3, -2, 1, 2, 3, 4, 5, 7];

/// A note is kept until the pitch is this many semitones from it, so that vibrato does not flip the harmony.
const STICKINESS: f32 = 0.7;

#[derive(Clone, Copy, Default)]
struct Harmony {
    key: i32,
    scale: [i32; 7],
    steps: i32,
}

impl Harmony {
    /// For a MIDI note number. One that is not in the scale takes the interval of the note below it.
    fn semitones_from(&self, note: i32) -> f32 {
        let above_key = (note - self.key).rem_euclid(12);
        let degree = self.scale.iter().rposition(|&own| own <= above_key).unwrap_or(0);
        let target = degree as i32 + self.steps;
        let above_octave = self.scale[target.rem_euclid(7) as usize];
        (12 * target.div_euclid(7) + above_octave - self.scale[degree]) as f32
    }
}

struct Harmoniser {
    shifter: Shifter<1>,
    harmony: Harmony,
    /// The last that was heard clearly.
    note: Option<i32>,
}

impl Harmoniser {
    fn new(rate: f64) -> Self {
        Self {
            shifter: Shifter::new(Playing::SingleNotes, rate),
            harmony: Harmony::default(),
            note: None,
        }
    }

    fn retune(&mut self) {
        let semitones = self.harmony.semitones_from(self.note.unwrap_or(self.harmony.key));
        self.shifter.voices[0].set_semitones(semitones);
    }
}

impl Block for Harmoniser {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[mix, key, scale, interval] = values else { return };
        let [dry, wet] = equal_power(mix);
        self.shifter.set_gains(dry, [wet]);
        self.harmony = Harmony {
            key: key as i32,
            scale: SCALES[scale as usize],
            steps: INTERVAL_STEPS[interval as usize],
        };
        self.retune();
    }

    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        self.shifter.process(samples, |listener, [voice]| {
            let Some(hertz) = listener.pitch_hertz() else { return };
            let heard = 69.0 + 12.0 * (hertz / 440.0).log2();
            if self.note.is_none_or(|note| (heard - note as f32).abs() > STICKINESS) {
                let note = *self.note.insert(heard.round() as i32);
                voice.set_semitones(self.harmony.semitones_from(note));
            }
        });
    }

    fn reset(&mut self) {
        self.note = None;
        self.retune();
        self.shifter.reset();
    }
}
