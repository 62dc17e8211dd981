//! Footswitches, pedals, tempo and setlists.

use std::collections::BTreeMap;

use brasa_formats::setlists::Setlist;

use super::*;
use crate::store::midi::Bindings;

impl Bench {
    /// As it comes down a cable. Returns the state once it has been dealt with.
    fn send(&mut self, bytes: &[u8]) -> Snapshot {
        nice_assert_no_alloc::assert_no_alloc(|| self.engine.midi(Midi::parse(bytes).unwrap()));
        self.instance.store.settled()
    }

    fn learn(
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

    fn choose_setlist(&self, programs: &[(u8, usize)]) {
        let (store, setlist) = (&self.instance.store, Setlist::from_iter(programs.iter().copied()));
        store.send(Command::EditSetlists(Box::new(|all| _ = all.insert("Gig".into(), setlist))));
        store.send(Command::ChooseSetlist(Some("Gig".into())));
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
    bench.engine.set_host_tempo(Some(400.0));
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
        std::thread::sleep(Duration::from_millis(if has_time { 500 } else { 0 }));
        bench.engine.midi(Midi::program(0, 0));
        drop(held);
        bench.play(&note)
    };
    let (heard, mut faded_in) = (change(true), note.clone());
    assert!(heard == change(false));
    let preset = factory::preset(9).unwrap();
    brasa_dsp::ramp::fade_in(&mut faded_in, 120);
    let wanted =
        Rig::new(&preset.loadout.gear(), &preset.settings, Layout::Mono, RATE).play(&faded_in, 0);
    assert!(error_ratio(&wanted[624..960], &heard[624..960]) < 0.01);
}
