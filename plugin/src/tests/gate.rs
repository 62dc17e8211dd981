//! The gate's meter, and learning the noise.

use brasa_dsp::Random;
use brasa_dsp::measure::{db_to_gain, rms, scale, sine};
use brasa_dsp::rig::Side;
use brasa_dsp::settings::Control;

use super::*;

const SECOND: usize = RATE as usize;

fn hiss(db: f64) -> Vec<f32> {
    let mut hiss = Random::new(1).noise(3 * SECOND);
    let gain = db_to_gain(db) / rms(&hiss);
    scale(&mut hiss, gain);
    hiss
}

impl EditorBench {
    /// With a second gate, which is in a slot. The first is off.
    fn with_gate_in_slot() -> Self {
        let mut bench = Self::new();
        bench.click("Gate on");
        bench.add_block("Gate", Side::Before);
        bench
    }

    fn learn_noise_from(&mut self, input: &[f32]) {
        self.click("Learn noise");
        assert!(self.shows("Mute the strings"));
        for frame in input.chunks(SECOND / 25) {
            self.play(frame);
            self.ui.step();
        }
        self.instance.store.settled();
        self.ui.step();
    }
}

#[test]
fn a_learned_threshold_shuts_out_hiss_and_hum_passes_a_soft_note_and_is_undone() {
    let mut bench = EditorBench::with_gate_in_slot();
    let hum = sine(50.0, 0.002, 3 * SECOND, RATE);
    let noise: Vec<f32> = hiss(-65.0).iter().zip(hum).map(|(hiss, hum)| hiss + hum).collect();
    let before = bench.value(Control::Slot1Knob1);
    assert!(rms(&bench.play(&noise)[2 * SECOND..]) > 1e-4);
    // The player's last note is still sounding as the button is pressed.
    bench.learn_noise_from(&[sine(110.0, 0.3, SECOND / 4, RATE), noise.clone()].concat());
    assert!(bench.shows("The threshold is now"));
    assert!(rms(&bench.play(&sine(110.0, 0.015, SECOND / 2, RATE))) > 1e-3);
    assert!(rms(&bench.play(&noise)[2 * SECOND..]) < 1e-6);
    bench.click("Undo");
    assert_eq!(bench.value(Control::Slot1Knob1), before);
}

#[test]
fn silence_playing_stopped_audio_and_a_gate_that_is_off_teach_it_nothing() {
    let mut bench = EditorBench::new();
    bench.click("Gate block");
    let before = bench.value(Control::GateThreshold);
    let soft_late_note = [&hiss(-80.0)[..2 * SECOND], &sine(110.0, 0.005, SECOND, RATE)].concat();
    for (input, message) in [
        (sine(110.0, 0.2, 3 * SECOND, RATE), "That sounded like playing"),
        (vec![0.0; 3 * SECOND], "No input was heard"),
        (soft_late_note, "That sounded like playing"),
    ] {
        // In silence, the meter takes a while to fall from the last input.
        bench.play(&input);
        bench.learn_noise_from(&input);
        assert!(bench.shows(message), "{message}");
    }
    bench.learn_noise_from(&[]);
    bench.wait(|bench| bench.shows("No input was heard"));
    bench.click_all(&["Gate on", "Learn noise"]);
    bench.wait(|bench| bench.shows("Switch it on"));
    assert_eq!(bench.value(Control::GateThreshold), before);
}

#[test]
fn the_meter_moves_with_a_level_that_is_too_low_for_any_other() {
    let mut bench = EditorBench::with_gate_in_slot();
    assert!(bench.shows("against a threshold of -66 dB"));
    bench.play(&[0.0; 256]);
    bench.ui.step();
    let editor_meters = |bench: &mut EditorBench| {
        // The load would move a meter too.
        bench.instance.monitor.load.store(0.0);
        bench.ui.state_mut().0.poll();
        bench.ui.state_mut().0.meters()
    };
    let silent = editor_meters(&mut bench);
    bench.play(&sine(220.0, db_to_gain(-72.0), 5000, RATE));
    assert!(editor_meters(&mut bench) != silent);
}
