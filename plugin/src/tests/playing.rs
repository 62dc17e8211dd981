//! Browsing, presets, knobs, MIDI and the tuner.

use brasa_dsp::measure::{peak, rms, sine};
use brasa_dsp::settings::Control;
use brasa_formats::factory;
use brasa_formats::preferences::Preferences;
use egui::{Key, vec2};
use nice_plug::prelude::Params;

use super::*;
use crate::loader::Program;

impl Bench {
    fn cabinet(&self) -> String {
        self.shared.snapshot().loadout.cabinets[0]
            .as_ref()
            .map(|it| it.name.clone())
            .unwrap_or_default()
    }

    fn value(&self, control: Control) -> f32 {
        self.shared.parameters.settings()[control]
    }
}

#[test]
fn browses_steps_searches_and_keeps_favourites_among_10_000_files() {
    let mut bench = Bench::new();
    let first = bench.write("cabinets/mic 2.wav", &[0.5, 0.5]);
    bench.write("cabinets/mic 10.wav", &[0.5, -0.5]);
    bench.write("cabinets/deep/down/ribbon.wav", &[0.5]);
    (0..10_000)
        .for_each(|it| std::fs::write(first.with_file_name(format!("z{it}.wav")), "").unwrap());
    bench.click("Mine");
    bench.click("mic 2.wav");
    bench.wait(|it| it.cabinet() == "mic 2");
    assert!(
        bench.ui.query_all_by_label_contains("Favourite z").count() < 30,
        "only rows in view are drawn"
    );
    let dull = rms(&bench.play(&sine(9000.0, 0.01, 9000, RATE))[6000..]);
    bench.ui.key_press(Key::ArrowDown);
    bench.wait(|it| it.cabinet() == "mic 10");
    assert!(rms(&bench.play(&sine(9000.0, 0.01, 9000, RATE))[6000..]) > 2.0 * dull);
    bench.click("Previous");
    bench.wait(|it| it.cabinet() == "mic 2");

    bench.click("Favourite mic 2.wav");
    bench.wait(|it| {
        Preferences::load(&it.shared.home).unwrap().favourites.contains(first.to_str().unwrap())
    });
    bench.type_into("Search", "RIBB");
    bench.click(&["deep", "down", "ribbon.wav"].join(std::path::MAIN_SEPARATOR_STR));
    bench.wait(|it| it.cabinet() == "ribbon");
}

#[test]
fn a_bad_file_is_explained_and_the_sound_goes_on() {
    let mut bench = Bench::new();
    std::fs::write(bench.write("cabinets/page.wav", &[0.0]), "<html>").unwrap();
    bench.click("Mine");
    bench.click("page.wav");
    bench.wait(|it| it.shows("page.wav\" is not audio"));
    assert!(
        bench.cabinet().starts_with("4x12")
            && rms(&bench.play(&sine(220.0, 0.2, 5000, RATE))) > 0.01
    );
}

#[test]
fn a_preset_is_saved_recalled_undone_and_compared() {
    let mut bench = Bench::new();
    bench.click("2x12 (synthetic)");
    bench.wait(|it| it.cabinet().starts_with("2x12"));
    bench.type_into("Type Bass", "4.5 dB");
    bench.ui.key_press(Key::Enter);
    bench.click("Preset slot");
    bench.type_into("Preset name", "Mine/1");
    bench.click("Save preset");
    bench.wait(|it| it.shows("Saved \"Mine_1\""));

    let is_mine = |it: &Bench| it.cabinet().starts_with("2x12") && it.value(Control::Bass) == 4.5;
    bench.click("Sparkling clean");
    bench.wait(|it| it.cabinet().starts_with("1x12") && it.value(Control::Bass) == 3.0);
    bench.click("Undo");
    bench.wait(is_mine);
    bench.click("Redo");
    bench.wait(|it| it.cabinet().starts_with("1x12"));
    bench.click("Rig B");
    bench.click("Mine");
    bench.click("Mine_1.brasa-preset");
    bench.wait(is_mine);
    bench.click("Rig A");
    bench.wait(|it| it.cabinet().starts_with("1x12"));
}

#[test]
fn a_knob_drags_finely_with_shift_and_resets() {
    let mut bench = Bench::new();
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
    let mut bench = Bench::new();
    bench.click("Export WAV");
    bench.wait(|it| it.shows("Saved"));
    let exported =
        std::fs::read_dir(bench.shared.home.cabinets()).unwrap().next().unwrap().unwrap().path();
    assert_eq!(audio::read(&exported).unwrap().format.description, "WAV, 24-bit integer");

    bench.click("Body slot");
    bench.click("guitar");
    bench.wait(|it| it.shows("Section 1"));
    let handle = bench.ui.get_by_label("Section 1").rect().center();
    bench.ui.hover_at(handle);
    bench.ui.drag_at(handle);
    bench.ui.hover_at(handle + vec2(60.0, 30.0));
    bench.ui.drop_at(handle + vec2(60.0, 30.0));
    bench.wait(|it| {
        it.shared
            .snapshot()
            .loadout
            .body
            .is_some_and(|it| it.body.peaks[0].hertz > 1200.0 && it.body.peaks[0].db < 15.0)
    });
}

#[test]
fn midi_is_learned_saved_and_works_with_the_editor_closed() {
    let mut bench = Bench::new();
    bench.click("MIDI");
    for (label, number) in [("Learn Drive", 11), ("Learn Next preset", 64)] {
        bench.click(label);
        bench.shared.midi.controller(number, 1.0, &bench.shared.parameters);
    }
    let (fields, mut other) = (bench.shared.serialize_fields(), Bench::new());
    other.is_open.store(false, Relaxed);
    other.shared.deserialize_fields(&fields);
    other.shared.midi.controller(11, 0.25, &other.shared.parameters);
    assert_eq!(other.value(Control::Drive), 0.25);
    other.shared.midi.program(3);
    other.wait(|it| factory::preset_names().nth(3) == Some(&it.shared.snapshot().name));
    [1.0, 0.0]
        .into_iter()
        .for_each(|it| other.shared.midi.controller(64, it, &other.shared.parameters));
    other.wait(|it| factory::preset_names().nth(4) == Some(&it.shared.snapshot().name));
}

#[test]
fn changing_preset_makes_no_click_and_no_burst() {
    let (mut bench, note) = (Bench::new(), sine(150.0, 0.15, 9600, RATE));
    let steepest = |it: &[f32]| it.windows(2).map(|it| (it[1] - it[0]).abs()).fold(0.0, f32::max);
    let settled = |bench: &mut Bench| (0..4).map(|_| bench.play(&note)).last().unwrap();
    let mut before = settled(&mut bench);
    // Five is prime to their number, so each is met once, after an unlike one.
    for number in (1..=14).map(|it| 5 * it % factory::preset_names().count()) {
        let revision = bench.shared.loaded.lock().revision;
        bench.loader.requests.go_to(Program::Number(number));
        bench.wait(|it| it.shared.loaded.lock().revision > revision);
        let (change, after) = ([&before[9599..], &bench.play(&note)].concat(), settled(&mut bench));
        for measure in [peak, steepest] {
            assert!(
                measure(&change) < 1.4 * measure(&before).max(measure(&after)),
                "to preset {number}"
            );
        }
        before = after;
    }
}

#[test]
fn audition_plays_with_no_input_and_a_restore_ends_it() {
    let mut bench = Bench::new();
    bench.click("Audition");
    bench.wait(|it| it.shared.deck.playing().is_some());
    assert!(rms(&bench.play(&[0.0; 20_000])) > 0.02);
    bench.shared.deserialize_fields(&bench.shared.serialize_fields());
    assert!(rms(&bench.play(&[0.0; 40_000])[30_000..]) < 1e-4);
}

#[test]
fn the_tuner_names_the_note_and_mutes() {
    let mut bench = Bench::new();
    bench.click("Tuner");
    assert_eq!(peak(&bench.play(&sine(82.407 * 1.005_793, 0.2, 20_000, RATE))), 0.0);
    bench.wait(|it| it.shows("E2 +10.0 cents"));
    bench.click("Rig");
    assert!(peak(&bench.play(&sine(110.0, 0.2, 5000, RATE))) > 0.01);
}
#[test]
fn the_engine_takes_no_lock() {
    let mut bench = Bench::new();
    bench.loader.requests.go_to(Program::Number(8));
    bench.wait(|it| it.shared.loaded.lock().revision > 0);
    // A restore holds every lock that there is, and they are not re-entrant.
    bench
        .shared
        .clone()
        .restore(|_| assert!(peak(&bench.play(&sine(110.0, 0.2, 9000, RATE))) > 0.01));
}
