//! What every kind of block must do. A new effect is tried here as soon as it is in the list.

use std::collections::BTreeSet;

use brasa_dsp::block::{Category, Kind, MOST_PARAMETERS, Takes};
use brasa_dsp::measure::{energy, error_ratio, peak, sine};
use brasa_dsp::rig::Side;
use brasa_dsp::settings::{Control, Range, SYNC_TO_HOST};
use brasa_dsp::{Random, ramp, strings};
use brasa_effects::KINDS;

use crate::analysis::{Spectrum, decibels, loudness_db};
use crate::trial::{RATE, SLOT, Trial, frames, guitar};

/// Those that are there for something other than drive or level, and need no file.
fn clean_kinds() -> impl Iterator<Item = &'static Kind> {
    let is_clean = |kind: &&Kind| kind.takes == Takes::Nothing && kind.category != Category::Drive;
    KINDS.iter().copied().filter(is_clean)
}

/// The largest third difference. It is tiny for a low sine, and as large as any step.
fn roughness(samples: &[f32]) -> f32 {
    samples.windows(4).map(|x| (x[3] - x[0] + 3.0 * (x[1] - x[2])).abs()).fold(0.0, f32::max)
}

#[test]
fn each_description_is_whole() {
    let is_id = |id: &str| {
        !id.is_empty()
            && id.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
    };
    assert_eq!(KINDS.iter().map(|kind| kind.id).collect::<BTreeSet<_>>().len(), KINDS.len());
    for kind in KINDS {
        assert!(is_id(kind.id) && !kind.name.is_empty() && kind.purpose.ends_with('.'), "{kind:?}");
        let ids: BTreeSet<_> = kind.parameters.iter().map(|parameter| parameter.id).collect();
        assert!(ids.len() == kind.parameters.len() && ids.len() <= MOST_PARAMETERS, "{}", kind.id);
        for parameter in kind.parameters {
            let (low, high) = parameter.range.bounds();
            let choices = if let Range::Choice(ids) = parameter.range { ids.len() } else { 0 };
            assert!(
                is_id(parameter.id) && (low..=high).contains(&parameter.default),
                "{parameter:?}"
            );
            assert_eq!(parameter.words.len(), choices, "{parameter:?}");
            assert_eq!(
                parameter.value_at(parameter.travel_of(high.into())) as f32,
                high,
                "{parameter:?}"
            );
        }
    }
}

#[test]
fn the_block_size_changes_nothing_and_a_reset_forgets_the_past() {
    let (input, mut random) = (guitar(RATE), Random::new(1));
    for mut trial in Trial::all(RATE) {
        let wanted = trial.play(&input).concat();
        assert!(peak(&wanted) > 0.01, "{}", trial.kind.id);
        trial.reset();
        let got = trial.play_in(&input, || 1 + random.below(300)).concat();
        assert!(error_ratio(&wanted, &got) < 1e-9, "{}", trial.kind.id);
    }
}

#[test]
fn silence_gives_silence_and_off_is_a_wire() {
    for mut trial in Trial::all(RATE) {
        assert!(peak(&trial.play(&[0.0; 9000]).concat()) < 1e-5, "{}", trial.kind.id);
        trial.settings.set(SLOT.switch(), 0.0);
        trial.reset();
        assert!(trial.play(&guitar(RATE))[1] == guitar(RATE), "{}", trial.kind.id);
    }
}

#[test]
fn no_setting_runs_away_at_any_rate() {
    let mut random = Random::new(1);
    for rate in [22_050.0, 44_100.0, 192_000.0] {
        for mut trial in Trial::all(rate) {
            for _ in 0..30 {
                for (place, parameter) in trial.kind.parameters.iter().enumerate() {
                    let (low, high) = parameter.range.bounds();
                    trial.set(place, [low, high, parameter.default][random.below(3)]);
                }
                let frames = 1 + random.below(2000);
                trial.play(&random.noise(frames));
            }
        }
    }
}

#[test]
fn no_knob_and_no_switch_clicks() {
    let mut note = sine(110.0, 0.003, 36_000, RATE);
    ramp::fade_in(&mut note, 2000);
    for &kind in KINDS {
        let switch = (SLOT.switch(), (0.0, 1.0));
        let knob = |(place, parameter): (usize, &brasa_dsp::block::Parameter)| {
            let (low, high) = parameter.range.bounds();
            (
                SLOT.control(place).unwrap(),
                (parameter.travel_of(low.into()), parameter.travel_of(high.into())),
            )
        };
        for (control, (low, high)) in kind.parameters.iter().enumerate().map(knob).chain([switch]) {
            for (from, to) in [(low, high), (high, low)] {
                // A lower threshold opens the gate, which must be as quick as a pick.
                if (kind.id, control, to) == ("gate", Control::Slot1Knob1, low) {
                    continue;
                }
                let mut trial = Trial::new(kind, Side::After, RATE);
                trial.settings.set(control, from);
                trial.reset();
                let before = trial.play(&note[..24_100]);
                trial.settings.set(control, to);
                for (before, after) in before.iter().zip(trial.play(&note[24_100..])) {
                    let heard = [&before[20_000..], &after].concat();
                    let click = roughness(&heard) / peak(&heard).max(0.003);
                    assert!(click < 6e-3, "{} {control:?} to {to}: {click}", kind.id);
                }
            }
        }
    }
}

#[test]
fn switching_one_on_keeps_the_loudness_in_stereo_and_in_mono() {
    let riff = strings::riff_at_guitar_loudness(RATE);
    for kind in clean_kinds() {
        let [left, right] = Trial::new(kind, Side::After, RATE).play(&riff);
        let change_db = 0.5 * (loudness_db(&left) + loudness_db(&right)) - loudness_db(&riff);
        assert!(change_db.abs() < 1.5, "{}: {change_db} dB", kind.id);
        let mono: Vec<f32> = left.iter().zip(&right).map(|(l, r)| 0.5 * (l + r)).collect();
        let loss_db = decibels(0.5 * (energy(&left) + energy(&right)) / energy(&mono));
        assert!(loss_db < 1.5, "{} loses {loss_db} dB in mono", kind.id);
    }
}

/// No harmonic, octave or sideband of a high note falls in the band that is looked at, so all
/// that is there has folded down.
#[test]
fn nothing_aliases() {
    for kind in clean_kinds() {
        for hertz in [5003.0, 9001.0, 13_007.0] {
            let mut note = sine(hertz, 0.25, frames(3.0), RATE);
            ramp::fade_in(&mut note, frames(0.2));
            let heard = Trial::new(kind, Side::After, RATE).left(&note);
            let (heard, played) = (&heard[frames(2.0)..], &note[frames(2.0)..]);
            let is_own = |at: f64| {
                let ratios: &[f64] = match kind.category {
                    Category::Pitch => &[0.5, 0.89, 1.0, 1.19, 1.26, 2.0],
                    _ => &[1.0, 2.0, 3.0, 4.0],
                };
                ratios.iter().any(|ratio| (at / (ratio * hertz) - 1.0).abs() < 0.2)
            };
            let folded = Spectrum::of(heard).power_where(|at| at < 20e3 && !is_own(at));
            let db = decibels(folded / Spectrum::of(played).power_where(|_| true));
            assert!(db < -70.0, "{} at {hertz} Hz: {db} dB", kind.id);
        }
    }
}

/// A block that is skipped gives back its input, so a signal under the floor comes through whole.
#[test]
fn a_block_is_skipped_once_all_is_silent() {
    let under_the_floor = sine(440.0, 5e-7, 1000, RATE);
    for kind in KINDS.iter().filter(|kind| kind.memory_s.is_some()) {
        let mut trial = Trial::new(kind, Side::After, RATE);
        trial.play(&guitar(RATE));
        trial.play(&vec![0.0; frames(16.0)]);
        assert!(trial.left(&under_the_floor) == under_the_floor, "{}", kind.id);
    }
}

#[test]
fn a_rate_that_follows_the_song_sounds_the_same_whatever_was_played_before() {
    let has_sync = |kind: &&Kind| kind.parameters.iter().any(|parameter| parameter.id == "sync");
    let modulations = clean_kinds().filter(|kind| kind.category == Category::Modulation);
    for kind in modulations.filter(has_sync) {
        let [early, late] = [1.0, 2.37].map(|lead_in_s| {
            let mut trial = Trial::of(kind.id, &[("sync", SYNC_TO_HOST)]);
            trial.rig.set_host_tempo(Some(120.0));
            trial.rig.set_song_position(Some(40.0 - 2.0 * lead_in_s), Some(120.0));
            trial.play(&sine(220.0, 0.1, frames(lead_in_s - 0.7), RATE));
            trial.play(&vec![0.0; frames(0.7)]);
            trial.play(&guitar(RATE)).concat()
        });
        assert!(error_ratio(&early, &late) < 1e-8, "{}", kind.id);
    }
}
