//! The store with an engine, and no editor or host.

mod exports;
mod foot_control;
mod own_presets;
mod random;
mod scenes;

use std::sync::mpsc;

use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::measure::{error_ratio, peak, rms, sine};
use brasa_dsp::model::Position;
use brasa_formats::loadout::{Cabinet, Loadout};
use brasa_formats::preferences::Preferences;
use brasa_formats::{Problem, factory};

use super::*;
use crate::audio::Pace;
use crate::tests::{Bench, RATE};

fn cabinet(name: &str) -> Cabinet {
    Cabinet::new(name, ImpulseResponse::mono(vec![1.0, 0.1 * name.len() as f32], RATE))
}

fn load_cabinet(name: &str) -> Edit {
    let cabinet = cabinet(name);
    Edit::change(Place::Cabinet(0), |loadout| loadout.cabinets[0] = Some(cabinet))
}

fn failing_load(place: Place) -> Edit {
    Edit::Load(place, Box::new(|_| Err(Problem::new("is broken.").of("x"))))
}

fn cabinet_of(setup: &Setup) -> &str {
    &setup.loadout.cabinets[0].as_ref().unwrap().name
}

impl Store {
    fn edit(&self, edit: Edit) {
        self.send(Command::Edit { edit, continues: false });
    }

    fn turn(&self, control: Control, value: f32) {
        self.gesture(control, Gesture::Move(value), false);
    }

    /// Keeps the store busy, as a slow load does, until the result is dropped.
    fn hold(&self) -> mpsc::Sender<()> {
        let ((release, released), (enter, entered)) = (mpsc::channel(), mpsc::channel());
        self.send(Command::Prefer(Box::new(move |_| _ = (enter.send(()), released.recv()))));
        entered.recv().unwrap();
        release
    }
}

#[test]
fn b_then_a_before_b_has_loaded_keeps_both() {
    let store = &Bench::new().instance.store;
    store.edit(load_cabinet("a"));
    store.send(Command::ChooseRig { b: true });
    store.edit(load_cabinet("b"));
    store.send(Command::ChooseRig { b: false });
    let held = store.hold();
    [true, false].into_iter().for_each(|b| store.send(Command::ChooseRig { b }));
    drop(held);
    let Project { playing, other, is_playing_b, .. } = store.settled().project;
    assert_eq!(
        (cabinet_of(&playing), cabinet_of(&other.unwrap()), is_playing_b),
        ("a", "b", false)
    );
}

#[test]
fn quick_undos_are_all_redone() {
    let store = &Bench::new().instance.store;
    ["1", "2", "3"].into_iter().for_each(|name| store.edit(load_cabinet(name)));
    let held = store.hold();
    (0..3).for_each(|_| store.send(Command::Undo));
    drop(held);
    for name in ["1", "2", "3"] {
        store.send(Command::Redo);
        assert_eq!(cabinet_of(&store.settled().project.playing), name);
    }
}

#[test]
fn a_preset_on_its_way_overwrites_neither_a_restore_nor_a_later_move() {
    let mut bench = Bench::new();
    let (store, mut saved) = (bench.instance.store.clone(), Project::default());
    saved.playing.settings.set(Control::Bass, -7.0);
    let held = store.hold();
    store.edit(Edit::GoTo(Program::Number(3)));
    store.send(Command::Restore(saved.clone().into()));
    drop(held);
    assert_eq!(store.settled().project.playing.settings, saved.playing.settings);

    let held = store.hold();
    bench.engine.midi(Midi::program(0, 3));
    store.automate(Control::Treble, 9.0);
    assert_eq!(bench.engine.settings()[Control::Treble], 9.0, "it waited for the store");
    drop(held);
    let wanted = factory::preset(3).unwrap().settings.with(Control::Treble, 9.0);
    assert_eq!(store.settled().project.playing.settings, wanted);
}

#[test]
fn restored_gains_never_drive_the_old_amp() {
    let (mut bench, note) = (Bench::new(), sine(150.0, 0.1, 9600, RATE));
    let (store, mut loud) = (bench.instance.store.clone(), Project::default());
    loud.playing.settings.set(Control::OutputGain, 18.0);
    loud.playing.loadout.cabinets[0] = Some(cabinet("other"));
    let before = [(); 2].map(|()| bench.play(&note));
    let held = store.hold();
    store.send(Command::Restore(loud.clone().into()));
    assert!(error_ratio(&before[1], &bench.play(&note)) < 1e-6);
    drop(held);
    store.settled();
    let Setup { loadout, settings, .. } = loud.playing;
    let wanted = Rig::new(&loadout.gear(), &settings, Layout::Stereo, RATE).play(&note, 0);
    assert!(error_ratio(&wanted, &bench.play(&note)) < 1e-10);
}

#[test]
fn a_failed_load_changes_nothing_and_a_good_one_switches_its_stage_on() {
    let (store, place) = (&Bench::new().instance.store, Place::Model(Position::Amp));
    store.edit(Edit::change(place, |loadout| loadout.models[1] = factory::model(0)));
    store.automate(Control::Amp, 0.0);
    store.edit(failing_load(place));
    assert!(store.settled().message.unwrap().is_err() && !store.settings().is_on(Control::Amp));
    store.edit(Edit::change(place, |loadout| loadout.models[1] = factory::model(1)));
    assert!(store.settled().message.is_none() && store.settings().is_on(Control::Amp));
}

#[test]
fn undoing_the_load_of_a_model_puts_the_knobs_back() {
    let (store, place) = (&Bench::new().instance.store, Place::Model(Position::Amp));
    store.turn(Control::AmpKnob1, 0.01);
    store.edit(Edit::change(place, |loadout| loadout.models[1] = factory::model(2)));
    assert_eq!(store.settled().project.playing.settings[Control::AmpKnob1], 0.5);
    store.send(Command::Undo);
    assert_eq!(store.settled().project.playing.settings[Control::AmpKnob1], 0.01);
}

#[test]
fn of_a_run_of_loads_only_the_newest_good_one_is_read() {
    let instance = Bench::new().instance;
    let store = &instance.store;
    let held = store.hold();
    let unread = Edit::Load(Place::Cabinet(0), Box::new(|_| panic!("it was read")));
    for edit in [unread, load_cabinet("good"), failing_load(Place::Cabinet(0))] {
        store.send(Command::Edit { edit, continues: true });
    }
    drop(held);
    let Snapshot { project, message, .. } = store.settled();
    assert!(cabinet_of(&project.playing) == "good" && message.unwrap().is_err());
    assert_eq!(instance.fault.message(), None);
}

#[test]
fn of_a_run_of_swaps_none_is_skipped() {
    let store = &Bench::new().instance.store;
    store.edit(load_cabinet("a"));
    let held = store.hold();
    for _ in 0..2 {
        let edit = Edit::change(Place::Preparation, |loadout| loadout.cabinets.swap(0, 1));
        store.send(Command::Edit { edit, continues: true });
    }
    drop(held);
    assert_eq!(cabinet_of(&store.settled().project.playing), "a");
}

#[test]
fn both_rigs_have_the_interfaces_calibration() {
    let store = &Bench::new().instance.store;
    [true, false].into_iter().for_each(|b| store.send(Command::ChooseRig { b }));
    store.edit(Edit::change(Place::NamOptions, |loadout| loadout.nam.interface_dbu = Some(9.0)));
    store.send(Command::ChooseRig { b: true });
    assert_eq!(store.settled().project.playing.loadout.nam.interface_dbu, Some(9.0));
}

#[test]
fn undo_keeps_a_calibration_that_was_set_on_the_other_rig() {
    let store = &Bench::new().instance.store;
    let calibration = || store.settled().project.playing.loadout.nam.interface_dbu;
    let calibrate = |dbu| {
        store.edit(Edit::change(Place::NamOptions, move |gear| gear.nam.interface_dbu = Some(dbu)));
    };
    store.edit(load_cabinet("a"));
    store.edit(Edit::GoTo(Program::Number(3)));
    store.edit(Edit::change(Place::NamOptions, |loadout| loadout.nam.quality = 0.5));
    store.send(Command::ChooseRig { b: true });
    calibrate(9.0);
    store.send(Command::ChooseRig { b: false });
    for _ in 0..3 {
        store.send(Command::Undo);
        assert_eq!(calibration(), Some(9.0));
    }
    calibrate(12.0);
    store.send(Command::Undo);
    assert_eq!(calibration(), Some(9.0));
}

#[test]
fn a_new_amp_starts_at_its_own_input_and_level_and_undo_brings_the_old_ones_back() {
    let store = &Bench::new().instance.store;
    let load_amp = |index| {
        let load = move |loadout: &mut Loadout| loadout.models[1] = factory::model(index);
        store.edit(Edit::change(Place::Model(Position::Amp), load));
    };
    let gains = || {
        let settings = store.settled().project.playing.settings;
        [settings[Control::AmpDrive], settings[Control::AmpLevel]]
    };
    // "Singing lead", with the lead amp.
    store.edit(Edit::GoTo(Program::Number(8)));
    store.turn(Control::AmpDrive, 23.0);
    store.turn(Control::AmpLevel, 4.0);
    load_amp(2);
    assert_eq!(gains(), [23.0, 4.0]);
    load_amp(0);
    assert_eq!(gains(), [0.0, 0.0]);
    store.send(Command::Undo);
    assert_eq!(gains(), [23.0, 4.0]);
}

#[test]
fn a_lock_that_is_never_released_does_not_stop_activation() {
    let folder = tempfile::tempdir().unwrap();
    let home = Home(folder.path().into());
    preset_files::add(&home, "Not yet numbered", factory::preset(0).unwrap()).unwrap();
    let held = std::fs::File::create(home.0.join(".settings.lock")).unwrap();
    held.lock().unwrap();
    assert!(Store::start(home, None, Fault::default()).connect(Layout::Mono, RATE).is_some());
}

#[test]
fn damaged_settings_are_replaced_and_the_user_is_told() {
    let instance = Bench::new().instance;
    let add = |name: &'static str| {
        let change = move |all: &mut Preferences| _ = all.favourites.insert(name.into());
        instance.store.send(Command::Prefer(Box::new(change)));
        instance.store.settled()
    };
    add("first");
    std::fs::write(instance.home.0.join("settings.json"), [0; 40]).unwrap();
    assert!(add("second").message.unwrap().unwrap_err().contains("damaged settings.json"));
    assert_eq!(Preferences::load(&instance.home).unwrap().favourites.len(), 2);
}

#[test]
fn undoing_a_knob_rebuilds_nothing_and_leaves_automation_alone() {
    let bench = Bench::new();
    let store = &bench.instance.store;
    let (mut rig, mut link) = store.connect(Layout::Mono, RATE).unwrap();
    store.turn(Control::Bass, 6.0);
    store.automate(Control::Drive, 0.1);
    store.send(Command::Undo);
    store.settled();
    link.update(&mut rig, false);
    assert_eq!(link.settings(), factory::first_settings().with(Control::Drive, 0.1));
    assert_eq!(rig.swap_frames_left(), 0, "a section was swapped");
}

#[test]
fn edits_of_the_preferences_are_all_kept_in_order() {
    let bench = Bench::new();
    for number in 0..20 {
        bench.instance.store.send(Command::Prefer(Box::new(move |preferences| {
            preferences.favourites.insert(number.to_string());
            preferences.window_size = Some([number as f32; 2]);
        })));
    }
    bench.instance.store.settled();
    let saved = Preferences::load(&bench.instance.home).unwrap();
    assert_eq!((saved.favourites.len(), saved.window_size), (20, Some([19.0; 2])));
}

#[test]
fn stepping_goes_past_a_broken_preset_without_taking_its_name() {
    let bench = Bench::new();
    let (store, folder) = (&bench.instance.store, bench.instance.home.presets());
    store.send(Command::SavePreset("a".into()));
    store.settled();
    std::fs::write(folder.join("b.brasa-preset"), "{").unwrap();
    std::fs::copy(folder.join("a.brasa-preset"), folder.join("c.brasa-preset")).unwrap();
    for name in ["a", "c"] {
        store.edit(Edit::GoTo(Program::Step(1)));
        assert_eq!(store.settled().project.playing.name, name);
    }
}

#[test]
fn changing_preset_makes_no_click_and_no_burst() {
    let (mut bench, note) = (Bench::new(), sine(150.0, 0.15, 9600, RATE));
    let steepest =
        |audio: &[f32]| audio.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    let settled = |bench: &mut Bench| (0..4).map(|_| bench.play(&note)).last().unwrap();
    let mut before = settled(&mut bench);
    // 5 and 14 are coprime, so each of the first presets is met once, after an unlike one.
    for number in (1..=14).map(|turn| 5 * turn % 14) {
        bench.instance.store.edit(Edit::GoTo(Program::Number(number)));
        bench.instance.store.settled();
        let (change, after) = ([&before[9599..], &bench.play(&note)].concat(), settled(&mut bench));
        assert!(error_ratio(&before, &after) > 1e-3, "preset {number} never played");
        // A driven amp answers the start of any note with more than it settles at.
        let Setup { loadout, settings, .. } = bench.playing();
        let attack = Rig::new(&loadout.gear(), &settings, Layout::Mono, RATE).play(&note, 0);
        let loudest = peak(&before).max(peak(&after)).max(peak(&attack));
        assert!(peak(&change) < 1.4 * loudest, "to preset {number}");
        assert!(steepest(&change) < 1.4 * steepest(&before).max(steepest(&after)), "to {number}");
        before = after;
    }
}

#[test]
fn the_engine_takes_no_lock() {
    let mut bench = Bench::new();
    let store = bench.instance.store.clone();
    store.edit(Edit::GoTo(Program::Number(8)));
    store.settled();
    bench.engine.set_pace(Pace::Rolling);
    store.while_locked(|| {
        bench.engine.midi(Midi::program(0, 2));
        assert!(rms(&bench.play(&sine(110.0, 0.2, 9000, RATE))) > 0.01);
    });
}
