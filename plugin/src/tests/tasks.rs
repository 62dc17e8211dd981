//! Three things that players come to do, and how many clicks each takes.

use brasa_capture::signal::short_signal;
use brasa_dsp::settings::Control;
use brasa_formats::preferences::Preferences;

use super::*;

/// The browser's Folders tab starts at the user's folder, as it would at their home.
fn editor_at_home(bench: Bench, kind: &'static str) -> EditorBench {
    let home = &bench.instance.home;
    let point = |preferences: &mut Preferences| {
        preferences.folders.insert(kind.into(), home.0.to_str().unwrap().into());
        preferences.tabs.insert(kind.into(), "Built in".into());
    };
    Preferences::update(home, point).unwrap();
    EditorBench::on(bench)
}

#[test]
fn from_a_new_instance_to_a_lead_sound_with_reverb() {
    let mut bench = EditorBench::new();
    bench.click("Preset slot");
    bench.type_into("Search", "lead");
    bench.click("Singing lead");
    assert_eq!(bench.playing().loadout.models[1].as_ref().unwrap().credits.name, "Lead amp");
    let played =
        bench.play(&[brasa_dsp::measure::sine(330.0, 0.2, 9000, RATE), vec![0.0; 40_000]].concat());
    assert!(
        bench.value(Control::Reverb) == 1.0 && brasa_dsp::measure::rms(&played[40_000..]) > 1e-4
    );
    assert!(bench.clicks <= 3);
}

#[test]
fn from_a_folder_of_2000_responses_to_two_blended_and_exported() {
    let mut bench = editor_at_home(Bench::new(), "cabinets");
    let first = bench.write("first.wav", &[0.5, 0.25]);
    let name = |speaker: &str, microphone: &str, place: usize| {
        let file = format!("Heavy Collection 4x12 {speaker} {microphone} Cap {place}.wav");
        [speaker, microphone, &file].join(std::path::MAIN_SEPARATOR_STR)
    };
    for index in 0..2000 {
        let own = name(
            ["V30", "G12M", "P12R", "T75"][index % 4],
            ["SM57", "R121", "U87", "E906", "M160"][index % 5],
            index / 20,
        );
        let path = first.with_file_name("IRs").join(own);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::copy(&first, path).unwrap();
    }
    bench.click_all(&["Cabinet block", "Folders", "IRs"]);
    bench.type_into("Search", "v30 sm57");
    bench.wait(|bench| bench.shows("100 found in 2000"));
    bench.click_all(&[
        &name("V30", "SM57", 2),
        "Cabinet B slot",
        &name("V30", "SM57", 5),
        "Export WAV",
    ]);
    bench.wait(|bench| bench.shows("Saved"));
    assert!(
        bench
            .instance
            .home
            .cabinets()
            .join("Heavy Collection 4x12 V30 SM57 Cap 2 + 5.wav")
            .exists()
    );
    assert!(bench.clicks <= 10);
}

#[test]
fn slow_from_a_folder_of_nam_files_to_one_model_with_a_gain_knob() {
    let mut bench = editor_at_home(Bench::new(), "models");
    let pack = bench.instance.home.0.join("Plexi");
    std::fs::create_dir_all(&pack).unwrap();
    for gain in [2, 5, 8] {
        let config = r#""architecture":"Linear","config":{"receptive_field":1,"bias":false}"#;
        let json = format!(r#"{{"version":"0.5.4",{config},"weights":[0.{gain}]}}"#);
        std::fs::write(pack.join(format!("Plexi G{gain}.nam")), json).unwrap();
    }
    bench.click_all(&["Folders", "Plexi", "Combine into one model with knobs"]);
    bench.wait(|bench| bench.shows("Found 3 settings of gain.") && bench.shows("G5:   gain=5"));
    bench.click("Start the capture");
    assert!(bench.clicks <= 5);
    // Not for the user to click: it spares the test the rest of the fit.
    bench.click("Finish now");
    bench.click("Play it");
    let amp = bench.playing().loadout.models[1].clone().unwrap();
    assert_eq!(amp.loaded.model.knobs()[0].to_string(), "gain 2 to 8");
    let dry = &short_signal().samples[short_signal().training.clone()][..20_000];
    let level =
        |gain| brasa_dsp::measure::rms(&amp.loaded.model.set_to_values(&[gain]).play(dry, RATE));
    assert!((level(8.0) / level(2.0) - 4.0).abs() < 0.2 && bench.shows("Type Amp gain"));
}
