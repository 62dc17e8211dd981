//! Getting ready for a gig, and playing it.

use brasa_dsp::measure::{peak, sine};
use brasa_dsp::rig::Side;
use brasa_dsp::settings::Control;

use super::*;
use crate::store::{Midi, Mode, Target};

#[test]
fn strums_set_the_trim_and_a_pop_does_not() {
    let mut bench = EditorBench::new();
    bench.click("Input block");
    bench.click("Set trim");
    bench.play(&[0.9]);
    let strum = |engine: &mut Engine| process(engine, &mut sine(110.0, 0.125, 1000, RATE));
    bench.run_until(strum, |bench| bench.shows("The trim is now"));
    assert_eq!(bench.value(Control::InputTrim), 12.1);
}

#[test]
fn hiding_the_editor_stops_listening_for_strums() {
    let mut bench = EditorBench::new();
    bench.click_all(&["Input block", "Set trim"]);
    assert!(bench.shows("Strum hard…"));
    bench.hide();
    bench.ui.run_steps(2);
    assert!(!bench.shows("Strum hard…"));
}

#[test]
fn the_compressors_meter_moves_and_a_loud_preset_is_matched() {
    let mut bench = EditorBench::new();
    bench.add_block("Compressor", Side::Before);
    bench.play(&sine(110.0, 0.5, 9000, RATE));
    // 18 dB over the threshold, at 4.5 to 1.
    bench.wait(|bench| bench.shows("Compression 14 dB"));
    bench.click("Compressor on");
    bench.instance.store.automate(Control::OutputGain, 9.0);
    bench.click("Output block");
    bench.click("Match level");
    bench.wait(|bench| bench.value(Control::OutputGain) == 0.0);
}

#[test]
fn a_second_amp_and_a_reverbs_response_are_loaded_switched_on_and_undone() {
    let mut bench = EditorBench::new();
    bench.write("reverbs/hall.wav", &[0.0, 0.5, 0.25]);
    bench.click_all(&["Add a block before the amp", "Second amp", "Lead amp"]);
    bench.add_block("Reverb", Side::After);
    bench.click_all(&["Mine", "hall.wav"]);
    let values = |bench: &EditorBench| {
        [Control::AmpB, Control::Reverb, Control::ReverbType].map(|id| bench.value(id))
    };
    assert_eq!(values(&bench), [1.0, 1.0, 3.0]);
    let saved =
        brasa_formats::loadout::Loadout::from_json(&bench.playing().loadout.to_json()).unwrap();
    assert_eq!(
        [saved.amp_b.unwrap().credits.name, saved.reverb.unwrap().name],
        ["Lead amp", "hall"]
    );
    (0..3).for_each(|_| bench.click("Undo"));
    assert_eq!(values(&bench), [0.0; 3]);
}

#[test]
fn a_setlist_is_made_and_played_by_foot_in_the_stage_view() {
    let mut bench = EditorBench::new();
    bench.click("MIDI");
    bench.type_into("New setlist's name", "Friday");
    for label in
        ["Create", "Add a preset", "Warm jazz", "Add a preset", "Blues drive", "Play 1 earlier"]
    {
        bench.click(label);
    }
    let press = |bench: &mut EditorBench, key: u8| {
        [true, false]
            .into_iter()
            .for_each(|is_held| bench.engine.midi(Midi::note(0, key, is_held).unwrap()));
        bench.instance.store.settled();
        bench.ui.run_steps(2);
    };
    for (label, key) in [("Learn Next preset", 1), ("Learn Tuner", 2)] {
        bench.click_all(&["MIDI learn…", label]);
        press(&mut bench, key);
    }
    bench.click("Mode of Next preset");
    bench.click("Momentary");
    assert_eq!(
        bench.instance.store.settled().project.bindings.of(Target::NextPreset).unwrap().mode,
        Mode::Momentary
    );

    bench.click("Stage");
    press(&mut bench, 1);
    assert!(
        bench.shows("Blues drive") && bench.shows("next   1   Warm jazz") && bench.shows("Friday")
    );
    let note = sine(110.0, 0.2, 9000, RATE);
    press(&mut bench, 2);
    assert_eq!(peak(&bench.play(&note)[2000..]), 0.0);
    bench.wait(|bench| bench.shows("A2 ") && !bench.shows("Blues drive"));
    press(&mut bench, 2);
    assert!(bench.shows("Blues drive") && peak(&bench.play(&note)) > 0.01);
}
