//! Keeping presets.

use brasa_dsp::settings::Control;
use brasa_formats::preset::Preset;
use egui::Key;

use super::*;
use crate::store::Midi;

#[test]
fn a_preset_is_saved_recalled_undone_and_compared() {
    let mut bench = EditorBench::new();
    bench.click("Cabinet block");
    bench.click("2x12");
    bench.click("Tone block");
    bench.wait(|bench| bench.cabinet_in(0).starts_with("2x12"));
    bench.type_into("Type Bass", "4.5 dB");
    bench.ui.key_press(Key::Enter);
    bench.click("Preset slot, edited");
    bench.type_into("Preset name", "Mine/1");
    bench.press(Key::Enter);
    bench.wait(|bench| bench.shows("Saved \"Mine_1\""));

    let is_mine = |bench: &EditorBench| {
        bench.cabinet_in(0).starts_with("2x12") && bench.value(Control::Bass) == 4.5
    };
    bench.wait(|bench| bench.shows("Mine_1.brasa-preset") && !bench.shows("edited"));
    bench.click_all(&["Built in", "Sparkling clean"]);
    bench
        .wait(|bench| bench.cabinet_in(0).starts_with("1x12") && bench.value(Control::Bass) == 0.0);
    bench.click("Undo");
    bench.wait(is_mine);
    bench.click("Redo");
    bench.wait(|bench| bench.cabinet_in(0).starts_with("1x12"));
    bench.click("Compare");
    bench.click("Mine");
    bench.click("Mine_1.brasa-preset");
    bench.wait(is_mine);
    bench.click("Compare");
    bench.wait(|bench| bench.cabinet_in(0).starts_with("1x12"));
}

#[test]
fn a_preset_is_renamed_exported_deleted_and_brought_back_under_its_number() {
    let mut bench = EditorBench::new();
    bench.click("Preset slot");
    for name in ["Other", "Verse"] {
        bench.type_into("Preset name", name);
        bench.click("Save");
    }
    bench.type_into("Preset name", "Other");
    bench.click("Rename");
    assert!(bench.shows("is the name of another preset"));
    bench.type_into("Preset name", "Intro");
    bench.click_all(&["Rename", "Export…"]);
    bench.wait(|bench| bench.shows("Saved ") && !bench.shows("Verse.brasa-preset"));
    assert!(Preset::load(&bench.instance.home.0.join("exports/Intro.brasa-preset")).is_ok());
    bench.click("Delete");
    bench.wait(|bench| !bench.shows("Intro.brasa-preset") && bench.shows("edited"));
    bench.click("Undo delete");
    bench.wait(|bench| bench.shows("Intro.brasa-preset") && !bench.shows("edited"));
    for (program, name) in [(14, "Other"), (15, "Intro")] {
        bench.engine.midi(Midi::program(0, program));
        assert_eq!(bench.playing().name, name);
    }
}

#[test]
fn rename_and_then_a_name_and_enter_leaves_no_copy() {
    let mut bench = EditorBench::new();
    bench.click("Preset slot");
    bench.type_into("Preset name", "Verse");
    bench.click("Save");
    bench.wait(|bench| bench.shows("Verse.brasa-preset"));
    bench.click("Rename");
    bench.ui.event(egui::Event::Text("Intro".into()));
    bench.ui.step();
    bench.press(Key::Enter);
    let is_kept = |name| bench.instance.home.presets().join(name).exists();
    assert_eq!(["Verse.brasa-preset", "Intro.brasa-preset"].map(is_kept), [false, true]);
}

#[test]
fn save_does_not_use_a_name_that_was_typed_and_left() {
    let mut bench = EditorBench::new();
    bench.click("Preset slot");
    bench.type_into("Preset name", "Oops");
    bench.click_all(&["Amp block", "Save"]);
    assert!(bench.playing().name.starts_with("Default crunch"), "{}", bench.playing().name);
}

#[test]
fn an_edit_is_marked_and_comes_back_when_a_change_by_midi_is_undone() {
    let mut bench = EditorBench::new();
    bench.instance.store.automate(Control::MasterVolume, -9.0);
    bench.instance.store.automate(Control::Bass, 5.0);
    bench.wait(|bench| bench.shows("edited"));
    bench.instance.store.automate(Control::Bass, 0.0);
    bench.wait(|bench| !bench.shows("edited"));
    bench.click("Lead amp");
    bench.engine.midi(Midi::program(0, 2));
    bench.click("Undo");
    assert_eq!(bench.playing().loadout.models[1].as_ref().unwrap().credits.name, "Lead amp");
    bench.wait(|bench| bench.shows("edited"));
}

#[test]
fn the_name_takes_typing_at_once_and_the_keys_save() {
    let mut bench = EditorBench::new();
    bench.click("Preset slot");
    bench.ui.event(egui::Event::Text("Verse".into()));
    bench.ui.step();
    bench.press(Key::Enter);
    let saved = bench.instance.home.presets().join("Verse.brasa-preset");
    assert!(saved.exists());
    bench.click("Tone block");
    bench.instance.store.automate(Control::Bass, 3.0);
    bench.ui.key_press_modifiers(egui::Modifiers::COMMAND, Key::S);
    bench.wait(|_| Preset::load(&saved).is_ok_and(|preset| preset.settings[Control::Bass] == 3.0));
}

#[test]
fn a_block_with_no_file_does_not_bring_up_the_presets_of_the_whole_rig() {
    let mut bench = EditorBench::new();
    bench.click("Preset slot");
    bench.wait(|bench| bench.shows("Edge of breakup"));
    bench.click("Gate block");
    assert!(bench.shows("Your Gate presets") && !bench.shows("Edge of breakup"));
    bench.click("Browse presets of the whole rig");
    bench.wait(|bench| bench.shows("Edge of breakup"));
}

#[test]
fn an_imported_preset_replaces_none() {
    let bench = Bench::new();
    let (home, path) = (&bench.instance.home, bench.instance.home.0.join("Solo.brasa-preset"));
    Preset::from(bench.playing()).save(&path).unwrap();
    let names = [(); 2].map(|()| crate::store::preset_files::import(home, &path).unwrap());
    assert_eq!(names, ["Solo", "Solo 2"]);
}
