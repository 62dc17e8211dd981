//! Knobs, keys, MIDI, audition and the tuner.

use brasa_dsp::measure::{peak, rms, sine};
use brasa_dsp::rig::Side;
use brasa_dsp::settings::Control;
use brasa_formats::factory;
use egui::{Key, vec2};

use super::*;
use crate::store::{Command, Midi, Project};

impl EditorBench {
    pub(super) fn value(&self, control: Control) -> f32 {
        self.playing().settings[control]
    }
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

    bench.add_block("Body", Side::Before);
    bench.click("Acoustic guitar");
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
    bench.click_all(&["MIDI learn…", "Learn in Overdrive", "Learn Drive"]);
    send(&mut bench, 11, 1.0);
    bench.click_all(&["MIDI learn…", "Learn Next preset"]);
    send(&mut bench, 64, 1.0);
    bench.click_all(&["MIDI learn…", "Learn Tuner"]);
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
        ("2x12", Keys::Arrows),
        ("Search", Keys::All),
        ("1x12 open", Keys::Arrows),
        ("Waveform", Keys::None),
    ] {
        bench.click(label);
        assert_eq!(bench.ui.state().1, wanted, "after {label}");
    }
    bench.ui.key_press(Key::ArrowDown);
    bench.ui.key_press_modifiers(egui::Modifiers::COMMAND, Key::Z);
    bench.ui.run_steps(3);
    assert!(bench.cabinet_in(0).starts_with("1x12"), "the editor acted on the host's keys");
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
    bench.type_into("Type Amp gain", "7,5");
    bench.ui.key_press(egui::Key::Enter);
    bench.wait(|bench| bench.playing().settings[Control::AmpKnob1] == 0.75);
    assert!(level(&mut bench) > 2.0 * before);
    bench.click("Undo");
    assert_eq!(bench.playing().settings[Control::AmpKnob1], 0.25);
}

#[test]
fn the_keyboard_alone_reaches_a_block_a_knob_its_value_and_the_list() {
    let mut bench = EditorBench::new();
    bench.click("Keyboard");
    assert_eq!(bench.ui.state().1, Keys::Arrows);
    let tab_to = |bench: &mut EditorBench, label: &str| {
        let arrives = |_| {
            bench.ui.key_press(Key::Tab);
            bench.ui.run_steps(2);
            bench.ui.query_all_by_label(label).any(|node| node.is_focused())
        };
        assert!((0..120).any(arrives), "Tab never reached {label}");
    };
    for label in ["Add a block after the cabinet", "Add Reverb"] {
        tab_to(&mut bench, label);
        bench.press(Key::Enter);
    }
    tab_to(&mut bench, "Reverb mix");
    (0..2).for_each(|_| bench.press(Key::ArrowUp));
    assert!((bench.value(Control::ReverbMix) - 0.2).abs() < 1e-6);
    bench.press(Key::Enter);
    bench.ui.event(egui::Event::Text("35 %".into()));
    bench.press(Key::Enter);
    assert_eq!(bench.value(Control::ReverbMix), 0.35);
    tab_to(&mut bench, "Cabinet block");
    bench.press(Key::Enter);
    tab_to(&mut bench, "Files");
    let before = bench.cabinet_in(0);
    bench.press(Key::ArrowUp);
    bench.wait(|bench| bench.cabinet_in(0) != before);
    assert!(Keys::Navigation == bench.ui.state().1 && !Keys::Navigation.include(Some(Key::Space)));
}

#[test]
fn an_idle_editor_is_not_laid_out_while_its_meters_move() {
    use crate::editor::Change;
    let mut bench = EditorBench::new();
    let settle = |bench: &mut EditorBench| {
        let mut calm_frames = 0;
        while calm_frames < 40 {
            std::thread::sleep(Duration::from_millis(20));
            let is_calm = bench.ui.state_mut().0.poll() != Change::Layout;
            bench.ui.step();
            calm_frames =
                if is_calm && !bench.ui.ctx.has_requested_repaint() { calm_frames + 1 } else { 0 };
        }
    };
    bench.play(&[0.0; 256]);
    settle(&mut bench);
    let silent = bench.ui.state_mut().0.meters();
    bench.play(&sine(220.0, 0.2, 5000, RATE));
    assert_eq!(bench.ui.state_mut().0.poll(), Change::Meters);
    assert_ne!(bench.ui.state_mut().0.meters(), silent);

    let changes: [fn(&mut Bench); 3] = [
        |bench| bench.instance.store.automate(Control::AmpKnob1, 0.9),
        |bench| bench.engine.midi(Midi::program(0, 3)),
        |bench| _ = bench.play(&[1.0; 256]),
    ];
    for change in changes {
        change(&mut bench);
        bench.instance.store.settled();
        assert_eq!(bench.ui.state_mut().0.poll(), Change::Layout);
        settle(&mut bench);
    }
}

#[test]
fn audition_loops_the_users_own_playing_or_a_file() {
    let mut bench = EditorBench::new();
    let pitch = |bench: &mut EditorBench| {
        bench.wait(|bench| bench.instance.clips.playing() == Some(crate::audio::Purpose::Audition));
        bench.play(&[0.0; 20_000]);
        brasa_dsp::pitch::detect(&bench.instance.monitor.input.latest(9000), RATE).unwrap().round()
    };
    bench.click_all(&["What to audition with", "Record 8 s of my playing"]);
    for second in sine(196.0, 0.1, 9 * 48_000, RATE).chunks(48_000) {
        assert!(rms(&bench.play(second)) > 0.01, "the rig plays while it is recorded");
        bench.ui.step();
    }
    assert_eq!(pitch(&mut bench), 196.0);
    bench.click("Stop");
    bench.write("takes/track.wav", &[vec![0.0; 50_000], sine(330.0, 0.1, 50_000, RATE)].concat());
    bench.click_all(&["What to audition with", "Choose a file…", "Mine", "track.wav"]);
    assert_eq!(pitch(&mut bench), 330.0);
}

#[test]
fn a_message_moves_no_control() {
    let mut bench = EditorBench::new();
    let places = |bench: &EditorBench| {
        ["Amp slot", "Search", "Export as .nam"].map(|label| bench.ui.get_by_label(label).rect())
    };
    let before = places(&bench);
    bench.instance.store.send(Command::Say(Err("Something long. ".repeat(20))));
    bench.instance.clips.guards_loop.store(true, std::sync::atomic::Ordering::Relaxed);
    bench.wait(|bench| bench.shows("Something long") && bench.shows("Unmute"));
    assert_eq!(places(&bench), before);
}

#[test]
fn a_network_is_oversampled_under_advanced_and_that_is_undone() {
    use brasa_dsp::model::Oversampling;
    let mut bench = EditorBench::new();
    let path = bench.instance.home.0.join("amp.nam");
    std::fs::create_dir_all(&bench.instance.home.0).unwrap();
    std::fs::write(&path, brasa_dsp::model::nam::examples::a2(3)).unwrap();
    bench.click("Amp slot");
    bench.drop_files(&[path], "Amp slot");
    bench.wait(|bench| bench.shows("Make a light copy"));
    bench.click_all(&["Advanced", "4x", "In exports only"]);
    assert!(bench.shows("slightly different from playback"));
    let loadout = bench.playing().loadout;
    assert_eq!(loadout.gear().oversampling, Oversampling::Off);
    assert_eq!(loadout.gear_for_export().oversampling, Oversampling::Fourfold);
    bench.press(egui::Key::Escape);
    bench.click("Undo");
    assert!(!bench.playing().loadout.oversamples_exports_only);
}
