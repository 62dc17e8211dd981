//! Scenes, and the footswitches and pedals whose jobs follow the preset.

use brasa_dsp::measure::gain_to_db;
use brasa_formats::chain::{Sweep, SwitchJob};
use brasa_formats::preset::Preset;

use super::*;

const TWO_SCENES: &str = include_str!("../../../../tests/samples/preset-3.brasa-preset");

impl Bench {
    fn recall(&mut self, preset: Preset) {
        self.instance.store.edit(Edit::Recall(Box::new(|| Ok(preset))));
        self.instance.store.settled();
        self.engine.reset();
        self.play(&[0.0; 64]);
    }

    /// Footswitch 1 is CC 81, and so on; the pedals are CC 11 and 12.
    fn teach(&self, alternating: &[u8]) {
        let plain = |number| Binding::plain(Source::Controller(number));
        let switch = |index: u8| {
            let mode = if alternating.contains(&(index + 1)) {
                Mode::Alternating
            } else {
                Mode::Momentary
            };
            (Target::Footswitch(index), Binding { mode, ..plain(81 + index) })
        };
        let pedals = [0, 1].map(|index| (Target::Pedal(index), plain(11 + index)));
        self.instance.store.send(Command::Teach((0..10).map(switch).chain(pedals).collect()));
        self.instance.store.settled();
    }
}

/// A preset with two scenes that differ by `changes`, and whose second scene is as loud as its first.
fn with_matched_scenes(
    mut preset: Preset,
    changes: &[(Control, [f32; 2])],
    note: &[f32],
) -> Preset {
    let mut performance = brasa_formats::chain::Performance::default();
    let mut levels = Vec::new();
    for scene in 0..2 {
        for &(control, values) in changes {
            preset.settings.set(control, values[scene]);
        }
        let played =
            Rig::new(&preset.loadout.gear(), &preset.settings, Layout::Mono, RATE).play(note, 0);
        levels.push(gain_to_db(rms(&played[4800..])) as f32);
        performance.add_scene(&mut preset.settings);
    }
    let output_db = preset.settings[Control::OutputGain] + levels[0] - levels[1];
    performance.scenes[1].settings.set(Control::OutputGain, output_db);
    let knobs = changes.iter().map(|change| change.0).chain([Control::OutputGain]);
    performance.scene_knobs.extend(knobs);
    preset.settings.set(Control::OutputGain, output_db);
    preset.loadout.performance = performance.into();
    preset
}

#[test]
fn a_scene_is_heard_within_10_ms_with_no_gap_or_swell_and_builds_nothing() {
    // A period of 200 frames, so that every window below holds one.
    let note = sine(240.0, 0.05, 9600, RATE);
    // Stored rigs, so that this does not hang on how the built-in gear rings at that pitch.
    let [mut dry, clean] = [
        include_str!("../../../../tests/golden/stored/Singing lead.brasa-preset"),
        include_str!("../../../../tests/golden/stored/Sparkling clean.brasa-preset"),
    ]
    .map(|json| Preset::parse(json).unwrap());
    for control in [Control::Echo, Control::Reverb, Control::AmpDrive, Control::Blend] {
        dry.settings.set(control, 0.0);
    }
    for (control, value) in [
        (Control::Drive, 0.4),
        (Control::Volume, -8.0),
        (Control::Bass, 4.0),
        (Control::Middle, -3.0),
        (Control::OutputGain, -10.0),
    ] {
        dry.settings.set(control, value);
    }
    let clean = Preset { loadout: clean.loadout, ..dry.clone() };
    type Change = (Control, [f32; 2]);
    let cases: [(&Preset, &[Change]); 4] = [
        (&clean, &[(Control::AmpDrive, [-20.0, 6.0]), (Control::Treble, [0.0, 9.0])]),
        (&clean, &[(Control::Overdrive, [0.0, 1.0]), (Control::Volume, [-20.0, 0.0])]),
        (&dry, &[(Control::AmpKnob1, [0.1, 0.9])]),
        (&dry, &[(Control::Overdrive, [0.0, 1.0]), (Control::AmpDrive, [-20.0, 6.0])]),
    ];
    let mut is_even = true;
    for (case, (preset, changes)) in cases.into_iter().enumerate() {
        let mut bench = Bench::new();
        bench.recall(with_matched_scenes(preset.clone(), changes, &note));
        let store = bench.instance.store.clone();
        let mut before = [(); 3].map(|()| bench.play(&note))[2].clone();
        for scene in [0, 1] {
            let held = store.hold();
            store.automate(Control::Scene, scene as f32);
            let change = bench.play(&note);
            drop(held);
            store.settled();
            let after = [(); 2].map(|()| bench.play(&note))[1].clone();
            assert!(
                error_ratio(&before[..480], &change[..480]) > 1e-4,
                "case {case}: nothing was heard"
            );
            let steady_db = gain_to_db(rms(&after));
            let levels_db = change.chunks(200).map(|period| gain_to_db(rms(period)) - steady_db);
            let (dip, swell) =
                levels_db.fold((0f64, 0f64), |(low, high), db| (low.min(db), high.max(db)));
            println!("case {case} to scene {scene}: {dip:.1} to {swell:+.1} dB");
            is_even &= dip > -4.0 && swell < 3.5;
            before = after;
        }
    }
    assert!(is_even);

    let bench = Bench::new();
    let store = &bench.instance.store;
    store.edit(Edit::Recall(Box::new(|| Ok(Preset::parse(TWO_SCENES).unwrap()))));
    let (mut rig, mut link) = store.connect(Layout::Mono, RATE).unwrap();
    store.perform(Action::Scene(1));
    store.settled();
    link.update(&mut rig, false);
    assert!(link.settings().is_on(Control::Slot1) && rig.swap_frames_left() == 0);
}

#[test]
fn in_a_bounce_a_scene_lands_on_its_frame_even_just_after_a_program_change() {
    let note = sine(150.0, 0.05, 9600, RATE);
    let bounce = |scene_at: Option<usize>| {
        let mut bench = Bench::new();
        preset_files::add(&bench.instance.home, "Mine", Preset::parse(TWO_SCENES).unwrap())
            .unwrap();
        bench.engine.set_pace(Pace::Offline);
        bench.play(&note);
        bench.engine.midi(Midi::program(0, 14));
        let mut heard = bench.play(&note[..scene_at.unwrap_or(0)]);
        if scene_at.is_some() {
            bench.instance.store.automate(Control::Scene, 1.0);
        }
        heard.extend(bench.play(&note[heard.len()..]));
        (heard, bench.instance.store.settled().project.playing.settings)
    };
    let (plain, (late, _)) = (bounce(None).0, bounce(Some(5003)));
    let changed = plain.iter().zip(&late).position(|(a, b)| (a - b).abs() > 1e-6);
    assert!(matches!(changed, Some(5003..5020)), "{changed:?}");
    assert!(bounce(Some(0)).1.is_on(Control::Slot1));
}

#[test]
fn a_scene_remembers_the_hand_and_not_the_foot_and_an_undo_stays_in_its_scene() {
    let mut bench = Bench::new();
    bench.recall(Preset::parse(TWO_SCENES).unwrap());
    let store = &bench.instance.store;
    let in_scene = |scene: usize| {
        store.perform(Action::Scene(scene));
        let settings = store.settled().project.playing.settings;
        [Control::Slot1Knob1, Control::Slot2, Control::Bass].map(|control| settings[control])
    };
    store.turn(Control::Bass, 3.0);
    store.turn(Control::Slot1Knob1, 0.25);
    store.perform(Action::Press { switch: 9 });
    assert_eq!([1, 0].map(in_scene), [[0.75, 0.0, 3.0], [0.25, 1.0, 3.0]]);

    in_scene(1);
    store.send(Command::Undo);
    assert_eq!(store.settled().project.playing.settings[Control::Slot1Knob1], 0.75);
    assert_eq!(in_scene(0), [0.625, 1.0, 3.0]);
}

#[test]
fn one_pedal_and_one_switch_do_what_each_preset_says_while_the_store_is_busy() {
    let mut bench = Bench::new();
    bench.teach(&[10]);
    let mut other = factory::preset(0).unwrap();
    let performance = Arc::make_mut(&mut other.loadout.performance);
    performance.pedals[1].push(Sweep { control: Control::OutputGain, heel: -30.0, toe: 0.0 });
    performance.switches[9] = Some(SwitchJob::Toggle(vec![Control::Overdrive]));

    let watched = [
        Control::Slot2Knob4,
        Control::Slot2,
        Control::Reverb,
        Control::OutputGain,
        Control::Overdrive,
    ];
    for (preset, wanted) in [
        (Preset::parse(TWO_SCENES).unwrap(), [0.25, 0.0, 1.0, 0.0, 1.0]),
        (other, [0.0, 0.0, 0.0, -15.0, 0.0]),
    ] {
        bench.recall(preset);
        let held = bench.instance.store.hold();
        nice_assert_no_alloc::assert_no_alloc(|| {
            bench.engine.midi(Midi::controller(0, 12, 0.5).unwrap());
            bench.engine.midi(Midi::controller(0, 90, 0.0).unwrap());
        });
        let heard = bench.engine.settings();
        drop(held);
        for settings in [heard, bench.instance.store.settled().project.playing.settings] {
            let is_near =
                |(control, wanted): (&Control, f32)| (settings[*control] - wanted).abs() < 1e-4;
            assert!(
                watched.iter().zip(wanted).all(is_near),
                "{:?}",
                watched.map(|each| settings[each])
            );
        }
    }
}

#[test]
fn a_controller_is_taught_once_and_what_holds_in_every_preset_comes_first() {
    let mut bench = Bench::new();
    bench.teach(&[]);
    bench.instance.store.send(Command::PickPresetWith { footswitch: 0, preset: Some(8) });
    bench.recall(Preset::parse(TWO_SCENES).unwrap());
    bench.learn(Target::Tuner, &[0xb0, 82, 127], |_| ());
    let Snapshot { project, is_tuning, .. } = bench.send(&[0xb0, 82, 127]);
    assert!(is_tuning && project.playing.settings[Control::Scene] == 0.0);

    let next = Store::start(bench.instance.home.clone(), None, Fault::default());
    next.send(Command::Restore(Project::default().into()));
    next.send_midi(Midi::controller(0, 81, 1.0).unwrap());
    assert_eq!(next.settled().project.playing.name, "Singing lead");
}

#[test]
fn midi_clock_sets_the_tempo_unless_it_is_ignored() {
    let mut bench = Bench::new();
    let mut tempo_after_clock = |follows: bool, frames_per_tick: usize| {
        bench.instance.store.send(Command::FollowClock(follows));
        bench.instance.store.settled();
        for _ in 0..100 {
            nice_assert_no_alloc::assert_no_alloc(|| {
                bench.engine.midi(Midi::parse(&[0xf8]).unwrap())
            });
            bench.play(&vec![0.0; frames_per_tick]);
        }
        bench.engine.settings()[Control::Tempo]
    };
    assert_eq!(tempo_after_clock(true, 800), 150.0);
    assert_eq!(tempo_after_clock(false, 600), 150.0);
}
