//! Switching a stage on and off without a click.

use crate::Processor;
use crate::channels::CHUNK;
use crate::delay::Delay;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};

/// Fades between a stage and the path around it, for `N` channels.
#[derive(Clone)]
pub struct Fader<const N: usize> {
    wet: Ramp,
    /// The stage has been skipped, so its state is stale.
    asleep: bool,
    /// The dry path is as late as the stage, so that switching never changes the latency.
    latency_frames: usize,
    dry_lines: [Delay; N],
}

/// What a `Fader` asks of its stage.
pub enum Call<'a, const N: usize> {
    Reset,
    Process([&'a mut [f32]; N]),
}

impl<const N: usize> Fader<N> {
    pub fn new(latency_frames: usize, rate: f64) -> Self {
        let dry_lines = std::array::from_fn(|_| Delay::new(latency_frames));
        Self { wet: Ramp::new(0.0, rate), asleep: false, latency_frames, dry_lines }
    }

    pub fn set(&mut self, on: bool) {
        self.wet.set(f32::from(on));
    }

    /// Up to `CHUNK` frames. Any channel after the first may be empty.
    #[inline]
    pub fn process(&mut self, mut channels: [&mut [f32]; N], mut stage: impl FnMut(Call<N>)) {
        if self.wet.rests_at(0.0) {
            self.asleep = true;
            for (line, channel) in self.dry_lines.iter_mut().zip(channels) {
                line.shift(channel, self.latency_frames);
            }
            return;
        }
        if std::mem::take(&mut self.asleep) {
            stage(Call::Reset);
        }
        if !self.wet.is_moving() && self.latency_frames == 0 {
            return stage(Call::Process(channels));
        }
        let mut dry = [[0.0; CHUNK]; N];
        for ((dry, line), channel) in dry.iter_mut().zip(&mut self.dry_lines).zip(&channels) {
            dry[..channel.len()].copy_from_slice(channel);
            line.shift(&mut dry[..channel.len()], self.latency_frames);
        }
        if !self.wet.is_moving() {
            return stage(Call::Process(channels));
        }
        let mut shares = [0.0; CHUNK];
        shares[..channels[0].len()].fill_with(|| self.wet.advance_eased());
        // The input fades too: a stage that woke to a step would ring with it.
        for channel in &mut channels {
            channel.iter_mut().zip(&shares).for_each(|(sample, share)| *sample *= share);
        }
        stage(Call::Process(channels.each_mut().map(|channel| &mut **channel)));
        for (channel, dry) in channels.into_iter().zip(&dry) {
            for ((sample, dry), share) in channel.iter_mut().zip(dry).zip(&shares) {
                *sample = dry + share * (*sample - dry);
            }
        }
    }

    pub fn reset(&mut self) {
        self.wet.settle();
        self.asleep = false;
        self.dry_lines.iter_mut().for_each(Delay::reset);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        (self.wet, self.asleep) = (twin.wet, twin.asleep);
        self.dry_lines.iter_mut().zip(&twin.dry_lines).for_each(|(a, b)| a.copy_state_from(b));
    }
}

/// A processor behind its on/off control. While off it costs nothing.
pub struct Switched<P> {
    switch: Control,
    fader: Fader<1>,
    stage: P,
}

impl<P: Processor> Switched<P> {
    pub fn new(switch: Control, stage: P, rate: f64) -> Self {
        Self { switch, fader: Fader::new(stage.latency_frames(), rate), stage }
    }

    /// False once it is off and has been skipped.
    pub fn is_awake(&self) -> bool {
        !self.fader.asleep || !self.fader.wet.rests_at(0.0)
    }
}

impl<P: Adjustable> Adjustable for Switched<P> {
    fn adjust(&mut self, settings: &Settings) {
        self.fader.set(settings.is_on(self.switch));
        self.stage.adjust(settings);
    }
}

impl<P: Processor> Processor for Switched<P> {
    fn process(&mut self, samples: &mut [f32]) {
        for chunk in samples.chunks_mut(CHUNK) {
            self.fader.process([chunk], |call| match call {
                Call::Reset => self.stage.reset(),
                Call::Process([chunk]) => self.stage.process(chunk),
            });
        }
    }

    fn reset(&mut self) {
        self.fader.reset();
        self.stage.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.fader.copy_state_from(&twin.fader);
        self.stage.copy_state_from(&twin.stage);
    }

    fn latency_frames(&self) -> usize {
        self.stage.latency_frames()
    }

    fn tail_frames(&self) -> usize {
        self.stage.tail_frames()
    }
}
