//! The delays' common loop. Each kind of delay is this with a `Medium` of its own.

mod ducker;
mod head;

use brasa_dsp::Processor;
use brasa_dsp::block::{
    Block, BuildContext, CHUNK, Context, Pair, Parameter, Role, Tempo, mix_gains,
};
use brasa_dsp::filter::{Gliding, Section};
use brasa_dsp::settings::Range;
use brasa_dsp::simd;
use ducker::Ducker;
use fearless_simd::{Level, dispatch, prelude::*};
use head::Head;

use super::knobs::Knobs;
use super::lfo::{Lfo, Speed, cosine};
use super::line::Line;
use super::sync;

const LONGEST_S: f64 = 2.0;
/// A longer time would bring back what lies further along the line, so all of it counts.
pub const MEMORY_S: f64 = LONGEST_S + 0.1;
/// At full depth, the delay grows by up to twice this.
const WOW_S: f64 = 0.0025;
/// Faster than this, the wow narrows, so that the pitch strays no further.
const WIDEST_WOW_UP_TO_HERTZ: f32 = 1.0;
const FLUTTER_HERTZ: f64 = 7.3;

/// What the sound is kept on.
pub struct Medium {
    /// A change of time changes its speed, and so bends the pitch of what it holds.
    pub bends: bool,
    pub low_cut_hertz: f64,
    /// It rounds off the wave, and never gives more than this.
    pub ceiling: f32,
    /// A quick waver, as a share of the slow one.
    pub flutter: f32,
}

/// `tone_hertz` is the Tone knob's default and its top.
pub const fn parameters(
    time_ms: f32,
    tone_hertz: [f32; 2],
    depth: Parameter,
    note: f32,
) -> [Parameter; 10] {
    [
        Parameter::new("time", "Time", Range::Logarithmic(20.0, 1e3 * LONGEST_S as f32), time_ms)
            .unit("ms")
            .role(Role::FreeTime),
        Parameter::new("feedback", "Feedback", Range::Linear(0.0, 0.98), 0.35),
        Parameter::new("tone", "Tone", Range::Logarithmic(800.0, tone_hertz[1]), tone_hertz[0])
            .unit("Hz"),
        Parameter::share("mix", "Mix", 0.2),
        depth,
        Parameter::share("duck", "Ducking", 0.0),
        sync::SYNC,
        sync::short_note(note),
        Parameter::new("ping_pong", "Ping-pong", Range::Switch, 0.0),
        Parameter::new("rate", "Mod rate", Range::Logarithmic(0.1, 8.0), 0.7).unit("Hz").advanced(),
    ]
}

/// One side of the loop.
struct Track {
    /// Before the medium, so that its rounding has no treble to alias.
    recording: Gliding<1>,
    line: Line,
    playback: Gliding<2>,
}

pub struct Repeats {
    level: Level,
    medium: &'static Medium,
    /// One, or two in stereo.
    tracks: Box<[Track]>,
    head: Head,
    wow: Lfo,
    flutter: Lfo,
    wow_frames: Knobs<1>,
    ducker: Ducker,
    /// Dry, wet, feedback, and the share that crosses to the other side.
    gains: Knobs<4>,
    tail_frames: usize,
    rate: f64,
}

/// A cubic, which makes no harmonic but the third until it lies flat at `ceiling`.
#[inline(always)]
fn rounded_off(sample: f32, ceiling: f32) -> f32 {
    let held = sample.clamp(-1.5 * ceiling, 1.5 * ceiling);
    held - held.powi(3) * (4.0 / (27.0 * ceiling * ceiling))
}

impl Repeats {
    pub fn boxed(medium: &'static Medium, context: &BuildContext) -> Option<Box<dyn Block>> {
        let rate = context.rate;
        let any_filter = Section::low_pass(1000.0, rate);
        let track = |_| Track {
            recording: Gliding::new([any_filter], rate),
            line: Line::new((LONGEST_S + 4.0 * WOW_S) * rate),
            playback: Gliding::new([any_filter; 2], rate),
        };
        let mut flutter = Lfo::new(rate);
        flutter.set(Speed::free(FLUTTER_HERTZ));
        Some(Box::new(Self {
            level: simd::level(),
            medium,
            tracks: (0..1 + usize::from(context.is_stereo)).map(track).collect(),
            head: Head::new(medium.bends, rate),
            wow: Lfo::new(rate),
            flutter,
            wow_frames: Knobs::slow(rate),
            ducker: Ducker::new(rate),
            gains: Knobs::new(rate),
            tail_frames: 0,
            rate,
        }))
    }

    /// By how many frames the medium's unsteady speed makes each frame later.
    #[inline(always)]
    fn waver(&mut self, lateness: &mut [f32]) {
        let flutter = &mut [0.0; CHUNK][..lateness.len()];
        self.wow.fill(lateness, None);
        self.flutter.fill(flutter, None);
        for (wow, &flutter) in lateness.iter_mut().zip(&*flutter) {
            *wow = 1.0 - cosine(*wow) + self.medium.flutter * (1.0 - cosine(flutter));
        }
        for waver in lateness {
            *waver *= self.wow_frames.advance()[0];
        }
    }

    /// The delay is longer than a chunk, so the whole chunk is read before any of it is written.
    #[inline(always)]
    fn play<S: Simd>(&mut self, simd: S, [left, right]: Pair) {
        let frames = left.len();
        let lateness = &mut [0.0; CHUNK][..frames];
        self.waver(lateness);
        let mut repeats = [[0.0; CHUNK]; 2];
        for (frame, &lateness) in lateness.iter().enumerate() {
            let reading = self.head.advance();
            for (track, repeats) in self.tracks.iter().zip(&mut repeats) {
                repeats[frame] =
                    reading.of(simd, &track.line, f64::from(lateness) - (frame + 1) as f64);
            }
        }
        for (track, repeats) in self.tracks.iter_mut().zip(&mut repeats) {
            track.playback.process(&mut repeats[..frames]);
        }

        let mut recorded = [[0.0; CHUNK]; 2];
        for (frame, left) in left.iter_mut().enumerate() {
            let [dry, wet, feedback, crossing] = self.gains.advance();
            let input = [*left, right.get(frame).copied().unwrap_or(*left)];
            let mono = 0.5 * (input[0] + input[1]);
            let repeat = [repeats[0][frame], repeats[1][frame]];
            // In ping-pong all of the input enters on the left, and each repeat changes sides.
            let straight = [input[0] + feedback * repeat[0], input[1] + feedback * repeat[1]];
            let across = [mono + feedback * repeat[1], feedback * repeat[0]];
            for side in 0..2 {
                recorded[side][frame] = straight[side] + crossing * (across[side] - straight[side]);
            }
            let wet = wet * self.ducker.gain_for(mono);
            *left = dry * input[0] + wet * repeat[0];
            if let Some(right) = right.get_mut(frame) {
                *right = dry * input[1] + wet * repeat[1];
            }
        }
        for (track, recorded) in self.tracks.iter_mut().zip(&mut recorded) {
            let recorded = &mut recorded[..frames];
            track.recording.process(recorded);
            for sample in &mut *recorded {
                *sample = rounded_off(*sample, self.medium.ceiling);
            }
            track.line.extend(recorded);
        }
    }
}

impl Block for Repeats {
    fn set(&mut self, values: &[f32], tempo: Tempo) {
        let &[time_ms, feedback, tone_hertz, mix, depth, duck, sync, note, ping_pong, wow_hertz] =
            values
        else {
            return;
        };
        let mut seconds = 1e-3 * f64::from(time_ms);
        if sync != 0.0 {
            seconds = sync::speed(0.0, sync, note, tempo).hertz.recip();
            // Half of a note that is too long is still on the beat.
            while seconds > LONGEST_S {
                seconds /= 2.0;
            }
        }
        self.head.set(seconds * self.rate);
        self.wow.set(Speed::free(wow_hertz.into()));
        let wow_share = depth * (WIDEST_WOW_UP_TO_HERTZ / wow_hertz).min(1.0);
        self.wow_frames.set([wow_share * (WOW_S * self.rate) as f32]);
        self.ducker.set(duck);
        let [dry, wet] = mix_gains(mix);
        self.gains.set([dry, wet, feedback, if self.tracks.len() == 2 { ping_pong } else { 0.0 }]);
        let high_cut = Section::low_pass(f64::from(tone_hertz).min(0.45 * self.rate), self.rate);
        let low_cut = Section::high_pass(self.medium.low_cut_hertz, self.rate);
        for track in &mut self.tracks {
            track.recording.set([high_cut]);
            track.playback.set([high_cut, low_cut]);
        }
        // Until it is 80 dB down.
        let repeats = 1.0 + 1e-4f64.log(feedback.max(1e-4).into()).ceil();
        self.tail_frames = (repeats * seconds * self.rate) as usize;
    }

    fn process(&mut self, audio: Pair, _: &Context) {
        dispatch!(self.level, simd => self.play(simd, audio));
    }

    fn reset(&mut self) {
        for track in &mut self.tracks {
            track.recording.reset();
            track.line.clear();
            track.playback.reset();
        }
        self.head.settle();
        self.wow.reset();
        self.flutter.reset();
        self.wow_frames.settle();
        self.ducker.reset();
        self.gains.settle();
    }

    fn tail_frames(&self) -> usize {
        self.tail_frames
    }
}
