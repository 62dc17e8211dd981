//! Capturing from a file, and through a loop from the output back to the input.

use std::collections::VecDeque;

use brasa_capture::score::esr;
use brasa_capture::signal::test_signal;
use brasa_dsp::measure::peak;
use brasa_dsp::settings::Control;

use super::*;

pub fn pedal(sample: f32) -> f32 {
    0.4 * (6.0 * sample).tanh()
}

/// A host whose output comes back through `pedal`, late.
pub fn looped() -> impl FnMut(&mut Engine) {
    let mut cable = VecDeque::from(vec![0.0; 1777]);
    move |engine| {
        for _ in 0..40 {
            let mut block: Vec<f32> = cable.drain(..500).collect();
            process(engine, &mut block);
            cable.extend(block.into_iter().map(pedal));
        }
    }
}

impl EditorBench {
    pub fn plays_my_amp(&self) -> bool {
        self.playing().loadout.models[1].as_ref().is_some_and(|amp| amp.credits.name == "My amp")
    }

    fn assert_amp_is_the_pedal(&mut self) {
        self.wait(Self::plays_my_amp);
        let (riff, amp) =
            (brasa_dsp::strings::riff(RATE), self.playing().loadout.models[1].clone().unwrap());
        let wanted: Vec<f32> = riff.iter().copied().map(pedal).collect();
        assert!(esr(&wanted, &amp.loaded.model.play(&riff, RATE)) < 1e-3);
        assert!(self.instance.home.models().join("My amp.brasa").exists());
    }

    fn capture_the_take(&mut self) {
        let source = "A recording of the test signal";
        for label in ["Capture", source, "Mine", "take.wav", "Quick", "Start the capture"] {
            self.click(label);
        }
    }

    pub fn start_recording(&mut self, host: impl FnMut(&mut Engine)) {
        self.click("Capture");
        self.click("Mute, so that the loop below cannot howl");
        self.click("Play a loud 2 s test");
        self.run_until(host, |bench| bench.shows("Peak -8 dBFS: good"));
        self.click("Quick");
        self.click("Record and capture (loud for 45 s)");
        self.wait(|bench| bench.instance.clips.playing().is_some());
    }
}

#[test]
fn slow_captures_from_a_file_and_keeps_the_listeners_score() {
    let mut bench = EditorBench::new();
    bench.write(
        "takes/take.wav",
        &test_signal().samples.iter().copied().map(pedal).collect::<Vec<_>>(),
    );
    bench.engine.set_pace(Pace::Offline);
    bench.click_all(&["Capture", "A microphone records the amp's cabinet"]);
    bench.capture_the_take();
    bench.wait(|bench| bench.shows("very close"));
    assert!(!bench.plays_my_amp(), "it was loaded in the middle of a bounce");
    bench.engine.set_pace(Pace::Stopped);
    bench.assert_amp_is_the_pedal();
    assert!(!bench.shows("Add a cabinet"));
    bench.click_all(&["Rig", "Cabinet block", "2x12", "Amp block", "Switch the cabinet off"]);
    assert!(!bench.playing().settings.is_on(Control::Cabinet));
    bench.click_all(&["Capture", "Play X"]);
    bench.wait(|bench| bench.instance.clips.playing().is_some());
    assert!(peak(&bench.play(&[0.0; 40_000])) > 0.02);
    ["X is the recording", "X is the capture"].into_iter().for_each(|answer| bench.click(answer));
    assert!(bench.shows("of 2 right"));
}

#[test]
fn slow_captures_through_a_loop_and_never_passes_the_input_on() {
    let (mut bench, mut host) = (EditorBench::new(), looped());
    bench.start_recording(&mut host);
    bench.run_until(&mut host, |bench| bench.instance.home.takes().join("My amp.wav").exists());
    bench.wait(|bench| bench.shows("very close"));
    bench.assert_amp_is_the_pedal();

    // Had any input reached the output, the take would hold its echoes.
    let take =
        audio::read(&bench.instance.home.takes().join("My amp.wav")).unwrap().channels.remove(0);
    let wanted = test_signal().samples.iter().copied().map(pedal);
    assert!(take[1777..].iter().zip(wanted).all(|(got, wanted)| *got == wanted));
    assert_eq!(peak(&bench.play(&[0.3; 5000])), 0.0, "the loop is still plugged in");
    assert!(bench.shows("The rig is still muted"));
    bench.click("Unmute and play");
    assert!(peak(&bench.play(&brasa_dsp::measure::sine(220.0, 0.3, 5000, RATE))) > 0.01);
    assert!(bench.shows("Amp block"));

    let Setup { settings, loadout, .. } = bench.playing();
    let stages_on: Vec<_> =
        Control::STAGES.iter().filter(|&&stage| settings.is_on(stage)).collect();
    assert!(stages_on == [&Control::Amp] && loadout.cabinets[0].is_none(), "{stages_on:?}");
    bench.click_all(&["Capture", "Add a cabinet"]);
    assert!(bench.cabinet_in(0).starts_with("4x12"));
    bench.click_all(&["Undo", "Undo"]);
    assert!(!bench.plays_my_amp() && bench.playing().settings.is_on(Control::Gate));
}

#[test]
fn the_test_signal_goes_only_to_the_chosen_output() {
    for (choice, is_heard) in [("Left only", [true, false]), ("Right only", [false, true])] {
        let mut bench = EditorBench::new();
        bench.click_all(&["Capture", "Mute, so that the loop below cannot howl", choice]);
        bench.click("Play a loud 2 s test");
        bench.wait(|bench| bench.instance.clips.playing().is_some());
        let [mut left, mut right] = [[0.0; 8192]; 2];
        bench.engine.process(&mut left, &mut right);
        assert_eq!([left, right].map(|side| peak(&side) > 0.0), is_heard);
    }
}

#[test]
fn recording_stops_in_silence_if_the_editor_is_hidden_or_the_host_stops_or_starts() {
    let interruptions: [fn(&mut EditorBench); 4] = [
        EditorBench::hide,
        |bench| bench.engine.reset(),
        |bench| bench.engine.set_pace(Pace::Rolling),
        |bench| bench.wait(|bench| bench.shows("interrupted")),
    ];
    for interrupt in interruptions {
        let mut bench = EditorBench::new();
        bench.start_recording(looped());
        assert!(peak(&bench.play(&[0.3; 20_000])) > 0.1);
        bench.wait(|bench| bench.shows("Recording: 45 s left"));
        interrupt(&mut bench);
        assert_eq!(peak(&bench.play(&[0.3; 9000])[2000..]), 0.0);
        bench.wait(|bench| bench.shows("interrupted"));
        assert!(!bench.plays_my_amp());
    }
}

impl EditorBench {
    fn amp_kind(&self) -> String {
        self.playing().loadout.models[1].as_ref().map_or(String::new(), |file| file.kind.clone())
    }
}

#[test]
fn slow_a_rough_cascade_is_offered_a_network_and_either_can_be_chosen() {
    let mut bench = EditorBench::new();
    // No model can follow hiss, so the score stays short of the best verdict.
    let hiss = brasa_dsp::Random::new(1).noise(test_signal().samples.len());
    let take = test_signal().samples.iter().zip(hiss).map(|(&dry, hiss)| pedal(dry) + 0.04 * hiss);
    bench.write("takes/take.wav", &take.collect::<Vec<_>>());
    bench.engine.set_pace(Pace::Stopped);
    bench.capture_the_take();
    bench.click("Finish now");
    bench.click("Train a .nam");
    bench.click("Finish now");
    bench.wait(|bench| bench.shows("The Brasa capture is") && bench.amp_kind().starts_with("NAM"));
    bench.click("Use the Brasa capture");
    assert!(bench.shows("The .nam is") && bench.amp_kind().starts_with("cascade"));
    assert!(bench.instance.home.models().join("My amp.nam").exists());
}

#[test]
fn slow_an_export_is_saved_and_leaves_the_rig_alone() {
    let mut bench = EditorBench::new();
    bench.engine.set_pace(Pace::Stopped);
    for label in ["Amp slot", "Clean amp", "Export as .nam", "Quick", "Lite", "Details"] {
        bench.click(label);
    }
    bench.type_into("Author", "Me");
    bench.click_all(&["Into the gear", "Details", "Start the capture"]);
    bench.wait(|bench| bench.shows("Saved as"));
    let saved = bench.instance.home.models().join("Clean amp.nam");
    let saved = brasa_formats::model::ModelFile::load(&saved).unwrap();
    assert_eq!((&*saved.kind, &*saved.credits.author), ("NAM WaveNet, 1871 weights", "Me"));
    assert_eq!(saved.loaded.model.network().unwrap().input_level_dbu(1.0), Some(12.0));
    assert!(saved.credits.gear.contains("Twin Reverb") && bench.amp_kind().starts_with("circuit"));
}

#[test]
fn an_export_cannot_be_moved_to_a_slot_with_other_knobs() {
    let mut bench = EditorBench::new();
    bench.click_all(&["Amp slot", "Clean amp", "Export as .nam", "Advanced"]);
    assert!(bench.shows("Find it") && !bench.shows("Load it as the second amp"));
}

#[test]
fn slow_a_plan_is_recorded_over_two_days_and_becomes_a_model_with_its_knob() {
    let mut bench = EditorBench::new();
    bench.engine.set_pace(Pace::Stopped);
    for settings in [&["level=5"][..], &["level=1", "level=10"]] {
        let (mut host, editor) = (looped(), Editor::new(bench.instance.clone(), None));
        bench.instance.clips.guards_loop.store(false, std::sync::atomic::Ordering::Relaxed);
        bench.ui.state_mut().0 = editor;
        for label in [
            "Capture",
            "My gear with its knobs, recorded here",
            "Mute, so that the loop below cannot howl",
            "Play a loud 2 s test",
        ] {
            bench.click(label);
        }
        bench.run_until(&mut host, |bench| bench.shows("Record each setting"));
        if settings.len() == 1 {
            bench.type_into("Knobs, such as gain, bass, treble", "Level");
            bench.wait(|bench| bench.shows("Set level 5"));
            bench.click("Record this setting (loud)");
            let unplugged = |engine: &mut Engine| process(engine, &mut [0.0; 8192]);
            bench.run_until(unplugged, |bench| bench.shows("silent"));
            assert!(bench.instance.home.takes().join("My amp/refused/level_5.wav").exists());
        }
        for setting in settings {
            bench.wait(|bench| bench.shows(&format!("Set {}", setting.replace('=', " "))));
            bench.click("Record this setting (loud)");
            bench.run_until(&mut host, |bench| bench.shows(&format!("{setting}   (recorded)")));
        }
    }
    ["Quick", "Start the capture", "Finish now"].into_iter().for_each(|label| bench.click(label));
    bench.wait(|bench| {
        bench.shows("Knobs: level 1 to 10.") && bench.amp_kind().contains("3 settings")
    });
}

#[test]
fn slow_the_first_choice_decides_the_method_and_the_slot() {
    let mut bench = EditorBench::new();
    let take: Vec<f32> =
        test_signal().samples.windows(2).map(|pair| 0.4 * (pair[0] + pair[1])).collect();
    let take = bench.write("takes/take.wav", &take);
    bench.click("Capture");
    assert!(!bench.shows("Hammerstein"));
    bench.click("Cabinet");
    bench.drop_files(&[take], "Advanced");
    bench.wait(|bench| bench.shows("Recording: take"));
    bench.click("Start the capture");
    bench.wait(|bench| bench.cabinet_in(0) == "My cabinet");
    bench.click_all(&[
        "Pedal",
        "Advanced",
        "Wiener: a filter, then a curve",
        "Advanced",
        "Start the capture",
    ]);
    bench.wait(|bench| {
        bench.playing().loadout.models[0].as_ref().is_some_and(|own| own.credits.name == "My pedal")
    });
}
