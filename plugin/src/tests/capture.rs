//! Capturing from a file, and through a loop from the output back to the input.

use std::collections::VecDeque;

use brasa_capture::score::esr;
use brasa_capture::signal::test_signal;
use brasa_dsp::measure::peak;

use super::*;

fn pedal(sample: f32) -> f32 {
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
    fn assert_amp_is_the_pedal(&mut self) {
        self.wait(|bench| bench.playing().loadout.models[1].is_some());
        let (riff, amp) =
            (brasa_dsp::strings::riff(RATE), self.playing().loadout.models[1].clone().unwrap());
        let wanted: Vec<f32> = riff.iter().copied().map(pedal).collect();
        assert!(esr(&wanted, &amp.loaded.model.play(&riff, RATE)) < 1e-3);
        assert!(self.instance.home.models().join("My amp.brasa").exists());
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
fn captures_from_a_file_and_keeps_the_listeners_score() {
    let mut bench = EditorBench::new();
    bench.write(
        "takes/take.wav",
        &test_signal().samples.iter().copied().map(pedal).collect::<Vec<_>>(),
    );
    bench.engine.set_pace(Pace::Offline);
    for label in [
        "Capture",
        "A recording of the test signal",
        "Mine",
        "take.wav",
        "Quick",
        "Start the capture",
    ] {
        bench.click(label);
    }
    bench.wait(|bench| bench.shows("very close"));
    assert!(bench.playing().loadout.models[1].is_none(), "it was loaded in the middle of a bounce");
    bench.engine.set_pace(Pace::Stopped);
    bench.assert_amp_is_the_pedal();
    bench.click("Play X");
    bench.wait(|bench| bench.instance.clips.playing().is_some());
    assert!(peak(&bench.play(&[0.0; 40_000])) > 0.02);
    ["X is A", "X is B"].into_iter().for_each(|answer| bench.click(answer));
    assert!(bench.shows("of 2 right"));
}

#[test]
fn captures_through_a_loop_and_never_passes_the_input_on() {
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
        interrupt(&mut bench);
        assert_eq!(peak(&bench.play(&[0.3; 9000])[2000..]), 0.0);
        bench.wait(|bench| bench.shows("interrupted"));
        assert!(bench.playing().loadout.models[1].is_none());
    }
}
