//! Nothing that the editor plays or mutes reaches a bounce, or goes on behind a hidden window.

use brasa_dsp::measure::{error_ratio, sine};

use super::*;

const AUDITION: fn(&mut EditorBench) = |bench| {
    bench.click("Audition");
    bench.wait(|bench| bench.instance.clips.playing().is_some());
};
const TUNER: fn(&mut EditorBench) = |bench| bench.click("Tuner");
const RECORDING: fn(&mut EditorBench) = |bench| bench.start_recording(capture::looped());

/// How far the `frames` after `skipped` ones are from what a new instance plays, once `start` has
/// changed the sound and `end` should have put it back.
fn error_after(start: fn(&mut EditorBench), end: fn(&mut EditorBench), skipped: usize) -> f64 {
    let (mut bench, note) = (EditorBench::new(), sine(150.0, 0.1, skipped + 9600, RATE));
    let wanted = Bench::new().play(&note);
    start(&mut bench);
    assert!(error_ratio(&wanted[..9600], &bench.play(&note[..9600])) > 0.1, "it never began");
    end(&mut bench);
    error_ratio(&wanted[skipped..], &bench.play(&note)[skipped..])
}

#[test]
fn an_offline_bounce_is_clean_from_its_first_frame_with_the_editor_open() {
    for start in [AUDITION, TUNER, RECORDING] {
        assert_eq!(error_after(start, |bench| bench.engine.set_pace(Pace::Offline), 0), 0.0);
    }
}

#[test]
fn a_bounce_in_real_time_is_clean_from_its_first_frame() {
    for start in [AUDITION, TUNER] {
        assert_eq!(error_after(start, |bench| bench.engine.set_pace(Pace::Rolling), 0), 0.0);
    }
}

#[test]
fn hiding_the_editor_ends_audition_and_the_tuners_mute_even_if_no_one_says() {
    for start in [AUDITION, TUNER] {
        assert!(error_after(start, EditorBench::hide, 24_000) < 1e-4);
        assert!(error_after(start, |_| (), 120_000) < 1e-4);
    }
}
