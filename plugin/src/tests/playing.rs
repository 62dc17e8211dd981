//! Browsing, presets, knobs, MIDI and the tuner.

use brasa_dsp::measure::{peak, rms, sine};
use brasa_dsp::settings::Control;
use brasa_formats::factory;
use brasa_formats::preferences::Preferences;
use egui::{Key, vec2};

use super::*;
use crate::store::{Command, Midi, Project};

impl EditorBench {
    fn cabinet(&self) -> String {
        self.playing().loadout.cabinets[0]
            .as_ref()
            .map(|cabinet| cabinet.name.clone())
            .unwrap_or_default()
    }

    pub(super) fn value(&self, control: Control) -> f32 {
        self.playing().settings[control]
    }
}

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
    bench.wait(|bench| bench.cabinet() == "mic 2");
    assert!(
        bench.ui.query_all_by_label_contains("Favourite z").count() < 30,
        "only rows in view are drawn"
    );
    let dull = rms(&bench.play(&sine(9000.0, 0.01, 9000, RATE))[6000..]);
    bench.ui.key_press(Key::ArrowDown);
    bench.wait(|bench| bench.cabinet() == "mic 10");
    assert!(rms(&bench.play(&sine(9000.0, 0.01, 9000, RATE))[6000..]) > 2.0 * dull);
    bench.click("Previous");
    bench.wait(|bench| bench.cabinet() == "mic 2");

    bench.click("Favourite mic 2.wav");
    bench.wait(|bench| {
        Preferences::load(&bench.instance.home)
            .unwrap()
            .favourites
            .contains(first.to_str().unwrap())
    });
    bench.type_into("Search", "RIBB");
    bench.click(&["deep", "down", "ribbon.wav"].join(std::path::MAIN_SEPARATOR_STR));
    bench.wait(|bench| bench.cabinet() == "ribbon");
}

#[test]
fn a_bad_file_is_explained_and_the_sound_goes_on() {
    let mut bench = EditorBench::new();
    std::fs::write(bench.write("cabinets/page.wav", &[0.0]), "<html>").unwrap();
    bench.click("Cabinet block");
    bench.click("Mine");
    bench.click("page.wav");
    bench.wait(|bench| bench.shows("page.wav\" is not audio"));
    assert!(
        bench.cabinet().starts_with("4x12")
            && rms(&bench.play(&sine(220.0, 0.2, 5000, RATE))) > 0.01
    );
}

#[test]
fn a_preset_is_saved_recalled_undone_and_compared() {
    let mut bench = EditorBench::new();
    bench.click("Cabinet block");
    bench.click("2x12 (synthetic)");
    bench.click("Tone block");
    bench.wait(|bench| bench.cabinet().starts_with("2x12"));
    bench.type_into("Type Bass", "4.5 dB");
    bench.ui.key_press(Key::Enter);
    bench.click("Preset slot");
    bench.type_into("Preset name", "Mine/1");
    bench.click("Save preset");
    bench.wait(|bench| bench.shows("Saved \"Mine_1\""));

    let is_mine = |bench: &EditorBench| {
        bench.cabinet().starts_with("2x12") && bench.value(Control::Bass) == 4.5
    };
    bench.click("Sparkling clean");
    bench.wait(|bench| bench.cabinet().starts_with("1x12") && bench.value(Control::Bass) == 3.0);
    bench.click("Undo");
    bench.wait(is_mine);
    bench.click("Redo");
    bench.wait(|bench| bench.cabinet().starts_with("1x12"));
    bench.click("Rig B");
    bench.click("Mine");
    bench.click("Mine_1.brasa-preset");
    bench.wait(is_mine);
    bench.click("Rig A");
    bench.wait(|bench| bench.cabinet().starts_with("1x12"));
}

#[test]
fn a_knob_drags_finely_with_shift_and_resets() {
    let mut bench = EditorBench::new();
    bench.click("Tone block");
    let centre = bench.ui.get_by_label("Treble").rect().center();
    for (modifiers, wanted) in [(egui::Modifiers::NONE, 6.0), (egui::Modifiers::SHIFT, 6.6)] {
        bench.ui.hover_at(centre);
        bench.ui.drag_at(centre);
        bench.ui.event_modifiers(egui::Event::PointerMoved(centre - vec2(0.0, 50.0)), modifiers);
        bench.ui.drop_at(centre - vec2(0.0, 50.0));
        bench.ui.run_steps(30);
        assert!(
            (bench.value(Control::Treble) - wanted).abs() < 0.01,
            "{}",
            bench.value(Control::Treble)
        );
    }
    (0..2).for_each(|_| bench.ui.get_by_label("Treble").click());
    bench.ui.run_steps(2);
    assert_eq!(bench.value(Control::Treble), 0.0);
}

#[test]
fn a_bodys_section_is_dragged_and_the_blend_is_exported() {
    let mut bench = EditorBench::new();
    bench.click("Cabinet block");
    bench.click("Export WAV");
    bench.wait(|bench| bench.shows("Saved"));
    let exported =
        std::fs::read_dir(bench.instance.home.cabinets()).unwrap().next().unwrap().unwrap().path();
    assert_eq!(audio::read(&exported).unwrap().format.description, "WAV, 24-bit integer");

    bench.click("Body block");
    bench.click("guitar");
    bench.wait(|bench| bench.shows("Section 1"));
    let handle = bench.ui.get_by_label("Section 1").rect().center();
    bench.ui.hover_at(handle);
    bench.ui.drag_at(handle);
    bench.ui.hover_at(handle + vec2(60.0, 30.0));
    bench.ui.drop_at(handle + vec2(60.0, 30.0));
    bench.wait(|bench| {
        bench
            .playing()
            .loadout
            .body
            .is_some_and(|file| file.body.peaks[0].hertz > 1200.0 && file.body.peaks[0].db < 15.0)
    });
}

#[test]
fn midi_is_learned_and_works_with_the_editor_hidden() {
    let mut bench = EditorBench::new();
    let send = |bench: &mut Bench, number, travel| {
        bench.engine.midi(Midi::controller(0, number, travel).unwrap())
    };
    bench.click("MIDI");
    for (label, number) in [("Learn Drive", 11), ("Learn Next preset", 64)] {
        bench.click(label);
        send(&mut bench, number, 1.0);
    }
    bench.click("Learn Bass");
    bench.hide();
    send(&mut bench, 11, 0.25);
    assert_eq!(bench.value(Control::Drive), 0.25, "learning went on unseen");
    bench.engine.midi(Midi::program(0, 3));
    [1.0, 0.0].into_iter().for_each(|travel| send(&mut bench, 64, travel));
    assert_eq!(factory::preset_names().nth(4), Some(&*bench.playing().name));
}

#[test]
fn audition_plays_with_no_input_and_a_restore_ends_it() {
    let mut bench = EditorBench::new();
    bench.click("Audition");
    bench.wait(|bench| bench.instance.clips.playing().is_some());
    assert!(rms(&bench.play(&[0.0; 20_000])) > 0.02);
    bench.instance.store.send(Command::Restore(Box::<Project>::default()));
    bench.instance.store.settled();
    assert!(rms(&bench.play(&[0.0; 40_000])[30_000..]) < 1e-4);
}

#[test]
fn the_tuner_names_the_note_and_mutes() {
    let mut bench = EditorBench::new();
    bench.click("Tuner");
    assert_eq!(peak(&bench.play(&sine(82.407 * 1.005_793, 0.2, 20_000, RATE))), 0.0);
    bench.wait(|bench| bench.shows("E2 +10.0 cents"));
    bench.click("Rig");
    assert!(peak(&bench.play(&sine(110.0, 0.2, 5000, RATE))) > 0.01);
}

#[test]
fn keys_are_kept_only_while_a_list_or_a_text_field_needs_them() {
    let mut bench = EditorBench::new();
    for (label, wanted) in [
        ("Cabinet block", Keys::None),
        ("2x12 (synthetic)", Keys::Arrows),
        ("Search", Keys::All),
        ("1x12 open (synthetic)", Keys::Arrows),
        ("Waveform", Keys::None),
    ] {
        bench.click(label);
        assert_eq!(bench.ui.state().1, wanted, "after {label}");
    }
    bench.ui.key_press(Key::ArrowDown);
    bench.ui.key_press_modifiers(egui::Modifiers::COMMAND, Key::Z);
    bench.ui.run_steps(3);
    assert!(bench.cabinet().starts_with("1x12"), "the editor acted on the host's keys");
}

#[test]
fn a_fault_is_shown() {
    let mut bench = EditorBench::new();
    bench.instance.fault.guard(|| panic!("on purpose"));
    bench.wait(|bench| bench.shows("Your settings are safe"));
}

#[test]
fn a_models_own_knob_is_shown_typed_in_its_units_heard_and_undone() {
    use brasa_dsp::model::{Model, Provenance, cascade};
    let mut bench = EditorBench::new();
    let mut model = cascade::knobs::example(2);
    (model.knobs[0].name, model.knobs[0].usual_travel) = ("gain".into(), 0.25);
    let path =
        brasa_formats::home::file_for(&bench.instance.home.models(), "amp", "brasa").unwrap();
    let provenance = Provenance { rate: RATE, ..Provenance::default() };
    brasa_formats::model::ModelFile::save(
        &path,
        &Model::Knobs(model.into()),
        &provenance,
        &Default::default(),
    )
    .unwrap();
    for label in ["Amp slot", "Mine", "amp.brasa"] {
        bench.click(label);
    }
    let level = |bench: &mut EditorBench| {
        brasa_dsp::measure::rms(
            &bench.play(&brasa_dsp::measure::sine(500.0, 0.001, 20_000, RATE))[10_000..],
        )
    };
    assert_eq!(bench.playing().settings[Control::AmpKnob1], 0.25);
    let before = level(&mut bench);
    bench.type_into("Type Amp knob 1", "7,5");
    bench.ui.key_press(egui::Key::Enter);
    bench.wait(|bench| bench.playing().settings[Control::AmpKnob1] == 0.75);
    assert!(level(&mut bench) > 2.0 * before);
    bench.click("Undo");
    assert_eq!(bench.playing().settings[Control::AmpKnob1], 0.25);
}
