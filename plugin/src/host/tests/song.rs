//! Effects in slots that follow the song or a tapped tempo.

use std::f64::consts::TAU;

use brasa_dsp::rig::Side;
use brasa_dsp::settings::SYNC_TO_HOST;
use brasa_formats::loadout::chain::BlockPreset;
use brasa_formats::preset::Preset;

use super::labels::recall;
use super::*;
use crate::store::Moment;

/// Nothing but one effect, with these of its parameters changed.
fn preset_with(id: &str, changes: &[(&str, f32)]) -> Preset {
    let kind = brasa_effects::kind_with_id(id).unwrap();
    let (mut loadout, mut settings) = (Loadout::default(), Settings::all_off());
    let usual = BlockPreset::usual(kind, None);
    let block = loadout.add_block(&usual, (Side::After, None), &mut settings).unwrap();
    for &(id, value) in changes {
        let place = kind.parameters.iter().position(|parameter| parameter.id == id).unwrap();
        block.set_value(kind, place, value.into(), &mut settings);
    }
    Preset { name: id.into(), settings, loadout }
}

#[test]
fn a_tremolo_peaks_on_the_songs_beats_wherever_a_bounce_begins() {
    const QUARTER_NOTE: f32 = 2.0;
    for mut host in hosts() {
        let changes = [("sync", SYNC_TO_HOST), ("note", QUARTER_NOTE), ("depth", 1.0)];
        recall(host.hosted(), preset_with("tremolo", &changes));
        for first_beat in [0.0, 17.3, -0.6] {
            host.activate(Layout::Stereo, RATE);
            host.set_transport(Transport { tempo: Some(90.0), beats: Some(first_beat) });
            let heard = host.play(&[0.1; 40_000]);
            // At full depth and with its power kept, the gain is (1 + cos) over the root of 1.5.
            let wanted: Vec<f32> = (0..40_000)
                .map(|frame| first_beat + f64::from(frame) * 1.5 / RATE)
                .map(|beat| (0.1 * (1.0 + (TAU * beat).cos()) / 1.5f64.sqrt()) as f32)
                .collect();
            assert!(error_ratio(&wanted, &heard) < 1e-8, "from beat {first_beat}");
        }
    }
}

#[test]
fn taps_put_a_delay_in_a_slot_in_time() {
    let mut host = ClapHost::new();
    recall(host.hosted(), preset_with("digital_delay", &[("feedback", 0.0), ("mix", 1.0)]));
    let store = host.hosted().instance.store.clone();
    for seconds in [1.0, 1.4, 1.8] {
        store.send(Command::Tap(Moment::Played(seconds)));
    }
    store.settled();
    host.activate(Layout::Stereo, RATE);
    let heard = host.play(&[&[0.5], &[0.0; 25_000][..]].concat());
    let repeat = heard.iter().position(|sample| sample.abs() > 0.01).unwrap();
    // Its note is a dotted eighth.
    assert!(repeat.abs_diff((0.75 * 0.4 * RATE) as usize) <= 2, "{repeat}");
}
