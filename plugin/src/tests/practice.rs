//! The Practice page, and that none of it reaches a bounce or a project that opens.

use brasa_dsp::measure::{error_ratio, peak, sine};
use brasa_dsp::rig::Rig;
use brasa_dsp::settings::Control;
use brasa_dsp::strings;
use brasa_formats::chain::Dial;
use brasa_formats::factory;
use brasa_practice::{Action, Footswitch, LoopMode, Options};

use super::*;
use crate::store::{Binding, Command, Edit, Midi, Program, Source, Target};

const LOOPER_CC: u8 = 80;

impl EditorBench {
    fn loop_mode(&self) -> LoopMode {
        self.instance.room.status().loop_mode.load()
    }

    fn play_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        self.run_until(|engine| process(engine, &mut [0.0; 256]), is_done);
    }

    fn press_looper(&mut self) {
        for travel in [1.0, 0.0] {
            self.engine.midi(Midi::controller(0, LOOPER_CC, travel).unwrap());
        }
    }

    /// A loop before the amp, a song and the metronome.
    fn with_everything_playing() -> Self {
        let mut bench = Self::new();
        let room = bench.instance.room.clone();
        let binding = Binding::plain(Source::Controller(LOOPER_CC));
        bench
            .instance
            .store
            .send(Command::Bind(Target::Practice(Footswitch::Looper), Some(binding)));
        bench.instance.store.settled();
        room.open_song(bench.write("song.wav", &sine(500.0, 0.5, 480_000, RATE)));
        bench.play_until(|_| room.song().is_some());
        room.set_options(Options { loops_before_amp: true, ..Options::default() });
        room.tend();
        bench.press_looper();
        bench.play(&sine(220.0, 0.2, 24_000, RATE));
        bench.press_looper();
        [Action::ToggleSong, Action::ToggleMetronome].into_iter().for_each(|it| room.act(it));
        bench.play_until(|_| room.status().song_position_s.load() > 0.1);
        assert_eq!(bench.loop_mode(), LoopMode::Playing);
        bench
    }
}

#[test]
fn no_bounce_has_any_of_it_even_with_the_loopers_switch_in_the_track() {
    let note = sine(150.0, 0.1, 48_000, RATE);
    let wanted = Bench::new().play(&note);
    for pace in [Pace::Offline, Pace::Rolling] {
        let mut bench = EditorBench::with_everything_playing();
        bench.engine.set_pace(pace);
        bench.press_looper();
        assert_eq!(error_ratio(&wanted, &bench.play(&note)), 0.0, "{pace:?}");
        bench.click("Practice");
        assert!(bench.shows("silent while the DAW plays") && bench.shows("Stopped"));
    }
}

#[test]
fn a_project_opens_in_silence() {
    let mut bench = EditorBench::with_everything_playing();
    let project = bench.instance.store.settled().project;
    bench.instance.store.send(Command::Restore(project.into()));
    bench.instance.store.settled();
    assert_eq!(peak(&bench.play(&[0.0; 48_000])), 0.0);
}

#[test]
fn a_song_is_dropped_looped_and_played_and_a_take_and_a_loop_are_saved() {
    let mut bench = EditorBench::new();
    let song = bench.write("Slow blues.wav", &sine(500.0, 0.5, 480_000, RATE));
    bench.click("Practice");
    bench.drop_files(&[song], "Looper");
    bench.play_until(|bench| bench.shows("Slow blues") && bench.shows("0:00 of 0:10"));
    bench.drag("Place in the song", egui::vec2(108.0, 0.0));
    let (start_s, end_s) = bench.instance.room.song().unwrap().playback().looped_s().unwrap();
    assert!((start_s - 5.0).abs() < 0.05 && (end_s - 6.0).abs() < 0.05, "{start_s} to {end_s}");
    bench.click_all(&["Play", "Record", "Record loop"]);
    bench.play_until(|bench| {
        bench.shows("Pause") && bench.instance.room.status().recorded_s.load() > 0.5
    });
    bench.click_all(&["End the take", "Play loop"]);
    bench.play_until(|bench| bench.shows("Take 1 rig.wav") && bench.shows("Overdub"));
    bench.click("Save WAV");
    bench.play_until(|bench| bench.shows("Loop.wav"));
}

#[test]
fn slow_a_match_goes_into_the_chain_and_brings_the_rig_to_the_recording() {
    let riff = strings::riff_at_guitar_loudness(RATE);
    let mut wanted = factory::preset(0).unwrap();
    wanted.settings = wanted.settings.with(Control::Middle, -8.0).with(Control::Bass, 5.0);
    let reference =
        Rig::new(&wanted.loadout.gear(), &wanted.settings, Layout::Mono, RATE).play(&riff, 0);
    let mut bench = EditorBench::new();
    let error_of = |bench: &mut EditorBench| {
        bench.engine.reset();
        brasa_dsp::measure::aligned_error_ratio(&reference, &bench.play(&riff))
    };
    let before = error_of(&mut bench);

    let path = bench.write("Idol.wav", &reference);
    bench.click_all(&["Practice", "Match a tone"]);
    bench.drop_files(&[path], "1. The tone that you want");
    bench.click("Record 15 s of my playing");
    let mut blocks = riff.chunks(4800).cycle();
    let play = |engine: &mut Engine| process(engine, &mut blocks.next().unwrap().to_vec());
    bench.run_until(play, |bench| bench.shows("about as distorted"));
    bench.click_all(&["Put it in the chain", "Put it in the chain", "Export as an IR"]);
    assert_eq!(bench.chain(), "Gate, Overdrive | Tone match");
    bench.wait(|bench| bench.shows("Match of Idol.wav"));
    let after = error_of(&mut bench);
    assert!(after < 0.25 * before, "from {before} to {after}");

    // The slider shows whole percents, and must not round what a host has set.
    let loadout = bench.playing().loadout;
    let is_amount = |dial: &Dial| dial.full_name(&loadout) == "Tone match Amount";
    let amount = Dial::all(&loadout).find(is_amount).unwrap().control;
    bench.instance.store.automate(amount, 0.337);
    bench.click("Match a tone");
    assert!(bench.shows("Amount"));
    assert_eq!(bench.playing().settings[amount], 0.337);
}

#[test]
fn the_tuner_hears_a_low_f_sharp_and_says_what_the_transposer_makes_of_it() {
    let mut bench = EditorBench::new();
    let index = factory::preset_names().position(|name| name == "Drop a step").unwrap();
    bench.instance.store.send(Command::Edit {
        edit: Edit::GoTo(Program::Number(12_800 + index - 14)),
        continues: false,
    });
    bench.click_all(&["Tuner", "Flats, not sharps"]);
    bench.play(&strings::sawtooth(23.125, 20_000, RATE));
    bench.wait(|bench| bench.shows("Gb0 ") && bench.shows("sounds as E0"));
}
