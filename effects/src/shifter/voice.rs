//! One shifted copy of the guitar: when it splices, and where to.

use std::ops::RangeInclusive;

use brasa_dsp::Processor;
use brasa_dsp::block::CHUNK;
use brasa_dsp::filter::{Gliding, Section, inverse_chebyshev};
use brasa_dsp::ramp::Ramp;
use brasa_dsp::simd;
use fearless_simd::{Level, dispatch, prelude::*};

use super::listener::{Listener, Match};
use super::stream::{Fade, Stream};
use crate::parts::line::{Line, SHORTEST_DELAY};

/// The least delay after a splice.
const NEWEST_S: f64 = 0.0015;
const SHORTEST_JUMP_S: f64 = 0.004;
/// Past this delay, it takes the first clean splice that it finds.
const SHORT_SPAN_S: f64 = 0.012;
/// Past this one, it takes the best that there is.
const LONG_SPAN_S: f64 = 0.045;
/// The share of the power that a clean splice may get wrong.
const CLEAN: f32 = 0.02;
const HOPS_PER_TRY: usize = 3;
const FADE_S: f64 = 0.025;
const PICK_FADE_S: f64 = 0.0015;
const STOP_FADE_S: f64 = 0.006;
/// A rising voice gains on the input, so it plays a pick up to this late, and has that much in hand.
const RISING_LEAD_S: f64 = 0.009;
/// For this long after a pick, a rising voice fades quickly, so that it need not go back over the pick.
const ATTACK_S: f64 = 0.06;
const ATTACK_MARGIN_S: f64 = 0.003;
const SUSTAIN_MARGIN_S: f64 = 0.01;

pub struct Voice {
    level: Level,
    /// Takes out what would alias at this ratio.
    low_pass: Gliding<5>,
    line: Line,
    /// Of the pitches, and so of the speeds at which the line is read and written.
    ratio: Ramp,
    semitones: f32,
    stream: Stream,
    /// What played until the last pick or stop.
    abandoned: Stream,
    handover: Fade,
    hops_to_next_try: usize,
    rate: f64,
}

fn low_pass(ratio: f32, rate: f64) -> [Section; 5] {
    inverse_chebyshev(rate * (0.5 / f64::from(ratio)).min(0.37), 76.0, rate)
}

impl Voice {
    pub fn new(rate: f64) -> Self {
        let stream = Stream::new(SHORTEST_DELAY, rate);
        Self {
            level: simd::level(),
            low_pass: Gliding::new(low_pass(1.0, rate), rate),
            line: Line::new(2.0 * (LONG_SPAN_S + FADE_S) * rate + CHUNK as f64),
            ratio: Ramp::new(1.0, rate),
            semitones: 0.0,
            stream,
            abandoned: stream,
            handover: Fade::OVER,
            hops_to_next_try: 0,
            rate,
        }
    }

    pub fn set_semitones(&mut self, semitones: f32) {
        if std::mem::replace(&mut self.semitones, semitones) != semitones {
            let ratio = (semitones / 12.0).exp2();
            self.ratio.set(ratio);
            self.low_pass.set(low_pass(ratio, self.rate));
        }
    }

    pub fn reset(&mut self) {
        self.low_pass.reset();
        self.line.clear();
        self.ratio.settle();
        self.stream = Stream::new(self.pick_delay(), self.rate);
        self.handover = Fade::OVER;
        self.hops_to_next_try = 0;
    }

    /// By how many frames the delay grows in a frame.
    fn drift(&self) -> f64 {
        1.0 - f64::from(self.ratio.value())
    }

    fn newest_delay(&self) -> f64 {
        (NEWEST_S * self.rate).max(SHORTEST_DELAY)
    }

    /// Where to start reading when a pick has just come in.
    fn pick_delay(&self) -> f64 {
        let gain = (-self.drift()).max(0.0);
        let lead_s = (gain * 4.0 * RISING_LEAD_S).min(RISING_LEAD_S);
        self.newest_delay().max(lead_s * (1.0 + gain) * self.rate)
    }

    pub fn catch_pick(&mut self) {
        self.start_afresh(self.pick_delay(), PICK_FADE_S);
    }

    fn start_afresh(&mut self, delay: f64, fade_s: f64) {
        self.abandoned = std::mem::replace(&mut self.stream, Stream::new(delay, self.rate));
        self.handover = Fade::new(fade_s * self.rate, 1.0);
    }

    /// Up to `CHUNK` frames, in place.
    pub fn play(&mut self, samples: &mut [f32]) {
        self.low_pass.process(samples);
        self.line.extend(samples);
        dispatch!(self.level, simd => self.read(simd, samples));
    }

    #[inline(always)]
    fn read<S: Simd>(&mut self, simd: S, output: &mut [f32]) {
        let mut ahead = output.len() as f64;
        for sample in output {
            ahead -= 1.0;
            let drift = 1.0 - f64::from(self.ratio.advance());
            *sample = self.stream.next(simd, &self.line, ahead, drift);
            if !self.handover.is_over() {
                let old = self.abandoned.next(simd, &self.line, ahead, drift);
                *sample = self.handover.mix(old, *sample);
            }
        }
    }

    /// Call it at the end of each hop.
    pub fn plan(&mut self, listener: &mut Listener) {
        if let Some(peaks) = listener.new_partials() {
            // While the ratio moves, the resonators could not keep up.
            let count = if self.ratio.is_moving() { 0 } else { usize::MAX };
            self.stream.follow(peaks.take(count), self.ratio.value(), self.rate);
        }
        self.hops_to_next_try = self.hops_to_next_try.saturating_sub(1);
        if self.stream.rings_falsely() && self.handover.is_over() {
            self.start_afresh(self.stream.delay(), STOP_FADE_S);
        }
        if self.stream.is_fading() {
            return;
        }
        if self.drift() >= 0.0 {
            self.plan_falling(listener);
        } else {
            self.plan_rising(listener);
        }
    }

    /// The share of the power that a splice would get wrong, and whether correcting the partials
    /// makes that less. It does not in a bend or a vibrato, where there are no steady partials.
    fn error_of(&self, place: Match) -> (f32, bool) {
        let plain = 2.0 * (1.0 - place.likeness);
        let corrected = self.stream.unfollowed_share();
        (plain.min(corrected), corrected < plain)
    }

    /// A longer jump puts off the next one, so it may be less alike.
    fn best_place(&self, listener: &mut Listener, delays: RangeInclusive<f64>) -> Option<Match> {
        let delay = self.stream.delay();
        let cost = |place: &Match| f64::from(1.001 - place.likeness) / (place.delay - delay).abs();
        listener.matches(delay, delays).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    fn splice(&mut self, place: Match, longest_fade_frames: f64) {
        // It must be over before the next one is due.
        let frames_to_next = (place.delay - self.stream.delay()).abs() / self.drift().abs();
        let frames = (FADE_S * self.rate).min(0.8 * frames_to_next).min(longest_fade_frames);
        let (error, corrects) = self.error_of(place);
        self.stream.splice(place.delay, corrects, Fade::new(frames, 1.0 - 0.5 * error));
    }

    /// The delay grows, so the splice is to a newer place.
    fn plan_falling(&mut self, listener: &mut Listener) {
        let delay = self.stream.delay();
        if delay < SHORT_SPAN_S * self.rate || self.hops_to_next_try > 0 {
            return;
        }
        self.hops_to_next_try = HOPS_PER_TRY;
        let newest = self.newest_delay();
        let best = self.best_place(listener, newest..=delay - SHORTEST_JUMP_S * self.rate);
        if delay > LONG_SPAN_S * self.rate {
            self.splice(best.unwrap_or(Match { delay: newest, likeness: 0.0 }), f64::MAX);
        } else if let Some(place) = best.filter(|&place| self.error_of(place).0 < CLEAN) {
            self.splice(place, f64::MAX);
        }
    }

    /// The delay shrinks, so the splice is to an older place, and must be over before the old tap
    /// runs out of input.
    fn plan_rising(&mut self, listener: &mut Listener) {
        let (delay, gain) = (self.stream.delay(), -self.drift());
        let since_pick = listener.frames_since_pick() as f64;
        let margin_s =
            if since_pick < ATTACK_S * self.rate { ATTACK_MARGIN_S } else { SUSTAIN_MARGIN_S };
        let margin = (margin_s * self.rate).min(gain * FADE_S * self.rate);
        let room = delay - SHORTEST_DELAY;
        if room > margin + gain * listener.hop_frames() as f64 {
            return;
        }
        let nearest = delay + SHORTEST_JUMP_S * self.rate * gain.max(1.0);
        let short = nearest + SHORT_SPAN_S * self.rate;
        let long = (delay + LONG_SPAN_S * self.rate)
            .min(since_pick)
            .max(nearest + SHORTEST_JUMP_S * self.rate);
        let clean = self
            .best_place(listener, nearest..=short.min(long))
            .filter(|&place| self.error_of(place).0 < CLEAN);
        let best = clean.or_else(|| self.best_place(listener, nearest..=long));
        self.splice(best.unwrap_or(Match { delay: long, likeness: 0.0 }), room / gain);
    }
}
