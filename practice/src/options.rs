//! What the user has chosen. None of it is part of a preset or a project.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

fn within<T: PartialOrd + Copy>(value: T, range: RangeInclusive<T>) -> T {
    match value {
        _ if range.contains(&value) => value,
        _ if value > *range.end() => *range.end(),
        _ => *range.start(),
    }
}

/// A time signature.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Meter {
    pub beats: u8,
    /// 4 or 8.
    pub note: u8,
}

impl Meter {
    pub const ALL: [Self; 9] = [
        Self { beats: 2, note: 4 },
        Self { beats: 3, note: 4 },
        Self { beats: 4, note: 4 },
        Self { beats: 5, note: 4 },
        Self { beats: 7, note: 4 },
        Self { beats: 6, note: 8 },
        Self { beats: 7, note: 8 },
        Self { beats: 9, note: 8 },
        Self { beats: 12, note: 8 },
    ];

    /// In quarter notes, which is what the tempo counts.
    pub(crate) fn beat_quarters(self) -> f64 {
        4.0 / f64::from(self.note)
    }

    pub(crate) fn bar_quarters(self) -> f64 {
        f64::from(self.beats) * self.beat_quarters()
    }

    /// Whether its beats are felt in threes, as in 6/8.
    pub(crate) fn is_compound(self) -> bool {
        self.note == 8 && self.beats.is_multiple_of(3)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Pattern {
    Click,
    Rock,
    Shuffle,
    Funk,
    HalfTime,
    Metal,
}

impl Pattern {
    pub const ALL: [Self; 6] =
        [Self::Click, Self::Rock, Self::Shuffle, Self::Funk, Self::HalfTime, Self::Metal];

    pub fn name(self) -> &'static str {
        ["Click", "Rock", "Shuffle", "Funk", "Half time", "Metal"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tuning {
    Chromatic,
    Standard,
    HalfStepDown,
    WholeStepDown,
    DropD,
    DropC,
    DropB,
    Dadgad,
    OpenD,
    OpenE,
    OpenG,
    SevenStrings,
    EightStrings,
    Bass,
    FiveStringBass,
    LowBass,
}

impl Tuning {
    /// Each with its name, and its strings as MIDI notes from the lowest up.
    pub const ALL: [(Self, &str, &[i32]); 16] = [
        (Self::Chromatic, "Any note", &[]),
        (Self::Standard, "Standard", &[40, 45, 50, 55, 59, 64]),
        (Self::HalfStepDown, "Half step down", &[39, 44, 49, 54, 58, 63]),
        (Self::WholeStepDown, "Whole step down", &[38, 43, 48, 53, 57, 62]),
        (Self::DropD, "Drop D", &[38, 45, 50, 55, 59, 64]),
        (Self::DropC, "Drop C", &[36, 43, 48, 53, 57, 62]),
        (Self::DropB, "Drop B", &[35, 42, 47, 52, 56, 61]),
        (Self::Dadgad, "DADGAD", &[38, 45, 50, 55, 57, 62]),
        (Self::OpenD, "Open D", &[38, 45, 50, 54, 57, 62]),
        (Self::OpenE, "Open E", &[40, 47, 52, 56, 59, 64]),
        (Self::OpenG, "Open G", &[38, 43, 50, 55, 59, 62]),
        (Self::SevenStrings, "Seven strings", &[35, 40, 45, 50, 55, 59, 64]),
        (Self::EightStrings, "Eight strings", &[30, 35, 40, 45, 50, 55, 59, 64]),
        (Self::Bass, "Bass", &[28, 33, 38, 43]),
        (Self::FiveStringBass, "Bass, five strings", &[23, 28, 33, 38, 43]),
        (Self::LowBass, "Bass, low F#", &[18, 23, 28, 33, 38]),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn strings(self) -> &'static [i32] {
        Self::ALL[self as usize].2
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TunerOptions {
    /// Of A4.
    pub reference_hertz: f64,
    pub tuning: Tuning,
    pub shows_flats: bool,
    pub is_strobe: bool,
}

impl TunerOptions {
    pub const REFERENCES_HERTZ: RangeInclusive<f64> = 415.0..=466.0;
}

impl Default for TunerOptions {
    fn default() -> Self {
        let tuning = Tuning::Chromatic;
        Self { reference_hertz: 440.0, tuning, shows_flats: false, is_strobe: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    pub song_db: f32,
    pub loop_db: f32,
    pub metronome_db: f32,
    pub meter: Meter,
    pub pattern: Pattern,
    /// Clicks to a beat.
    pub subdivision: u8,
    /// Before the song or a new loop starts.
    pub count_in_bars: u8,
    /// For the next loop. One that is there keeps its place.
    pub loops_before_amp: bool,
    pub snaps_to_bars: bool,
    /// On top of the round trip that the driver states. A DAW states none.
    pub extra_round_trip_ms: f32,
    pub tuner: TunerOptions,
}

impl Options {
    pub const LEVELS_DB: RangeInclusive<f32> = -40.0..=6.0;
    pub const EXTRA_ROUND_TRIPS_MS: RangeInclusive<f32> = -20.0..=200.0;

    pub(crate) fn within_limits(mut self) -> Self {
        for db in [&mut self.song_db, &mut self.loop_db, &mut self.metronome_db] {
            *db = within(*db, Self::LEVELS_DB);
        }
        if !Meter::ALL.contains(&self.meter) {
            self.meter = Self::default().meter;
        }
        self.subdivision = within(self.subdivision, 1..=4);
        self.count_in_bars = within(self.count_in_bars, 0..=2);
        self.extra_round_trip_ms = within(self.extra_round_trip_ms, Self::EXTRA_ROUND_TRIPS_MS);
        self.tuner.reference_hertz =
            within(self.tuner.reference_hertz, TunerOptions::REFERENCES_HERTZ);
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            // A mastered song is about this much louder than the rig.
            song_db: -9.0,
            loop_db: 0.0,
            metronome_db: -6.0,
            meter: Meter { beats: 4, note: 4 },
            pattern: Pattern::Click,
            subdivision: 1,
            count_in_bars: 0,
            loops_before_amp: false,
            snaps_to_bars: false,
            extra_round_trip_ms: 0.0,
            tuner: TunerOptions::default(),
        }
    }
}

/// How one song is played.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Playback {
    pub speed_percent: f64,
    pub semitones: i32,
    pub cents: i32,
    /// With both marks set, it loops between them.
    pub start_s: Option<f64>,
    pub end_s: Option<f64>,
    /// What each pass of the loop adds to the speed, until that is 100%.
    pub trainer_percent: f64,
}

impl Playback {
    pub const SPEEDS_PERCENT: RangeInclusive<f64> = 40.0..=150.0;
    pub const SEMITONES: RangeInclusive<i32> = -12..=12;
    pub const CENTS: RangeInclusive<i32> = -50..=50;
    const SHORTEST_LOOP_S: f64 = 0.2;

    pub fn looped_s(&self) -> Option<(f64, f64)> {
        self.start_s.zip(self.end_s)
    }

    /// The first mark, then the second, and then neither.
    pub fn mark(&mut self, at_s: f64) {
        (self.start_s, self.end_s) = match (self.start_s, self.end_s) {
            (None, _) => (Some(at_s), None),
            (Some(start_s), None) => (Some(start_s), Some(at_s)),
            _ => (None, None),
        };
    }

    pub(crate) fn pitch_semitones(&self) -> f64 {
        f64::from(self.semitones) + f64::from(self.cents) / 100.0
    }

    pub(crate) fn within_limits(mut self) -> Self {
        self.speed_percent = within(self.speed_percent, Self::SPEEDS_PERCENT);
        self.semitones = within(self.semitones, Self::SEMITONES);
        self.cents = within(self.cents, Self::CENTS);
        self.trainer_percent = within(self.trainer_percent, 0.0..=10.0);
        self.start_s = self.start_s.map(|at_s| within(at_s, 0.0..=1e6));
        self.end_s = self.end_s.map(|at_s| within(at_s, 0.0..=1e6));
        if let Some((a, b)) = self.looped_s() {
            let start_s = a.min(b);
            self.start_s = Some(start_s);
            self.end_s = Some(a.max(b).max(start_s + Self::SHORTEST_LOOP_S));
        }
        self
    }
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            speed_percent: 100.0,
            semitones: 0,
            cents: 0,
            start_s: None,
            end_s: None,
            trainer_percent: 0.0,
        }
    }
}
