//! Which note or string a pitch is, and how far off.

use brasa_practice::TunerOptions;

const SHARPS: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const FLATS: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    /// As a MIDI number. With a tuning chosen, it is that of the nearest string.
    pub note: i32,
    pub cents: f64,
}

impl Reading {
    pub fn of(hertz: f64, options: &TunerOptions) -> Self {
        let pitch = 69.0 + 12.0 * (hertz / options.reference_hertz).log2();
        let distance = |note: i32| (pitch - f64::from(note)).abs();
        let strings = options.tuning.strings().iter().copied();
        let string = strings.min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let note = string.unwrap_or(pitch.round() as i32);
        Self { note, cents: 100.0 * (pitch - f64::from(note)) }
    }
}

/// Such as "G#3".
pub fn name_of(note: i32, options: &TunerOptions) -> String {
    let names = if options.shows_flats { FLATS } else { SHARPS };
    format!("{}{}", names[note.rem_euclid(12) as usize], note.div_euclid(12) - 1)
}

#[cfg(test)]
mod tests {
    use brasa_practice::Tuning;

    use super::*;

    #[test]
    fn the_reference_the_tuning_and_the_flats_all_count() {
        let read = |hertz, options: TunerOptions| {
            let Reading { note, cents } = Reading::of(hertz, &options);
            format!("{} {cents:+.0}", name_of(note, &options))
        };
        let usual = TunerOptions::default();
        assert_eq!(read(23.125, usual), "F#0 +0");
        assert_eq!(read(440.0, TunerOptions { reference_hertz: 432.0, ..usual }), "A4 +32");
        assert_eq!(read(77.8, TunerOptions { shows_flats: true, ..usual }), "Eb2 +0");
        assert_eq!(read(82.41, TunerOptions { tuning: Tuning::DropD, ..usual }), "D2 +200");
        assert!(
            Tuning::ALL.iter().enumerate().all(|(place, (tuning, ..))| *tuning as usize == place)
        );
    }
}
