//! A fit outlasts whatever is closed while it runs.

use brasa_capture::score::esr;
use brasa_capture::signal::test_signal;
use brasa_formats::model::ModelFile;

use super::capture::pedal;
use super::faults::Supervised;
use super::*;

/// An editor that has just begun to fit a take of `pedal`.
fn fitting(choices: &[&str]) -> Supervised {
    let mut editor = Supervised::new(|_| ());
    let takes = editor.bench.instance.home.takes();
    std::fs::create_dir_all(&takes).unwrap();
    let take: Vec<f32> = test_signal().samples.iter().copied().map(pedal).collect();
    audio::write(&takes.join("take.wav"), &[take], RATE, Depth::Float32).unwrap();
    for label in ["Capture", "A recording of the test signal", "Mine", "take.wav"] {
        editor.click(label);
    }
    choices.iter().for_each(|label| editor.click(label));
    editor.click("Start the capture");
    editor.wait_for("Finish now");
    editor
}

/// The name of the user's one model, and its error against the pedal.
fn saved_model(bench: &Bench) -> (String, f64) {
    let files = std::fs::read_dir(bench.instance.home.models()).unwrap();
    let paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    assert_eq!(paths.len(), 1, "{paths:?}");
    let riff = brasa_dsp::strings::riff(RATE);
    let wanted: Vec<f32> = riff.iter().copied().map(pedal).collect();
    let played = ModelFile::load(&paths[0]).unwrap().loaded.model.play(&riff, RATE);
    (paths[0].file_name().unwrap().to_str().unwrap().into(), esr(&wanted, &played))
}

#[test]
fn slow_closing_the_app_finishes_the_fit_even_after_the_editor_has_panicked() {
    let mut editor = fitting(&["Quick"]);
    editor.panic();
    editor.click("Capture");
    editor.wait_for("Finish now");
    editor.ui.state_mut().hide();
    let mut told = Vec::new();
    editor.ui.state_mut().finish_capture(|| false, |line| told.push(line.to_owned()));
    let (name, error) = saved_model(&editor.bench);
    assert!(name == "My amp.brasa" && error < 1e-3, "{name}: {error}");
    assert!(told.last().unwrap().ends_with("My amp.brasa"), "{told:?}");
}

#[test]
fn slow_removing_the_plugin_or_quitting_saves_the_best_model_so_far_and_marks_it() {
    for is_quitting in [false, true] {
        let Supervised { mut ui, bench } = fitting(&[]);
        if is_quitting {
            ui.state_mut().finish_capture(|| true, |_| ());
        } else {
            drop(ui);
        }
        let (name, error) = saved_model(&bench);
        assert!(name == "My amp (unfinished).brasa" && error < 0.5, "{name}: {error}");
    }
}

#[test]
fn slow_only_cancel_throws_a_fit_away() {
    let mut editor = fitting(&[]);
    editor.click("Cancel");
    let Supervised { ui, bench } = editor;
    drop(ui);
    let models = std::fs::read_dir(bench.instance.home.models());
    assert_eq!(models.into_iter().flatten().count(), 0);
}
