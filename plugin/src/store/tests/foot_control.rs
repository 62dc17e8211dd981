//! Footswitches, pedals, tempo and setlists.

use std::collections::BTreeMap;

use brasa_formats::setlists::Setlist;

use super::*;
use crate::store::midi::Bindings;

impl Bench {
    /// As it comes down a cable. Returns the state once it has been dealt with.
    pub(super) fn send(&mut self, bytes: &[u8]) -> Snapshot {
        nice_assert_no_alloc::assert_no_alloc(|| self.engine.midi(Midi::parse(bytes).unwrap()));
        self.instance.store.settled()
    }

    pub(super) fn learn(
        &mut self,
        target: impl Into<Target>,
        bytes: &[u8],
        change: impl FnOnce(&mut Binding),
    ) {
        let target = target.into();
        self.instance.store.send(Command::Learn(Some(target)));
        let mut binding = self.send(bytes).project.bindings.of(target).unwrap();
        change(&mut binding);
        self.instance.store.send(Command::Bind(target, Some(binding)));
        self.instance.store.settled();
    }

    pub(super) fn choose_setlist(&self, programs: &[(u8, usize)]) {
        let (store, setlist) = (&self.instance.store, Setlist::from_iter(programs.iter().copied()));
        store.send(Command::EditSetlists(Box::new(|book| {
            _ = book.setlists.insert("Gig".into(), setlist)
        })));
        store.send(Command::ChooseSetlist(Some("Gig".into())));
    }

    /// Returns how many parts were built ahead.
    fn wait_for_spares(&self) -> usize {
        self.instance.store.settled();
        for _ in 0..60_000 {
            if let (Some(parts), _) = *self.instance.store.0.shared.spares.lock() {
                return parts;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        panic!("the spares were never finished");
    }

    fn parts_built_late(&self) -> usize {
        self.wait_for_spares();
        self.instance.store.0.shared.spares.lock().1
    }
}

#[test]
fn switches_latch_or_follow_on_their_own_channel() {
    let mut bench = Bench::new();
    bench.learn(Control::Echo, &[0x90, 60, 100], |_| ());
    bench.learn(Control::Mute, &[0x90, 61, 100], |binding| binding.mode = Mode::Momentary);
    bench.learn(Target::Tuner, &[0xb0, 80, 127], |binding| {
        (binding.mode, binding.channel) = (Mode::Latching, Some(3))
    });
    bench.learn(Target::RigB, &[0xb0, 81, 127], |binding| binding.mode = Mode::Alternating);
    for (bytes, wanted) in [
        ([0x95, 60, 1], "echo"),
        ([0x85, 60, 64], "echo"),
        ([0x90, 61, 90], "echo mute"),
        ([0x90, 61, 0], "echo"),
        ([0x90, 60, 90], ""),
        ([0xb0, 60, 127], ""),
        ([0xb0, 80, 127], ""),
        ([0xb2, 80, 127], "tuner"),
        ([0xb2, 80, 0], "tuner"),
        ([0xb2, 81, 0], "tuner b"),
        ([0xb2, 80, 127], "b"),
        ([0xb2, 81, 127], ""),
    ] {
        let Snapshot { project, is_tuning, .. } = bench.send(&bytes);
        let is_on = |control| project.playing.settings.is_on(control);
        let states = [
            (is_on(Control::Echo), "echo"),
            (is_on(Control::Mute), "mute"),
            (is_tuning, "tuner"),
            (project.is_playing_b, "b"),
        ];
        let on: Vec<_> =
            states.into_iter().filter_map(|(is_on, name)| is_on.then_some(name)).collect();
        assert_eq!(on.join(" "), wanted, "after {bytes:x?}");
    }
}

#[test]
fn one_pedal_moves_several_controls_over_their_ranges_while_the_store_is_busy() {
    let mut bench = Bench::new();
    bench.learn(Control::Drive, &[0xb0, 11, 0], |binding| binding.range = [0.25, 0.75]);
    bench.learn(Control::Bass, &[0xb0, 11, 0], |binding| binding.range = [1.0, 0.5]);
    let _held = bench.instance.store.hold();
    for (travel, wanted) in [(0.0, [0.25, 12.0]), (0.5, [0.5, 6.0]), (1.0, [0.75, 0.0])] {
        bench.engine.midi(Midi::controller(4, 11, travel).unwrap());
        assert_eq!(
            [Control::Drive, Control::Bass].map(|control| bench.engine.settings()[control]),
            wanted
        );
    }
}

#[test]
fn bindings_are_stored_whole_and_plain_ones_as_the_first_release_stored_them() {
    let mut bench = Bench::new();
    let stored = |bench: &Bench| {
        let (bindings, mut fields) =
            (bench.instance.store.settled().project.bindings, BTreeMap::new());
        let plain = bindings.store(&mut fields);
        assert_eq!(Bindings::restore(&plain, &fields), bindings);
        (plain, fields.remove("midi"))
    };
    bench.learn(Target::NextPreset, &[0xb0, 64, 127], |_| ());
    assert_eq!(stored(&bench), ([(64, "next_preset".into())].into(), None));
    bench.learn(Control::EchoMix, &[0x90, 7, 1], |binding| {
        (binding.range, binding.channel) = ([0.5, 0.25], Some(16))
    });
    bench.instance.store.send(Command::HearProgramsOn(Some(2)));
    assert_eq!(
        stored(&bench).1.unwrap(),
        include_str!("../../../../tests/samples/bindings-1.json").trim_end()
    );
    let names = [0xc0, 0xc1].map(|status| bench.send(&[status, 2]).project.playing.name);
    assert_eq!(names, ["Default crunch", "Warm jazz"]);
}

#[test]
fn the_echo_follows_taps_by_the_audios_clock_and_the_hosts_tempo() {
    let mut bench = Bench::new();
    let store = bench.instance.store.clone();
    Control::STAGES
        .iter()
        .for_each(|&stage| store.automate(stage, f32::from(stage == Control::Echo)));
    store.automate(Control::EchoMix, 1.0);
    bench.learn(Target::TapTempo, &[0x90, 36, 1], |_| ());
    bench.engine.set_transport(crate::audio::Transport { tempo: Some(400.0), beats: None });
    for _ in 0..3 {
        [100, 0].into_iter().for_each(|velocity| drop(bench.send(&[0x90, 36, velocity])));
        bench.play(&[0.0; 19_200]);
    }
    assert_eq!(store.settings()[Control::Tempo], 150.0);
    let mut first_repeat = || {
        bench.engine.reset();
        bench.play(&[&[1.0], &[0.0; 30_000][..]].concat()).iter().position(|&sample| sample != 0.0)
    };
    assert_eq!(first_repeat(), Some(19_200));
    store.automate(Control::EchoSync, brasa_dsp::settings::SYNC_TO_HOST);
    assert_eq!(first_repeat(), Some(14_400));
}

#[test]
fn no_preset_and_no_undo_touches_the_players_levels() {
    let store = &Bench::new().instance.store;
    store.edit(Edit::GoTo(Program::Number(3)));
    store.automate(Control::MasterVolume, -9.0);
    store.automate(Control::InputTrim, 4.0);
    store.send(Command::SavePreset("mine".into()));
    store.automate(Control::MasterVolume, -12.0);
    for command in [
        Command::Undo,
        Command::ChooseRig { b: true },
        Command::Edit { edit: Edit::GoTo(Program::Number(14)), continues: false },
    ] {
        store.send(command);
        let playing = store.settled().project.playing;
        assert_eq!(
            [Control::MasterVolume, Control::InputTrim].map(|own| playing.settings[own]),
            [-12.0, 4.0]
        );
        assert!(!brasa_formats::preset::Preset::from(playing).to_json().contains("master_volume"));
    }
}

#[test]
fn a_setlist_keeps_its_numbers_through_a_rename_and_plays_on_when_a_file_goes() {
    let mut bench = Bench::new();
    let (store, folder) = (bench.instance.store.clone(), bench.instance.home.presets());
    store.send(Command::SavePreset("Verse".into()));
    bench.choose_setlist(&[(2, 14), (3, 8), (7, 14)]);
    store.send(Command::SavePreset("Added".into()));
    store.settled();
    std::fs::rename(folder.join("Verse.brasa-preset"), folder.join("Zebra.brasa-preset")).unwrap();
    store.send(Command::RefreshPrograms);
    assert_eq!(bench.send(&[0xc0, 2]).project.playing.name, "Zebra");
    std::fs::remove_dir_all(&folder).unwrap();
    for (program, name) in [(3, "Singing lead"), (7, "Zebra"), (2, "Zebra"), (3, "Singing lead")] {
        store.edit(Edit::GoTo(Program::Step(1)));
        let Snapshot { project, programs, .. } = store.settled();
        assert_eq!(
            (programs.songs[programs.place_of(name).unwrap()].program, &*project.playing.name),
            (program, name)
        );
    }
    let Snapshot { project, message, .. } = bench.send(&[0xc0, 0]);
    assert!(
        project.playing.name == "Singing lead"
            && message.unwrap().unwrap_err().contains("not in the setlist")
    );

    store.send(Command::Restore(
        Project { setlist: Some("Elsewhere".into()), ..Project::default() }.into(),
    ));
    assert!(store.settled().message.unwrap().unwrap_err().contains("Elsewhere"));
    assert_eq!(bench.send(&[0xc0, 3]).project.playing.name, "Default crunch");
}

#[test]
fn a_song_is_whole_after_13_ms_and_sounds_the_same_whether_it_was_built_ahead_or_not() {
    let note = sine(150.0, 0.1, 9600, RATE);
    let change = |has_time: bool| {
        let mut bench = Bench::new();
        bench.engine.set_pace(Pace::Offline);
        bench.play(&note);
        let held = (!has_time).then(|| bench.instance.store.hold());
        bench.choose_setlist(&[(0, 9)]);
        if has_time {
            bench.wait_for_spares();
        }
        bench.engine.midi(Midi::program(0, 0));
        drop(held);
        let heard = bench.play(&note);
        assert_eq!(bench.parts_built_late() == 0, has_time);
        heard
    };
    let (heard, mut faded_in) = (change(true), note.clone());
    assert!(heard == change(false));
    let preset = factory::preset(9).unwrap();
    brasa_dsp::ramp::fade_in(&mut faded_in, 120);
    let wanted =
        Rig::new(&preset.loadout.gear(), &preset.settings, Layout::Mono, RATE).play(&faded_in, 0);
    assert!(error_ratio(&wanted[624..960], &heard[624..960]) < 0.01);
}

#[test]
fn a_setlists_presets_share_the_gear_and_the_spare_parts_that_they_have_in_common() {
    let mut bench = Bench::new();
    for (name, amp) in [("a", 0), ("b", 1), ("c", 0)] {
        let mut preset = factory::preset(0).unwrap();
        preset.loadout.models[1] = factory::model(amp);
        preset.loadout.reverb = Some(cabinet("hall"));
        preset_files::add(&bench.instance.home, name, preset).unwrap();
    }
    bench.choose_setlist(&[(0, 14)]);
    let for_one = bench.wait_for_spares();
    bench.choose_setlist(&[(0, 14), (1, 15), (2, 16)]);
    assert_eq!(bench.wait_for_spares(), for_one + 1, "only the second amp is new");

    let [a, c] = [0, 2].map(|program| bench.send(&[0xc0, program]).project.playing.loadout.gear());
    assert!(a.is_same_as(&c));
}

#[test]
fn a_learnt_level_goes_no_higher_than_it_stood() {
    let mut bench = Bench::new();
    bench.instance.store.automate(Control::MasterVolume, -6.0);
    for control in [Control::MasterVolume, Control::OutputGain, Control::Treble] {
        bench.learn(control, &[0xb0, 7, 0], |_| ());
    }
    let settings = bench.send(&[0xb0, 7, 127]).project.playing.settings;
    assert!((settings[Control::MasterVolume] + 6.0).abs() < 1e-4);
    assert!(settings[Control::OutputGain].abs() < 1e-4);
    assert_eq!(settings[Control::Treble], 12.0);
}

#[test]
fn latching_switches_are_heard_while_the_store_is_busy_and_still_take_their_turn() {
    let (mut bench, note) = (Bench::new(), sine(150.0, 0.1, 4800, RATE));
    let store = bench.instance.store.clone();
    bench.learn(Control::Mute, &[0x90, 1, 127], |_| ());
    bench.learn(Control::Echo, &[0x90, 2, 127], |_| ());
    bench.learn(Target::Tuner, &[0x90, 3, 127], |_| ());
    let press = |key: u8| Midi::note(0, key, true).unwrap();

    let held = store.hold();
    // "Singing lead", which has its echo on.
    bench.engine.midi(Midi::program(0, 8));
    bench.engine.midi(press(1));
    assert_eq!(peak(&bench.play(&note)[2400..]), 0.0);
    store.send_midi(press(1));
    assert!(peak(&bench.play(&note)[2400..]) > 0.01);
    bench.engine.midi(press(2));
    bench.engine.midi(press(3));
    assert!(bench.engine.settings().is_on(Control::Echo) && store.snapshot().is_tuning);
    drop(held);

    let Snapshot { project, is_tuning, .. } = store.settled();
    bench.play(&note);
    assert!(is_tuning && !project.playing.settings.is_on(Control::Echo));
    assert_eq!(
        bench.engine.settings(),
        factory::preset(8).unwrap().settings.with(Control::Echo, 0.0)
    );
}

#[test]
fn in_a_flood_of_program_changes_only_the_last_is_read_and_no_switch_is_lost() {
    let mut bench = Bench::new();
    let store = bench.instance.store.clone();
    bench.learn(Control::Mute, &[0x90, 1, 127], |_| ());
    let revision = store.settled().revision;
    let held = store.hold();
    for number in 0..5000 {
        bench.engine.midi(Midi::program(0, (number % 8) as u8));
    }
    bench.engine.midi(Midi::note(0, 1, true).unwrap());
    for number in [1, 2, 9] {
        bench.engine.midi(Midi::program(0, number));
    }
    drop(held);
    store.settled();
    bench.play(&[0.0; 64]);

    let after = store.settled();
    assert_eq!(after.project.playing.name, "Tight metal");
    assert!(after.project.playing.settings.is_on(Control::Mute));
    assert_eq!(after.revision, revision + 2, "one load before the switch, and one after");
}

#[test]
fn either_bank_select_reaches_numbers_over_127_and_is_never_learnt() {
    let mut bench = Bench::new();
    let small = brasa_formats::preset::Preset {
        loadout: Loadout::default(),
        ..factory::preset(0).unwrap()
    };
    for number in 14..260 {
        preset_files::add(&bench.instance.home, &format!("{number:03}"), small.clone()).unwrap();
    }
    let mut name_after = |messages: &[&[u8]]| {
        let snapshots: Vec<_> = messages.iter().map(|bytes| bench.send(bytes)).collect();
        snapshots.last().unwrap().project.playing.name.clone()
    };
    assert_eq!(name_after(&[&[0xb0, 0, 1], &[0xb0, 32, 0], &[0xc0, 2]]), "130");
    assert_eq!(name_after(&[&[0xc0, 3]]), "131");
    assert_eq!(name_after(&[&[0xc1, 20]]), "020");
    assert_eq!(name_after(&[&[0xb0, 0, 0], &[0xb0, 32, 2], &[0xc0, 1]]), "257");

    bench.instance.store.send(Command::Learn(Some(Target::Tuner)));
    bench.send(&[0xb0, 0, 0]);
    bench.send(&[0xb0, 32, 0]);
    let learnt = bench.send(&[0xb0, 80, 127]).project.bindings.of(Target::Tuner).unwrap();
    assert_eq!(learnt.source, midi::Source::Controller(80));

    // One that an earlier release bound is a pedal like any other.
    let old = Binding { source: midi::Source::Controller(0), ..learnt };
    bench.instance.store.send(Command::Bind(Target::Tuner, Some(old)));
    assert!(bench.send(&[0xb0, 0, 127]).is_tuning);
    assert_eq!(bench.send(&[0xc0, 21]).project.playing.name, "021");
}
