//! Playing and recording prepared audio on the audio thread: the audition riff, the test signal
//! and listening tests. It also mutes the rig.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use brasa_dsp::ramp::Ramp;
use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;

use super::monitor::AtomicSample;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// Loops into the rig, in place of the input.
    Audition,
    /// Plays once, in place of the rig.
    Listen,
    /// As `Listen`, and records the input.
    Measure,
    /// Records the input for as long as the clip is, while the rig plays as usual.
    Record,
}

impl Purpose {
    fn replaces_rig(self) -> bool {
        matches!(self, Self::Listen | Self::Measure)
    }
}

/// The outputs that a test signal is sent to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum TestOutput {
    #[default]
    Both,
    Left,
    Right,
}

pub struct Clip {
    purpose: Purpose,
    output: TestOutput,
    samples: Box<[f32]>,
    recorded: Box<[[AtomicSample; 2]]>,
    position: AtomicUsize,
    stopped: AtomicBool,
}

impl Clip {
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// It stops at its end.
    fn advance(&self, frames: usize) {
        let position = self.samples.len().min(self.position.load(Relaxed) + frames);
        self.position.store(position, Release);
        if position == self.samples.len() {
            self.stop();
        }
    }

    /// How much has been played, from 0 to exactly 1.
    pub fn progress(&self) -> f64 {
        self.position.load(Acquire) as f64 / self.samples.len() as f64
    }

    pub fn recorded(&self) -> Vec<Vec<f32>> {
        let channel = |side: usize| self.recorded.iter().map(|frame| frame[side].load()).collect();
        (0..2).map(channel).collect()
    }
}

type NextClip = AtomicCell<Option<Arc<Clip>>>;
const _: () = assert!(NextClip::is_lock_free());

/// The other threads' side.
#[derive(Default)]
pub struct ClipControls {
    next: NextClip,
    /// Every clip that the audio thread may hold, oldest first, so that it never frees one.
    clips: Mutex<Vec<Arc<Clip>>>,
    /// The output may be wired back to the input, so the rig is silent until the user says
    /// otherwise. To prevent feedback it outlasts the editor. Only an offline bounce ignores it.
    pub guards_loop: AtomicBool,
    /// The tuner's mute. The audio thread clears it when the editor is hidden or a bounce may start.
    pub mutes_for_tuning: AtomicBool,
    /// Where the reamp box is plugged in.
    pub test_output: AtomicCell<TestOutput>,
}

impl ClipControls {
    /// `samples` are at the host's rate.
    pub fn play(&self, purpose: Purpose, samples: Vec<f32>) -> Arc<Clip> {
        let recorded_frames =
            if matches!(purpose, Purpose::Measure | Purpose::Record) { samples.len() } else { 0 };
        let clip = Arc::new(Clip {
            purpose,
            output: if purpose == Purpose::Measure {
                self.test_output.load()
            } else {
                TestOutput::Both
            },
            samples: samples.into(),
            recorded: (0..recorded_frames).map(|_| Default::default()).collect(),
            position: 0.into(),
            stopped: false.into(),
        });
        let mut clips = self.clips.lock();
        clips.iter().for_each(|earlier| earlier.stop());
        clips.push(clip.clone());
        self.next.store(Some(clip.clone()));
        clip
    }

    pub fn stop(&self) {
        self.clips.lock().iter().for_each(|clip| clip.stop());
    }

    /// It also frees the clips that are done with.
    pub fn playing(&self) -> Option<Purpose> {
        let mut clips = self.clips.lock();
        clips.retain(|clip| Arc::strong_count(clip) > 1);
        clips.last().filter(|clip| !clip.is_stopped()).map(|clip| clip.purpose)
    }
}

/// The audio thread's side.
pub struct ClipPlayer {
    controls: Arc<ClipControls>,
    clip: Option<Arc<Clip>>,
    clip_gain: Ramp,
    rig_gain: Ramp,
}

impl ClipPlayer {
    pub fn new(controls: Arc<ClipControls>, rate: f64) -> Self {
        let silent = Ramp::new(0.0, rate);
        Self { controls, clip: None, clip_gain: silent, rig_gain: silent }
    }

    /// Takes the next clip once the last has faded out. While no one watches the editor, nothing
    /// plays and the tuner does not mute.
    pub fn update(&mut self, is_watched: bool, is_offline: bool) {
        if self.clip.as_ref().is_none_or(|clip| clip.is_stopped() && self.clip_gain.rests_at(0.0)) {
            self.clip = self.controls.next.take();
        }
        if !is_watched {
            self.clip.iter().for_each(|clip| clip.stop());
            self.controls.mutes_for_tuning.store(false, Relaxed);
        }
        self.clip_gain.set(f32::from(self.clip.as_ref().is_some_and(|clip| !clip.is_stopped())));
        self.clip.take_if(|_| self.clip_gain.rests_at(0.0));
        let is_muted = self.controls.guards_loop.load(Relaxed) && !is_offline
            || self.controls.mutes_for_tuning.load(Relaxed)
            || self.replaces_rig();
        self.rig_gain.set(f32::from(!is_muted));
    }

    pub fn replaces_rig(&self) -> bool {
        self.clip.as_ref().is_some_and(|clip| clip.purpose.replaces_rig())
    }

    /// Ends any clip and the tuner's mute with no fade. Returns whether there was either.
    pub fn cut_off(&mut self) -> bool {
        let clips = [self.clip.take(), self.controls.next.take()];
        clips.iter().flatten().for_each(|clip| clip.stop());
        self.clip_gain.set(0.0);
        self.clip_gain.settle();
        self.controls.mutes_for_tuning.swap(false, Relaxed) || clips[0].is_some()
    }

    /// For when the audio has had a gap, which would spoil a recording.
    pub fn stop_recording(&mut self) {
        self.clip
            .iter()
            .filter(|clip| clip.purpose == Purpose::Measure)
            .for_each(|clip| clip.stop());
    }

    pub fn settle(&mut self) {
        self.rig_gain.settle();
    }

    /// Records the input, or puts the riff in its place.
    pub fn before_rig(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Some(clip) = &self.clip else { return };
        let start = clip.position.load(Relaxed);
        for (at, frame) in clip.recorded.iter().skip(start).take(left.len()).enumerate() {
            for (kept, &sample) in frame.iter().zip([&left[at], right.get(at).unwrap_or(&0.0)]) {
                kept.store(if sample.is_finite() { sample } else { 0.0 });
            }
        }
        if clip.purpose == Purpose::Record {
            self.clip_gain.settle();
            clip.advance(left.len());
        }
        if clip.purpose == Purpose::Audition {
            for at in 0..left.len() {
                let riff = clip.samples[(start + at) % clip.samples.len()];
                let share = self.clip_gain.advance_eased();
                for sample in [left.get_mut(at), right.get_mut(at)].into_iter().flatten() {
                    *sample = (1.0 - share) * *sample + share * riff;
                }
            }
            clip.position.store((start + left.len()) % clip.samples.len(), Release);
        }
    }

    /// Mutes the rig, and plays the clip in its place.
    pub fn after_rig(&mut self, left: &mut [f32], right: &mut [f32]) {
        let clip = self.clip.as_ref().filter(|clip| clip.purpose.replaces_rig());
        if clip.is_some_and(|clip| clip.purpose == Purpose::Measure) {
            self.rig_gain.settle();
        }
        if clip.is_none() && self.rig_gain.rests_at(1.0) {
            return;
        }
        let start = clip.map_or(0, |clip| clip.position.load(Relaxed));
        let side_gains = match clip.map(|clip| clip.output) {
            // A mono track has only the one.
            Some(TestOutput::Right) if !right.is_empty() => [0.0, 1.0],
            Some(TestOutput::Left) => [1.0, 0.0],
            _ => [1.0, 1.0],
        };
        for at in 0..left.len() {
            let played = clip.map_or(0.0, |clip| {
                self.clip_gain.advance_eased() * clip.samples.get(start + at).unwrap_or(&0.0)
            });
            let share = self.rig_gain.advance_eased();
            let samples = [left.get_mut(at), right.get_mut(at)].into_iter().flatten();
            for (sample, gain) in samples.zip(side_gains) {
                *sample = share * *sample + gain * played;
            }
        }
        if let Some(clip) =
            clip.filter(|clip| !clip.is_stopped() || clip.purpose == Purpose::Listen)
        {
            clip.advance(left.len());
        }
    }
}

impl Drop for ClipPlayer {
    fn drop(&mut self) {
        self.clip.iter().for_each(|clip| clip.stop());
    }
}
