//! A song in blocks for the audio thread: looped, stretched, and at its rate.

use std::collections::VecDeque;

use brasa_dsp::stream_resampler::Resampler;
use brasa_formats::{Problem, Result};

use super::output::{BLOCK_FRAMES, Block};
use super::passes::Passes;
use super::reel::Reel;
use super::stretcher::{Step, Stretcher};
use crate::Frame;
use crate::options::Playback;

pub struct Stream {
    passes: Passes,
    /// `None` while the song plays as it is.
    stretcher: Option<Stretcher>,
    resampler: Option<Resampler>,
    pub output_rate: f64,
    /// At the song's rate.
    ready: VecDeque<Frame>,
    heard_frames: u64,
}

impl Stream {
    pub fn new(reel: Reel) -> Self {
        Self {
            passes: Passes::new(reel),
            stretcher: None,
            resampler: None,
            output_rate: 0.0,
            ready: VecDeque::new(),
            heard_frames: 0,
        }
    }

    fn rate(&self) -> f64 {
        self.passes.reel.decoder.rate
    }

    fn failure(&self, error: timestretch::SessionError) -> brasa_formats::Error {
        Problem::new(format!("cannot be played at that speed or pitch ({error}).")).of(&self
            .passes
            .reel
            .decoder
            .path)
    }

    pub fn start_at(&mut self, seconds: f64, playback: &Playback, output_rate: f64) -> Result<()> {
        let rate = self.rate();
        self.passes.start_at((seconds * rate) as u64);
        let stretcher = Stretcher::is_needed_for(playback).then(|| Stretcher::new(playback, rate));
        self.stretcher = stretcher.transpose().map_err(|error| self.failure(error))?;
        self.resampler = (rate != output_rate).then(|| Resampler::new([rate, output_rate]));
        (self.output_rate, self.heard_frames) = (output_rate, 0);
        self.ready.clear();
        Ok(())
    }

    /// If not, it must be started again.
    pub fn can_follow(&self, playback: &Playback) -> bool {
        self.stretcher.is_some() || !Stretcher::is_needed_for(playback)
    }

    pub fn follow(&mut self, playback: &Playback) -> Result<()> {
        let frame_of = |seconds: f64| (seconds * self.rate()) as u64;
        self.passes.marks =
            playback.looped_s().map(|(start, end)| (frame_of(start), frame_of(end)));
        let followed = self.stretcher.as_mut().map_or(Ok(()), |it| it.follow(playback));
        followed.map_err(|error| self.failure(error))
    }

    fn refill(&mut self) -> Result<()> {
        let Some(stretcher) = &mut self.stretcher else {
            let frames = self.passes.read(BLOCK_FRAMES)?;
            self.heard_frames += frames.len() as u64;
            self.ready.extend(frames);
            return Ok(());
        };
        let outcome = match stretcher.step(BLOCK_FRAMES) {
            Ok(Step::Wants(count)) => stretcher.supply(&self.passes.read(count)?),
            Ok(Step::Gives(frames)) => {
                self.heard_frames = stretcher.heard_frames();
                self.ready.extend(frames);
                Ok(())
            }
            Err(error) => Err(error),
        };
        outcome.map_err(|error| self.failure(error))
    }

    /// Also returns whether a pass of the loop has just ended.
    pub fn next_block(&mut self, epoch: u32) -> Result<(Block, bool)> {
        let heard_frames = self.heard_frames.saturating_sub(self.ready.len() as u64);
        let has_pass_ended = self.passes.end_passes_before(heard_frames);
        let position_s = self.passes.frame_after(heard_frames).map(|at| at as f64 / self.rate());
        let (mut frames, step) = ([[0.0; 2]; BLOCK_FRAMES], self.rate() / self.output_rate);
        let mut filled = 0;
        while filled < BLOCK_FRAMES {
            let next = match &mut self.resampler {
                Some(resampler) => resampler.next(step, || self.ready.pop_front()),
                None => self.ready.pop_front(),
            };
            match next {
                Some(frame) => (frames[filled], filled) = (frame, filled + 1),
                None => self.refill()?,
            }
        }
        Ok((Block { frames, epoch, position_s }, has_pass_ended))
    }
}
