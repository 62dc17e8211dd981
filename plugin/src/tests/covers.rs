//! The rigs of a covers gig, each built in the editor and played by foot.

use brasa_dsp::measure::{db_to_gain, error_ratio, rms, sine};
use brasa_dsp::rig::Side;
use brasa_dsp::spectrum;
use egui::Key;

use super::*;

const FIRST_SWITCH: u8 = 80;
const PEDAL: u8 = 11;

impl EditorBench {
    /// Two footswitches and a pedal, on a clean amp with nothing around it.
    fn with_controller() -> Self {
        let mut bench = Self::new();
        bench.click_all(&["MIDI", "Teach my controller"]);
        (0..2).for_each(|switch| bench.tap(switch));
        bench.click("No more switches");
        for value in (0..=127).step_by(8).chain([127]) {
            bench.send_midi([0xb0, PEDAL, value]);
        }
        bench.click_all(&["Finish", "Rig", "Overdrive on"]);
        bench
    }

    fn tap(&mut self, switch: u8) {
        self.send_midi([0xb0, FIRST_SWITCH + switch, 127]);
        self.send_midi([0xb0, FIRST_SWITCH + switch, 0]);
    }

    fn right_click(&mut self, label: &str) {
        self.ui.run_steps(2);
        self.ui.get_by_label(label).click_secondary();
        self.ui.run_steps(2);
    }

    fn give_to_first_switch(&mut self, block: &str) {
        self.right_click(&format!("{block} on"));
        self.ui.get_by_label_contains("Switch with footswitch").click();
        self.click("Footswitch 1");
        self.press(Key::Escape);
    }

    /// The last half of a second of it.
    fn note(&mut self, hertz: f64) -> Vec<f32> {
        self.play(&sine(hertz, 0.01, 48_000, RATE)).split_off(24_000)
    }

    /// The level of what still sounds 0.2 s after a note.
    fn ringing(&mut self) -> f64 {
        self.note(440.0);
        rms(&self.play(&[0.0; 24_000])[9600..])
    }
}

#[test]
fn an_eighties_clean_has_chorus_and_delay_on_one_switch() {
    let mut bench = EditorBench::with_controller();
    let plain = bench.note(440.0);
    for block in ["Chorus", "Digital delay"] {
        bench.add_block(block, Side::After);
        bench.give_to_first_switch(block);
    }
    assert_eq!(bench.chain(), "Gate, Overdrive | Chorus, Digital delay");
    bench.tap(0);
    assert!(error_ratio(&plain, &bench.note(440.0)) < 1e-4);
    bench.tap(0);
    assert!(error_ratio(&plain, &bench.note(440.0)) > 0.05 && bench.ringing() > 0.05 * rms(&plain));
}

#[test]
fn a_funk_wah_follows_the_pedal() {
    let mut bench = EditorBench::with_controller();
    bench.add_block("Wah", Side::Before);
    bench.right_click("Wah Pedal");
    bench.click("Sweep with pedal 1");
    let [heel, toe] = [0, 127].map(|value| {
        bench.send_midi([0xb0, PEDAL, value]);
        rms(&bench.note(2000.0)) / rms(&bench.note(400.0))
    });
    assert!(toe > 30.0 * heel, "{heel} and {toe}");
}

#[test]
fn a_song_goes_a_whole_step_down_at_a_tap() {
    let mut bench = EditorBench::with_controller();
    bench.add_block("Transposer", Side::Before);
    bench.give_to_first_switch("Transposer");
    for wanted_hertz in [392, 440] {
        let bins = spectrum::forward(&bench.note(440.0), 48_000);
        let loudest = (0..bins.len()).max_by(|&a, &b| bins[a].norm().total_cmp(&bins[b].norm()));
        assert_eq!(loudest, Some(wanted_hertz));
        bench.tap(0);
    }
}

#[test]
fn a_second_drive_is_stacked_at_a_tap() {
    let mut bench = EditorBench::with_controller();
    bench.click("Overdrive on");
    let one_drive = bench.note(220.0);
    bench.add_block("Pedal", Side::Before);
    bench.click("Germanium distortion");
    bench.give_to_first_switch("Pedal");
    assert!(error_ratio(&one_drive, &bench.note(220.0)) > 0.1);
    bench.tap(0);
    assert!(error_ratio(&one_drive, &bench.note(220.0)) < 1e-3);
}

#[test]
fn a_lead_scene_brings_a_boost_and_a_delay() {
    let mut bench = EditorBench::with_controller();
    bench.add_block("Boost", Side::After);
    bench.type_into("Type Boost Gain", "4 dB");
    bench.press(Key::Enter);
    bench.add_block("Analogue delay", Side::After);
    bench.click_all(&[
        "Boost on",
        "Analogue delay on",
        "Add scene",
        "Boost on",
        "Analogue delay on",
    ]);
    bench.tap(0);
    let rhythm = rms(&bench.note(440.0));
    assert!(bench.ringing() < 1e-3 * rhythm);
    bench.tap(1);
    // Before the first repeat.
    let lead = rms(&bench.play(&sine(440.0, 0.01, 9600, RATE))[4800..]);
    assert!((lead / rhythm / db_to_gain(4.0) - 1.0).abs() < 0.05, "{rhythm} and {lead}");
    assert!(bench.ringing() > 0.05 * lead);
}
