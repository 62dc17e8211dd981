//! Playing and recording prepared audio on the audio thread: the audition riff, the test signal
//! and listening tests. It also mutes the rig.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use brasa_dsp::ramp::Ramp;
use nice_plug::prelude::AtomicF32;
use parking_lot::Mutex;

use crate::shared::Mailbox;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// Loops into the rig, in place of the input.
    Audition,
    /// Plays once, in place of the rig.
    Listen,
    /// As `Listen`, and records the input.
    Measure,
}

pub struct Tape {
    purpose: Purpose,
    samples: Box<[f32]>,
    recorded: Box<[[AtomicF32; 2]]>,
    position: AtomicUsize,
    stopped: AtomicBool,
}

impl Tape {
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// How much has been played, from 0 to exactly 1.
    pub fn progress(&self) -> f64 {
        self.position.load(Acquire) as f64 / self.samples.len() as f64
    }

    pub fn recorded(&self) -> Vec<Vec<f32>> {
        (0..2).map(|side| self.recorded.iter().map(|it| it[side].load(Relaxed)).collect()).collect()
    }
}

/// The other threads' side.
#[derive(Default)]
pub struct DeckControls {
    next: Mailbox<Arc<Tape>>,
    latest: Mutex<Option<Arc<Tape>>>,
    /// The output may be wired back to the input, so the rig is silent until the user says
    /// otherwise. It outlasts the editor.
    pub guarded: AtomicBool,
    /// The tuner's mute, which ends with the editor.
    pub tuning: AtomicBool,
}

impl DeckControls {
    /// `samples` are at the host's rate.
    pub fn play(&self, purpose: Purpose, samples: Vec<f32>) -> Arc<Tape> {
        let recorded = samples
            .iter()
            .filter(|_| purpose == Purpose::Measure)
            .map(|_| Default::default())
            .collect();
        let tape = Arc::new(Tape {
            purpose,
            samples: samples.into(),
            recorded,
            position: 0.into(),
            stopped: false.into(),
        });
        self.latest.lock().replace(tape.clone()).inspect(|it| it.stop());
        self.next.store(Some(tape.clone()));
        tape
    }

    pub fn stop(&self) {
        self.latest.lock().take().inspect(|it| it.stop());
    }

    pub fn playing(&self) -> Option<Purpose> {
        self.latest.lock().as_ref().filter(|it| !it.is_stopped()).map(|it| it.purpose)
    }
}

/// The audio thread's side.
pub struct Deck {
    tape: Option<Arc<Tape>>,
    tape_gain: Ramp,
    rig_gain: Ramp,
}

impl Deck {
    pub fn new(rate: f64) -> Self {
        Self { tape: None, tape_gain: Ramp::new(0.0, rate), rig_gain: Ramp::new(0.0, rate) }
    }

    /// Takes the next tape when the last has faded out, and returns that one to be dropped.
    pub fn update(&mut self, controls: &DeckControls, is_editor_open: bool) -> Option<Arc<Tape>> {
        let is_over =
            self.tape.as_ref().is_none_or(|it| it.is_stopped() && self.tape_gain.rests_at(0.0));
        let finished =
            if is_over { std::mem::replace(&mut self.tape, controls.next.take()) } else { None };
        if !is_editor_open {
            self.tape.as_ref().inspect(|it| it.stop());
        }
        let is_tuning = is_editor_open && controls.tuning.load(Relaxed);
        let is_replaced = self.tape.as_ref().is_some_and(|it| it.purpose != Purpose::Audition);
        self.rig_gain.set(f32::from(!(controls.guarded.load(Relaxed) || is_tuning || is_replaced)));
        self.tape_gain.set(f32::from(self.tape.as_ref().is_some_and(|it| !it.is_stopped())));
        finished
    }

    /// The host has stopped or jumped, so a recording would have a gap.
    pub fn interrupt(&mut self) {
        self.tape.as_ref().filter(|it| it.purpose == Purpose::Measure).inspect(|it| it.stop());
    }

    pub fn settle(&mut self) {
        self.rig_gain.settle();
    }

    /// Records the input, or puts the riff in its place.
    pub fn before_rig(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Some(tape) = &self.tape else { return };
        let start = tape.position.load(Relaxed);
        for (at, frame) in tape.recorded.iter().skip(start).take(left.len()).enumerate() {
            for (kept, &sample) in frame.iter().zip([&left[at], right.get(at).unwrap_or(&0.0)]) {
                kept.store(if sample.is_finite() { sample } else { 0.0 }, Relaxed);
            }
        }
        if tape.purpose == Purpose::Audition {
            for at in 0..left.len() {
                let (riff, share) = (
                    tape.samples[(start + at) % tape.samples.len()],
                    self.tape_gain.advance_eased(),
                );
                for sample in [left.get_mut(at), right.get_mut(at)].into_iter().flatten() {
                    *sample = (1.0 - share) * *sample + share * riff;
                }
            }
            tape.position.store((start + left.len()) % tape.samples.len(), Release);
        }
    }

    /// Mutes the rig, and plays the tape in its place.
    pub fn after_rig(&mut self, left: &mut [f32], right: &mut [f32]) {
        let tape = self.tape.as_ref().filter(|it| it.purpose != Purpose::Audition);
        if tape.is_some_and(|it| it.purpose == Purpose::Measure) {
            self.rig_gain.settle();
        }
        if tape.is_none() && self.rig_gain.rests_at(1.0) {
            return;
        }
        let start = tape.map_or(0, |it| it.position.load(Relaxed));
        for at in 0..left.len() {
            let played = tape.map_or(0.0, |it| {
                self.tape_gain.advance_eased() * it.samples.get(start + at).unwrap_or(&0.0)
            });
            let share = self.rig_gain.advance_eased();
            for sample in [left.get_mut(at), right.get_mut(at)].into_iter().flatten() {
                *sample = share * *sample + played;
            }
        }
        if let Some(tape) = tape.filter(|it| !it.is_stopped() || it.purpose == Purpose::Listen) {
            tape.position.store(tape.samples.len().min(start + left.len()), Release);
            if start + left.len() >= tape.samples.len() {
                tape.stop();
            }
        }
    }
}

impl Drop for Deck {
    fn drop(&mut self) {
        self.tape.as_ref().inspect(|it| it.stop());
    }
}
