//! The audio thread's side of the room. Nothing here allocates, frees, locks or waits.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use brasa_dsp::measure::db_to_gain;
use brasa_dsp::ramp::Ramp;
use rtrb::Producer;

use crate::Frame;
use crate::action::Action;
use crate::looper::Looper;
use crate::looper::saving::Parcel;
use crate::looper::switch::{Press, Switch};
use crate::metronome::Metronome;
use crate::options::Options;
use crate::recorder::{Event, Heard};
use crate::shared::Shared;
use crate::song::output::Output;
use crate::status::LoopMode;

const CHUNK: usize = 256;

/// What the room must know of the rig.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// In quarter notes a minute.
    pub tempo: f64,
    /// Whether the right channel comes in with a signal.
    pub has_right_input: bool,
    /// How much of each input is the bare guitar.
    pub guitar_gains: [f32; 2],
}

#[derive(Default)]
struct Cues {
    /// The metronome's bar at which each starts.
    looper: Option<u64>,
    song: Option<u64>,
}

/// Its ends of the queues to the other threads.
pub(crate) struct Parts {
    pub looper: Looper,
    pub song: Output,
    pub parcels: Producer<Parcel>,
    pub events: Producer<Event>,
}

pub struct Player {
    pub(crate) rate: f64,
    shared: Arc<Shared>,
    parts: Parts,
    options: Options,
    tempo: f64,
    metronome: Metronome,
    cues: Cues,
    switch: Switch,
    /// What holding the switch down will do.
    hold: Option<Action>,
    is_loop_before_amp: bool,
    /// How long the recorder has run, if it does.
    recorded_frames: Option<u64>,
    is_silenced: bool,
    /// Of the song, the loop and the metronome.
    gains: [Ramp; 3],
}

fn gains_of(options: &Options) -> [f32; 3] {
    [options.song_db, options.loop_db, options.metronome_db].map(|db| db_to_gain(db.into()) as f32)
}

/// With no right channel, the left stands for both. What is not finite counts as silence.
fn interleave<'a>(left: &[f32], right: &[f32], frames: &'a mut [Frame; CHUNK]) -> &'a [Frame] {
    let right = if right.is_empty() { left } else { right };
    for ((frame, &left), &right) in frames.iter_mut().zip(left).zip(right) {
        *frame = [left, right].map(|sample| if sample.is_finite() { sample } else { 0.0 });
    }
    &frames[..left.len()]
}

/// With no right channel, the left gets the mean of both.
fn add(frames: &[Frame], gain: &mut Ramp, left: &mut [f32], right: &mut [f32]) {
    for (at, (frame, left)) in frames.iter().zip(left).enumerate() {
        let gain = gain.advance();
        match right.get_mut(at) {
            Some(right) => (*left, *right) = (*left + gain * frame[0], *right + gain * frame[1]),
            None => *left += 0.5 * gain * (frame[0] + frame[1]),
        }
    }
}

impl Player {
    pub(crate) fn new(shared: Arc<Shared>, parts: Parts, options: Options, rate: f64) -> Self {
        Self {
            rate,
            shared,
            parts,
            options,
            tempo: 120.0,
            metronome: Metronome::new(rate),
            cues: Cues::default(),
            switch: Switch::new(rate),
            hold: None,
            is_loop_before_amp: false,
            recorded_frames: None,
            is_silenced: false,
            gains: gains_of(&options).map(|gain| Ramp::new(gain, rate)),
        }
    }

    /// Stops all sound with no fade. Returns whether any of it was going into the rig.
    pub fn cut_off(&mut self) -> bool {
        let fed_rig = self.is_loop_before_amp && self.parts.looper.is_active();
        self.parts.looper.cut_off();
        self.parts.song.cut_off();
        self.metronome.cut_off();
        (self.cues, self.hold) = (Cues::default(), None);
        self.publish();
        fed_rig
    }

    /// While it is silenced, nothing sounds and nothing can be started. Returns as `cut_off` does.
    pub fn set_silenced(&mut self, is_silenced: bool) -> bool {
        !std::mem::replace(&mut self.is_silenced, is_silenced) && is_silenced && self.cut_off()
    }

    pub fn stop_recording(&mut self) {
        if self.recorded_frames.is_some() && self.parts.events.push(Event::Stop).is_ok() {
            self.recorded_frames = None;
            self.shared.status.is_recording.store(false);
        }
    }

    /// It takes effect at the next frame.
    pub fn act(&mut self, action: Action) {
        self.follow_options();
        let looper = &mut self.parts.looper;
        match action {
            Action::ToggleRecording if self.recorded_frames.is_some() => self.stop_recording(),
            Action::ToggleRecording => {
                self.recorded_frames = self.parts.events.push(Event::Start).ok().map(|()| 0);
            }
            Action::SaveLoop => self.send_loop(),
            Action::KeepThat | Action::RewindSong | Action::MarkSong => {
                let _ = self.shared.errands.push(action);
            }
            Action::LoopSwitch { is_down: false } => self.switch.release(),
            _ if self.is_silenced => {}
            Action::LoopSwitch { is_down: true } => self.press_switch(),
            Action::StepLoop => self.step_loop(),
            Action::StopLoop => looper.stop(),
            Action::UndoLoop => looper.undo(),
            Action::ClearLoop => looper.clear(),
            Action::ToggleSong => self.toggle_song(),
            Action::ToggleMetronome if self.metronome.is_on => self.metronome.stop(),
            Action::ToggleMetronome => {
                self.metronome.is_on = true;
                if self.metronome.bar().is_none() {
                    self.metronome.start(0, &self.options, self.tempo);
                }
            }
        }
    }

    /// A press steps on, and a second one at once stops. A hold undoes, or clears a stopped loop.
    fn press_switch(&mut self) {
        let looper = &mut self.parts.looper;
        if self.switch.press() == Press::First {
            self.hold = match looper.mode {
                LoopMode::Playing | LoopMode::Overdubbing => Some(Action::UndoLoop),
                LoopMode::Stopped => Some(Action::ClearLoop),
                _ => None,
            };
            return self.step_loop();
        }
        self.hold = Some(Action::ClearLoop);
        looper.cancel_overdub();
        match looper.mode {
            LoopMode::Recording if looper.length == 0 => looper.clear(),
            _ => looper.stop(),
        }
    }

    fn step_loop(&mut self) {
        let looper = &mut self.parts.looper;
        match looper.mode {
            LoopMode::Empty | LoopMode::Stopped => self.cue_loop(),
            LoopMode::Waiting => looper.stop(),
            LoopMode::Recording => {
                looper.close(self.metronome.bar_frames().filter(|_| self.options.snaps_to_bars));
            }
            LoopMode::Playing => looper.begin_overdub(),
            LoopMode::Overdubbing => looper.end_overdub(),
        }
    }

    /// Starts the looper now, at the next bar, or after a count-in.
    fn cue_loop(&mut self) {
        let (looper, options) = (&mut self.parts.looper, &self.options);
        if !looper.has_loop() {
            self.is_loop_before_amp = options.loops_before_amp;
        }
        let late_frames = self.metronome.frames_just_after_bar();
        let bar = match (self.metronome.bar(), late_frames) {
            (Some(_), _) if !options.snaps_to_bars => return looper.start(0),
            (Some(_), Some(late_frames)) => return looper.start(late_frames),
            (Some(bar), None) => bar + 1,
            (None, _) => {
                let bars = if looper.has_loop() { 0 } else { options.count_in_bars };
                self.metronome.is_on = options.snaps_to_bars;
                if options.snaps_to_bars || bars > 0 {
                    self.metronome.start(bars, options, self.tempo);
                }
                bars.into()
            }
        };
        (looper.mode, self.cues.looper) = (LoopMode::Waiting, Some(bar));
    }

    fn toggle_song(&mut self) {
        if self.cues.song.take().is_some() || self.parts.song.is_playing {
            self.parts.song.is_playing = false;
        } else if self.shared.has_song.load(Relaxed) {
            let bars = self.options.count_in_bars;
            self.cues.song = Some(match self.metronome.bar() {
                _ if bars == 0 => 0,
                Some(bar) => bar + 1,
                None => {
                    self.metronome.start(bars, &self.options, self.tempo);
                    bars.into()
                }
            });
        }
    }

    fn send_loop(&mut self) {
        let Parts { looper, parcels, .. } = &mut self.parts;
        let pages = looper.track.pages();
        if looper.has_loop() && parcels.slots() > pages.len() {
            for parcel in
                pages.iter().cloned().map(Parcel::Page).chain([Parcel::Frames(looper.length)])
            {
                let _ = parcels.push(parcel);
            }
        }
    }

    fn follow_options(&mut self) {
        if let Some(options) = self.shared.new_options.pop() {
            self.options = options;
            self.gains.iter_mut().zip(gains_of(&options)).for_each(|(ramp, gain)| ramp.set(gain));
        }
        let seconds = self.shared.round_trip_s.load() + 1e-3 * self.options.extra_round_trip_ms;
        self.parts.looper.set_round_trip((f64::from(seconds) * self.rate).round() as usize);
    }

    fn follow_other_threads(&mut self) {
        self.follow_options();
        if self.shared.pauses_song.swap(false, Relaxed) {
            (self.parts.song.is_playing, self.cues.song) = (false, None);
        }
        if self.shared.ends_recording.swap(false, Relaxed) {
            self.stop_recording();
        }
        while let Some(action) = self.shared.actions.pop() {
            self.act(action);
        }
        self.parts.song.drop_stale_blocks(&self.shared);
    }

    /// Starts what has waited for this frame. Returns how many may be played before the next call.
    fn start_what_is_due(&mut self) -> usize {
        let frames = self.metronome.strike(&self.options);
        let is_due = |bar: &mut u64| self.metronome.bar().is_none_or(|now| now >= *bar);
        let looper = &mut self.parts.looper;
        if self.cues.looper.take_if(is_due).is_some() && looper.mode == LoopMode::Waiting {
            looper.start(0);
        }
        self.parts.song.is_playing |= self.cues.song.take_if(is_due).is_some();
        frames.min(looper.frames_to_close())
    }

    fn is_listening(&self) -> bool {
        self.recorded_frames.is_some() || self.shared.keeps_history.load(Relaxed)
    }

    /// Plays the room round `rig`. `right` is empty for a mono output.
    pub fn process(
        &mut self,
        [mut left, mut right]: [&mut [f32]; 2],
        surroundings: Surroundings,
        mut rig: impl FnMut(&mut [f32], &mut [f32]),
    ) {
        self.tempo = surroundings.tempo;
        self.metronome.set_tempo(self.tempo);
        self.follow_other_threads();
        if self.switch.advance(left.len())
            && let Some(action) = self.hold.take()
        {
            self.parts.looper.cancel_overdub();
            self.act(action);
        }
        while !left.is_empty() {
            let frames = self.start_what_is_due().min(CHUNK).min(left.len());
            let Parts { looper, song, .. } = &self.parts;
            if !(looper.is_active()
                || song.is_active()
                || self.metronome.is_active()
                || self.is_listening())
            {
                self.gains.iter_mut().for_each(Ramp::settle);
                rig(left, right);
                break;
            }
            let (left_chunk, right_chunk);
            (left_chunk, left) = left.split_at_mut(frames);
            (right_chunk, right) = right.split_at_mut(frames.min(right.len()));
            self.process_chunk([left_chunk, right_chunk], surroundings, &mut rig);
        }
        self.publish();
    }

    fn process_chunk(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        surroundings: Surroundings,
        rig: &mut impl FnMut(&mut [f32], &mut [f32]),
    ) {
        let (mut input, mut output, mut added) =
            ([[0.0; 2]; CHUNK], [[0.0; 2]; CHUNK], [[0.0; 2]; CHUNK]);
        let added = &mut added[..left.len()];
        let right_inputs = if surroundings.has_right_input { right.len() } else { 0 };
        let input = interleave(left, &right[..right_inputs], &mut input);
        let is_looping = self.parts.looper.is_active();
        if is_looping && self.is_loop_before_amp {
            self.parts.looper.process(input, added);
            add(added, &mut self.gains[1], left, &mut right[..right_inputs]);
        }
        rig(left, right);
        let output = interleave(left, right, &mut output);
        if self.is_listening() {
            self.record(input, output, surroundings.guitar_gains);
        }
        if is_looping && !self.is_loop_before_amp {
            self.parts.looper.process(output, added);
            add(added, &mut self.gains[1], left, right);
        }
        if self.parts.song.is_active() {
            self.parts.song.read(added, &self.shared);
            add(added, &mut self.gains[0], left, right);
        }
        if self.metronome.is_active() {
            let mut clicks = [0.0; CHUNK];
            self.metronome.add_to(&mut clicks[..left.len()]);
            added.iter_mut().zip(clicks).for_each(|(frame, click)| *frame = [click; 2]);
            add(added, &mut self.gains[2], left, right);
        }
    }

    fn record(&mut self, input: &[Frame], output: &[Frame], [from_left, from_right]: [f32; 2]) {
        let events = input.iter().zip(output).map(|(&[left, right], &rig)| {
            Event::Frame(Heard { rig, guitar: from_left * left + from_right * right })
        });
        match self.parts.events.write_chunk_uninit(input.len()) {
            Ok(room) => _ = room.fill_from_iter(events),
            Err(_) if self.recorded_frames.is_some() => {
                self.shared.has_lost_audio.store(true, Relaxed)
            }
            Err(_) => {}
        }
        if let Some(frames) = &mut self.recorded_frames {
            *frames += input.len() as u64;
        }
    }

    fn publish(&mut self) {
        let (status, looper) = (&self.shared.status, &mut self.parts.looper);
        let seconds = |frames: f64| (frames / self.rate) as f32;
        if std::mem::take(&mut looper.pages.has_run_out) {
            self.shared.has_lost_audio.store(true, Relaxed);
        }
        status.loop_mode.store(looper.mode);
        status.loop_position_s.store(seconds(looper.position as f64));
        status.loop_length_s.store(seconds(looper.length as f64));
        status.can_undo_loop.store(looper.can_undo || looper.mode == LoopMode::Overdubbing);
        status.is_metronome_on.store(self.metronome.is_on);
        status.beat.store(self.metronome.beat().unwrap_or(0));
        status.is_song_playing.store(self.parts.song.is_playing || self.cues.song.is_some());
        status.is_recording.store(self.recorded_frames.is_some());
        status.recorded_s.store(seconds(self.recorded_frames.unwrap_or(0) as f64));
        status.is_silenced.store(self.is_silenced);
    }
}
