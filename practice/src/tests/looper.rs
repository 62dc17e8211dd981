use brasa_dsp::measure::{peak, sine};

use super::*;
use crate::LoopMode;

fn click_at(frame: usize, seconds: f64) -> Vec<f32> {
    let mut samples = vec![0.0; frames(seconds)];
    samples[frame] = 0.25;
    samples
}

impl Bench {
    fn mode(&mut self) -> LoopMode {
        self.play(&[]);
        self.room.status().loop_mode.load()
    }

    fn record_loop(&mut self, input: &[f32]) {
        self.act(Action::StepLoop);
        self.play(input);
        self.act(Action::StepLoop);
    }

    /// Returns what was heard meanwhile.
    fn tap(&mut self, held_s: f64, then: &[f32]) -> Vec<f32> {
        self.act(Action::LoopSwitch { is_down: true });
        let held = self.rest(held_s);
        self.act(Action::LoopSwitch { is_down: false });
        [held, self.play(then)].concat()
    }
}

#[test]
fn an_overdub_lands_on_the_frame_that_it_was_played_along_to() {
    for is_before_amp in [false, true] {
        let mut bench = Bench::new();
        bench.choose(|options| options.loops_before_amp = is_before_amp);
        bench.room.set_round_trip_s(700.0 / RATE);
        bench.record_loop(&click_at(20_700, 1.0));
        assert_eq!(clicks(&bench.rest(1.0)), [(20_000, 0.5)]);
        // The player hears that click, and their answer comes in one round trip after it went out.
        bench.record_loop(&click_at(20_700, 1.0));
        assert_eq!(clicks(&bench.rest(1.0)), [(20_000, 1.0)]);
        for wanted in [0.5, 1.0] {
            bench.act(Action::UndoLoop);
            assert_eq!(clicks(&bench.rest(1.0)), [(20_000, wanted)]);
        }
    }
}

#[test]
fn no_seam_punch_undo_or_stop_clicks() {
    let mut bench = Bench::new();
    // It does not fit the loop a whole number of times.
    let note = sine(110.3, 0.25, frames(4.0), RATE);
    bench.act(Action::StepLoop);
    let mut heard = bench.play(&note[..20_011]);
    let steps =
        [Action::StepLoop, Action::StepLoop, Action::StepLoop, Action::UndoLoop, Action::StopLoop];
    for (action, piece) in steps.into_iter().zip(note[20_011..].chunks(31_007)) {
        bench.act(action);
        heard.extend(bench.play(piece));
    }
    let bends: Vec<f32> = heard.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect();
    // One layer of the note bends by 0.0001 a frame.
    assert!(peak(&heard) > 0.6 && peak(&bends) < 0.001, "{} and {}", peak(&heard), peak(&bends));
}

#[test]
fn one_footswitch_records_overdubs_undoes_stops_and_clears() {
    let mut bench = Bench::new();
    let [base, dub] = [12_000, 24_000].map(|frame| click_at(frame, 0.9));
    let nothing = vec![0.0; frames(1.9)];
    bench.tap(0.1, &base);
    assert_eq!(clicks(&bench.tap(0.1, &nothing[..frames(0.9)])).len(), 1);
    bench.tap(0.1, &dub);
    assert_eq!(clicks(&bench.tap(0.1, &nothing[..frames(0.9)])).len(), 2);

    bench.tap(0.1, &nothing[..frames(0.1)]);
    assert!(clicks(&bench.tap(0.1, &nothing)).is_empty() && bench.mode() == LoopMode::Stopped);
    assert_eq!(clicks(&bench.tap(0.1, &nothing[..frames(0.9)])).len(), 2);
    // The double press began an overdub, and that has not taken the place of the real one.
    let heard = bench.tap(2.0, &nothing[..frames(1.0)]);
    assert_eq!(clicks(&heard[frames(2.0)..]), [(16_800, 0.5)]);

    bench.tap(0.1, &nothing[..frames(0.1)]);
    bench.tap(2.0, &[]);
    assert_eq!(bench.mode(), LoopMode::Empty);
}

#[test]
fn a_switch_that_never_says_it_is_let_go_never_undoes() {
    let mut bench = Bench::new();
    for _ in 0..3 {
        bench.act(Action::LoopSwitch { is_down: true });
        bench.rest(2.0);
    }
    assert_eq!(bench.mode(), LoopMode::Overdubbing);
}

#[test]
fn early_and_late_presses_snap_to_the_bars() {
    for (start_s, end_s) in [(1.3, 5.6), (2.1, 6.2)] {
        let mut bench = Bench::new();
        bench.choose(|options| options.snaps_to_bars = true);
        bench.act(Action::ToggleMetronome);
        let playing = click_at(frames(3.25), 6.3);
        bench.play(&playing[..frames(start_s)]);
        bench.record_loop(&playing[frames(start_s)..frames(end_s)]);
        bench.play(&playing[frames(end_s)..]);
        bench.act(Action::ToggleMetronome);
        bench.rest(0.7);
        assert_eq!(clicks(&bench.rest(5.0)), [(frames(0.25), 0.5), (frames(4.25), 0.5)]);
    }
}

#[test]
fn a_count_in_is_a_bar_of_clicks_and_then_the_loop_records() {
    let mut bench = Bench::new();
    bench.choose(|options| options.count_in_bars = 1);
    bench.act(Action::StepLoop);
    let heard = bench.rest(1.999);
    assert!(
        heard.chunks(24_000).all(|beat| peak(&beat[..500]) > 0.3 && peak(&beat[12_000..]) == 0.0)
    );
    assert_eq!(bench.mode(), LoopMode::Waiting);
    assert!(peak(&bench.rest(0.101)) == 0.0 && bench.mode() == LoopMode::Recording);
    assert_eq!(bench.room.status().loop_position_s.load(), 0.1);
}

#[test]
fn slow_a_loop_of_six_minutes_plays_and_is_saved_whole() {
    let mut bench = Bench::new();
    bench.record_loop(&click_at(frames(359.0), 360.0));
    assert_eq!(clicks(&bench.rest(360.0)), [(frames(359.0), 0.5)]);
    bench.act(Action::SaveLoop);
    bench.wait_to_be_told("Loop.wav");
    let saved = bench.recording("Loop.wav").remove(1);
    assert_eq!((saved.len(), clicks(&saved)), (frames(360.0), vec![(frames(359.0), 0.5)]));
}

#[test]
fn silenced_it_stops_at_once_starts_nothing_and_keeps_the_loop() {
    let mut bench = Bench::new();
    bench.record_loop(&[0.1; 24_000]);
    bench.act(Action::ToggleMetronome);
    bench.rest(0.005);
    bench.player.set_silenced(true);
    bench.act(Action::StepLoop);
    bench.act(Action::ToggleMetronome);
    assert_eq!(peak(&bench.rest(1.0)), 0.0);
    bench.player.set_silenced(false);
    assert_eq!(peak(&bench.rest(1.0)), 0.0);
    bench.act(Action::StepLoop);
    assert_eq!(bench.rest(0.2)[9000], 0.2);
}
