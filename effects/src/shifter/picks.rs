//! Finding picks, by a jump in the energy of the treble.

use brasa_dsp::filter::{Section, State};

const TREBLE_HERTZ: f64 = 700.0;
const SMOOTHING_S: f64 = 0.000_5;
/// The energy must be this many times the most that there was until a moment ago. A low note has a
/// burst of treble in every period, so that most is kept for longer than any period.
const JUMP: f32 = 2.5;
const MOMENT_S: f64 = 0.0015;
const FORGETTING_S: f64 = 0.06;
/// The strings of a held chord beat, so its treble swells now and then. Once the attack is over, the
/// most that there was is also kept for much longer, and may raise the bar by up to `MOST_RAISE` times.
const ATTACK_S: f64 = 0.25;
const HELD_FORGETTING_S: f64 = 0.4;
const MOST_RAISE: f32 = 1.5;
/// The energy at -75 dBFS.
const QUIETEST: f32 = 3e-8;
const SHORTEST_GAP_S: f64 = 0.035;

#[derive(Clone, Copy)]
pub struct Picks {
    high_pass: Section,
    state: State,
    smoothing: f32,
    energy: f32,
    /// The most in this moment, in the one before, and in all before that.
    peaks: [f32; 3],
    /// What is left of the last of those after a moment.
    kept: f32,
    /// As the last of `peaks` and as `kept`, for a held chord.
    held_peak: f32,
    held_kept: f32,
    attack_frames: usize,
    /// The energy that counts as a pick.
    bar: f32,
    moment_frames: usize,
    frames_into_moment: usize,
    shortest_gap_frames: usize,
    /// `usize::MAX` until the first.
    pub frames_since: usize,
}

impl Picks {
    pub fn new(rate: f64) -> Self {
        Self {
            high_pass: Section::high_pass(TREBLE_HERTZ, rate),
            state: State::default(),
            smoothing: 1.0 - (-1.0 / (SMOOTHING_S * rate)).exp() as f32,
            energy: 0.0,
            peaks: [0.0; 3],
            kept: (-MOMENT_S / FORGETTING_S).exp() as f32,
            held_peak: 0.0,
            held_kept: (-MOMENT_S / HELD_FORGETTING_S).exp() as f32,
            attack_frames: (ATTACK_S * rate) as usize,
            bar: QUIETEST,
            moment_frames: (MOMENT_S * rate) as usize,
            frames_into_moment: 0,
            shortest_gap_frames: (SHORTEST_GAP_S * rate) as usize,
            frames_since: usize::MAX,
        }
    }

    /// The frame of any pick. `samples` are too few to hold two.
    pub fn find_in(&mut self, samples: &[f32]) -> Option<usize> {
        // A copy stays in registers.
        let (mut picks, mut found) = (*self, None);
        for (frame, &sample) in samples.iter().enumerate() {
            if picks.hear(sample) {
                found = Some(frame);
            }
        }
        *self = picks;
        found
    }

    #[inline(always)]
    fn hear(&mut self, sample: f32) -> bool {
        let treble = self.high_pass.tick(&mut self.state, sample.into()) as f32;
        self.energy += self.smoothing * (treble * treble - self.energy);
        self.peaks[0] = self.peaks[0].max(self.energy);
        self.frames_into_moment += 1;
        if self.frames_into_moment >= self.moment_frames {
            self.finish_moment();
        }
        let is_pick = self.energy > self.bar && self.frames_since > self.shortest_gap_frames;
        self.frames_since = if is_pick { 0 } else { self.frames_since.saturating_add(1) };
        is_pick
    }

    #[inline(always)]
    fn finish_moment(&mut self) {
        let [now, last, earlier] = self.peaks;
        let earlier = last.max(earlier * self.kept);
        self.peaks = [0.0, now, earlier];
        self.frames_into_moment = 0;
        let is_held = self.frames_since > self.attack_frames;
        self.held_peak = if is_held { last.max(self.held_peak * self.held_kept) } else { 0.0 };
        self.bar = JUMP * self.held_peak.min(MOST_RAISE * earlier).max(earlier) + QUIETEST;
    }
}
