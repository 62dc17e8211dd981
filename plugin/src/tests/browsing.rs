//! Finding, comparing and dropping files.

use brasa_dsp::measure::{rms, sine};
use brasa_dsp::rig::Side;
use brasa_dsp::settings::Control;
use brasa_formats::preferences::Preferences;
use egui::Key;

use super::*;

#[test]
fn browses_steps_searches_and_keeps_favourites_among_10_000_files() {
    let mut bench = EditorBench::new();
    let first = bench.write("cabinets/mic 2.wav", &[0.5, 0.5]);
    bench.write("cabinets/mic 10.wav", &[0.5, -0.5]);
    bench.write("cabinets/deep/down/ribbon.wav", &[0.5]);
    (0..10_000)
        .for_each(|name| std::fs::write(first.with_file_name(format!("z{name}.wav")), "").unwrap());
    bench.click("Cabinet block");
    bench.click("Mine");
    bench.click("mic 2.wav");
    bench.wait(|bench| bench.cabinet_in(0) == "mic 2");
    assert!(
        bench.ui.query_all_by_label_contains("Favourite z").count() < 30,
        "only rows in view are drawn"
    );
    let dull = rms(&bench.play(&sine(9000.0, 0.01, 9000, RATE))[6000..]);
    bench.ui.key_press(Key::ArrowDown);
    bench.wait(|bench| bench.cabinet_in(0) == "mic 10");
    assert!(rms(&bench.play(&sine(9000.0, 0.01, 9000, RATE))[6000..]) > 2.0 * dull);
    bench.click("Previous");
    bench.wait(|bench| bench.cabinet_in(0) == "mic 2");

    bench.click("Previous");
    bench.wait(|bench| bench.shows("Favourite z9999.wav"));
    bench.click("Next");

    bench.click("Favourite mic 2.wav");
    bench.wait(|bench| {
        Preferences::load(&bench.instance.home)
            .unwrap()
            .favourites
            .contains(first.to_str().unwrap())
    });
    bench.type_into("Search", "RIBB");
    bench.click(&["deep", "down", "ribbon.wav"].join(std::path::MAIN_SEPARATOR_STR));
    bench.wait(|bench| bench.cabinet_in(0) == "ribbon");
}

#[test]
fn a_search_ends_with_its_block() {
    let mut bench = EditorBench::new();
    bench.type_into("Search", "tweed");
    bench.wait(|bench| bench.shows("1 found"));
    bench.click_all(&["Cabinet block", "Amp block"]);
    bench.wait(|bench| bench.shows("Heavy amp"));
}

#[test]
fn a_plates_arrows_stay_in_the_folder_after_a_restart() {
    let mut bench = EditorBench::new();
    bench.write("cabinets/one/b.wav", &[0.5, 0.1]);
    bench.write("cabinets/one/c.wav", &[0.5, 0.2]);
    bench.click_all(&["Cabinet block", "Mine", "one", "b.wav", "Built in"]);
    bench.hide();
    bench.instance.store.settled();
    bench.ui.state_mut().0 = Editor::new(bench.instance.clone(), None);
    bench.click_all(&["Cabinet block", "Next for Cabinet A"]);
    bench.wait(|bench| bench.cabinet_in(0) != "b");
    assert_eq!(bench.cabinet_in(0), "c");
}

#[test]
fn a_bad_file_is_explained_and_the_sound_goes_on() {
    let mut bench = EditorBench::new();
    std::fs::write(bench.write("cabinets/page.wav", &[0.0]), "<html>").unwrap();
    bench.click("Cabinet block");
    bench.click("Mine");
    bench.click("page.wav");
    bench.wait(|bench| bench.shows("page.wav\" is a web page"));
    assert!(
        bench.cabinet_in(0).starts_with("4x12")
            && rms(&bench.play(&sine(220.0, 0.2, 5000, RATE))) > 0.01
    );
}

/// The slower it decays, the darker it is.
fn low_pass(pole: f32) -> Vec<f32> {
    (0..500).map(|at| 0.5 * pole.powi(at)).collect()
}

#[test]
fn stepping_passes_an_unreadable_file_and_follows_each_order() {
    let mut bench = EditorBench::new();
    for (name, pole) in [("a", 0.6), ("c", 0.95), ("d", 0.1), ("e", 0.65)] {
        bench.write(&format!("cabinets/{name}.wav"), &low_pass(pole));
    }
    std::fs::write(bench.instance.home.cabinets().join("b.wav"), "<html>").unwrap();
    bench.click_all(&["Cabinet block", "Mine", "a.wav"]);
    let heard = |bench: &mut EditorBench, steps: usize| -> String {
        let step = |_| {
            bench.wait(|bench| bench.shows(" of 5"));
            bench.click("Next for Cabinet A");
            bench.ui.run_steps(2);
            bench.cabinet_in(0)
        };
        (0..steps).map(step).collect()
    };
    assert_eq!(heard(&mut bench, 2), "ac");
    bench.click_all(&["Sort", "Dark to bright"]);
    assert_eq!(heard(&mut bench, 3), "ead");
    bench.click_all(&["e.wav", "Sort", "Like the loaded one"]);
    assert_eq!(heard(&mut bench, 1), "a");
}

#[test]
fn cabinets_are_soloed_and_swapped() {
    let mut bench = EditorBench::new();
    bench.click_all(&["Cabinet block", "Cabinet B slot", "2x12"]);
    bench.instance.store.automate(Control::Blend, 0.3);
    for (label, blend) in [("Solo B", 1.0), ("Solo A", 0.0), ("Solo A", 0.3)] {
        bench.click(label);
        assert_eq!(bench.value(Control::Blend), blend);
    }
    bench.click("Swap A and B");
    assert!(bench.cabinet_in(0).starts_with("2x12") && bench.cabinet_in(1).starts_with("4x12"));
}

#[test]
fn places_pins_and_recent_files_outlast_other_tabs_and_a_restart() {
    let mut bench = EditorBench::new();
    let folder = bench.write("packs/V30/cap.wav", &[0.5]).parent().unwrap().to_owned();
    bench.click_all(&["Cabinet block", "Folders"]);
    bench.type_into("Type a folder", &format!("\"{}\"", folder.display()));
    bench.press(Key::Enter);
    bench.click_all(&[
        "cap.wav",
        "Pinned folders",
        "Pin this folder",
        "packs",
        "Built in",
        "Folders",
    ]);
    bench.wait(|bench| bench.shows("V30") && !bench.shows("cap.wav"));
    bench.click("Recent");
    bench.hide();
    bench.instance.store.settled();

    let mut bench = EditorBench::on(bench.bench);
    bench.click("Cabinet block");
    bench.wait(|bench| bench.shows(folder.join("cap.wav").to_str().unwrap()));
    bench.click("Folders");
    bench.wait(|bench| bench.shows("packs") && bench.shows("0 files"));
    bench.type_into("Type a folder", "~");
    bench.press(Key::Enter);
    let remembered = Preferences::load(&bench.instance.home).unwrap().folders;
    assert_eq!(Some(PathBuf::from(&remembered["cabinets"])), std::env::home_dir());
    bench.click_all(&["Pinned folders", "V30", "Fill the window", "cap.wav"]);
    assert!(!bench.shows("Cabinet block"));
}

#[test]
fn dropped_files_find_their_slots() {
    let mut bench = EditorBench::new();
    let [a, b] =
        ["left", "right"].map(|name| bench.write(&format!("else/{name}.wav"), &[0.5, 0.1]));
    let (model, junk) = (a.with_file_name("fuzz.json"), a.with_file_name("notes.txt"));
    std::fs::write(&model, include_str!("../../../assets/models/g1bd3.brasa")).unwrap();
    std::fs::write(&junk, "hello").unwrap();
    bench.drop_files(&[junk, a.clone(), b, model.clone()], "Undo");
    bench.wait(|bench| bench.shows("notes.txt\" is not audio"));
    assert_eq!([bench.cabinet_in(0), bench.cabinet_in(1)], ["left", "right"]);
    assert!(bench.playing().loadout.models[1].as_ref().unwrap().credits.name.contains("Blues"));
    bench.add_block("Pedal", Side::Before);
    bench.add_block("Reverb", Side::After);
    bench.drop_files(&[model], "Pedal block");
    bench.wait(|bench| bench.playing().loadout.models[0].is_some());
    bench.drop_files(&[a], "Reverb block");
    bench.wait(|bench| bench.playing().loadout.reverb.is_some());
}

#[test]
fn other_programs_irs_are_listed_and_odd_files_are_pointed_out() {
    let mut bench = EditorBench::new();
    let wav = bench.write("cabinets/Viper.irs", &[0.5, 0.1]);
    let aiff =
        b"FORM\0\0\0\x34AIFFCOMM\0\0\0\x12\0\x01\0\0\0\x03\0\x10\x40\x0e\xbb\x80\0\0\0\0\0\0\
                 SSND\0\0\0\x0e\0\0\0\0\0\0\0\0\x40\0\xe0\0\x80\0";
    std::fs::write(wav.with_file_name("Logic.SDIR"), aiff).unwrap();
    let mut flac = include_bytes!("../../../tests/samples/audio/tone.flac").to_vec();
    let middle = flac.len() / 2;
    flac[middle] ^= 1;
    std::fs::write(wav.with_file_name("flipped.flac"), flac).unwrap();
    bench.write("cabinets/song.wav", &sine(220.0, 0.2, 3 * RATE as usize, RATE));

    bench.click_all(&["Cabinet block", "Mine", "Viper.irs"]);
    bench.wait(|bench| bench.cabinet_in(0) == "Viper");
    bench.click("Logic.SDIR");
    bench.wait(|bench| bench.cabinet_in(0) == "Logic");
    bench.click("flipped.flac");
    bench.wait(|bench| bench.shows("flipped.flac\" is damaged"));
    bench.click("song.wav");
    bench.wait(|bench| bench.shows("Cabinet A is 3 s long and does not die away"));
    bench.click("Fill the window");
    bench.wait(|bench| bench.shows("This IR is 3 s long"));
}

#[test]
fn built_in_amps_and_pedals_are_listed_apart_and_an_amp_brings_its_cabinet() {
    let mut bench = EditorBench::new();
    bench.click("Tweed amp");
    assert!(bench.cabinet_in(0).starts_with("4x10") && !bench.shows("Gold overdrive"));
    bench.click_all(&["With its cabinet", "Chime amp"]);
    assert!(bench.cabinet_in(0).starts_with("4x10"));

    bench.write("cabinets/own.wav", &[0.5]);
    bench.click_all(&["With its cabinet", "Cabinet block", "Mine", "own.wav"]);
    bench.click_all(&["Amp block", "Heavy amp"]);
    assert_eq!(bench.cabinet_in(0), "own");

    bench.add_block("Pedal", Side::Before);
    bench.type_into("Search", "screamer");
    bench.wait(|bench| bench.shows("1 found in 14"));
    bench.click("Green overdrive");
    assert_eq!(bench.playing().loadout.models[0].as_ref().unwrap().credits.name, "Green overdrive");
}

#[test]
fn a_microphone_is_dragged_to_the_edge_and_goes_with_its_cabinet() {
    let mut bench = EditorBench::new();
    bench.click_all(&["Cabinet block", "Ribbon"]);
    bench.drag("Mic A position", egui::vec2(90.0, 0.0));
    assert_eq!([bench.value(Control::MicA), bench.value(Control::MicAPosition)], [1.0; 2]);
    bench.click("Swap A and B");
    assert_eq!([bench.value(Control::MicB), bench.value(Control::MicBPosition)], [1.0; 2]);
    assert_eq!(bench.value(Control::MicAPosition), 0.25);
}
