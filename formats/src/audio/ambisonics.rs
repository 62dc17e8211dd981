//! Ambisonic (B-format) responses. Their first four channels are not four paths between two inputs
//! and two outputs, but one omnidirectional microphone (W) and three figure-of-eights at the same
//! point, which face front (X), left (Y) and up (Z).

use std::f64::consts::{PI, SQRT_2};
use std::ops::Range;

use brasa_dsp::Processor;
use brasa_dsp::filter::{Chain, Section};

/// Of the first order. Higher orders add channels after these, which stereo has no use for.
pub const CHANNELS: usize = 4;
/// A real array acts as microphones at one point only in this band.
const BAND_HERTZ: Range<f64> = 200.0..1800.0;
/// How long the direct sound lasts in that band, and so before any reflection matters.
const DIRECT_S: f64 = 0.002;
/// By this long after the direct sound, a room's sound comes from all sides.
const DIFFUSE_S: f64 = 0.02;
/// The stereo pair is two supercardioids, each this far from the source.
const PAIR_HALF_ANGLE: f64 = 55.0 * PI / 180.0;
/// A supercardioid's pattern is this, plus the rest times the cosine of the angle.
const OMNI_SHARE: f64 = 0.37;

/// The order of the channels, and how loud W is against the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Convention {
    /// W, X, Y, Z, with W 3 dB down.
    FuMa,
    /// W, Y, Z, X, all equally sensitive (ACN order, SN3D).
    AmbiX,
    /// As AmbiX, with W 4.8 dB down (ACN order, N3D).
    N3d,
}

impl Convention {
    pub fn name(self) -> &'static str {
        match self {
            Self::FuMa => "FuMa",
            Self::AmbiX => "AmbiX",
            Self::N3d => "N3D",
        }
    }

    /// The channels of X and Y.
    fn front_and_left(self) -> (usize, usize) {
        if self == Self::FuMa { (1, 2) } else { (3, 1) }
    }

    /// What makes W as sensitive as the others are on their axes.
    fn omni_gain(self) -> f64 {
        match self {
            Self::FuMa => SQRT_2,
            Self::AmbiX => 1.0,
            Self::N3d => 3f64.sqrt(),
        }
    }
}

/// Whether a full sphere of some order has this many channels.
pub fn may_have(channels: usize) -> bool {
    channels >= CHANNELS && channels.isqrt().pow(2) == channels
}

/// How the channels after W stand to W, over some stretch of time. W itself is at index 0.
struct Relation {
    /// Each one's energy over W's.
    energies: [f64; CHANNELS],
    /// The gain by which W best predicts each one. For a single wave, these give its direction.
    gains: [f64; CHANNELS],
}

impl Relation {
    fn of(channels: &[Vec<f32>], frames: Range<usize>) -> Self {
        let product = |a: usize, b: usize| -> f64 {
            // A file of only the horizontal plane has no Z.
            let (Some(a), Some(b)) = (channels.get(a), channels.get(b)) else { return 0.0 };
            frames.clone().map(|frame| f64::from(a[frame]) * f64::from(b[frame])).sum()
        };
        let omni = product(0, 0).max(f64::MIN_POSITIVE);
        Self {
            energies: std::array::from_fn(|channel| product(channel, channel) / omni),
            gains: std::array::from_fn(|channel| product(channel, 0) / omni),
        }
    }

    /// Whatever the sound field, this is the square of the convention's `omni_gain`.
    fn directional_energy(&self) -> f64 {
        self.energies[1..].iter().sum()
    }

    /// The share of that energy that is a copy of W: 1 for a single wave, and 0 for a diffuse field.
    fn coherence(&self) -> f64 {
        self.gains[1..].iter().map(|gain| gain * gain).sum::<f64>() / self.directional_energy()
    }
}

/// A response's direct sound and its reverberation.
pub struct SoundField {
    direct: Relation,
    late: Relation,
}

impl SoundField {
    /// `channels` are three or four, of one length.
    pub fn of(channels: &[Vec<f32>], rate: f64) -> Self {
        let band =
            [Section::high_pass(BAND_HERTZ.start, rate), Section::low_pass(BAND_HERTZ.end, rate)];
        let mut channels = channels.to_vec();
        for taps in &mut channels {
            Chain::new(band).process(taps);
        }
        let omni = &channels[0];
        let threshold = 0.3 * brasa_dsp::measure::peak(omni);
        let onset = omni.iter().position(|tap| tap.abs() >= threshold).unwrap_or(0);
        let after = |seconds: f64| (onset + (seconds * rate) as usize).min(omni.len());
        Self {
            direct: Relation::of(&channels, onset..after(DIRECT_S)),
            late: Relation::of(&channels, after(DIFFUSE_S)..omni.len()),
        }
    }

    /// For a file that does not say what it is. True stereo is symmetric: its last channel (right to
    /// right) is about as strong as its first (left to left), both early and late. In FuMa the last
    /// channel, Z, hears little of a source on the stage. In AmbiX it has a third of the first's
    /// reverberation. Four microphones on a cabinet have no diffuse sound.
    pub fn recognised(&self) -> Option<Convention> {
        let Self { direct, late } = self;
        if late.coherence() > 0.5 {
            return None;
        }
        let is_one_wave = direct.coherence() > 0.7;
        // In theory both are 2 in FuMa and 1 in AmbiX. A real array may be 3 dB off in one direction.
        let (direct_energy, late_energy) = (direct.directional_energy(), late.directional_energy());
        let has_fuma_energy =
            (1.2..4.0).contains(&direct_energy) && (SQRT_2..4.0).contains(&late_energy);
        let has_ambix_energy =
            (0.5..2.0).contains(&direct_energy) && (0.5..1.6).contains(&late_energy);
        if is_one_wave && has_fuma_energy && direct.energies[3] < 0.4 {
            return Some(Convention::FuMa);
        }
        let [_, left, _, front] = late.energies;
        let is_ambix_wave = is_one_wave && has_ambix_energy && left > 0.15 && front < 0.8;
        let is_ambix_field = late.energies[1..].iter().all(|share| (0.25..0.45).contains(share));
        (is_ambix_wave || is_ambix_field).then_some(Convention::AmbiX)
    }

    /// For a file that is known to be ambisonic, but not in which convention.
    pub fn likelier_convention(&self) -> Convention {
        let is_fuma = self.late.directional_energy().max(self.direct.directional_energy()) > SQRT_2;
        self.recognised().unwrap_or(if is_fuma { Convention::FuMa } else { Convention::AmbiX })
    }

    /// What a stereo pair would have picked up. It faces the source, which so lies in the centre
    /// however the array was turned.
    pub fn stereo(&self, channels: &[Vec<f32>], convention: Convention) -> Vec<Vec<f32>> {
        let (front, left) = convention.front_and_left();
        let has_source = self.direct.coherence() > 0.5;
        let source_angle =
            if has_source { self.direct.gains[left].atan2(self.direct.gains[front]) } else { 0.0 };
        let microphone = |angle: f64| {
            let mut taps = vec![0.0; channels[0].len()];
            for (channel, gain) in [
                (0, OMNI_SHARE * convention.omni_gain()),
                (front, (1.0 - OMNI_SHARE) * angle.cos()),
                (left, (1.0 - OMNI_SHARE) * angle.sin()),
            ] {
                for (tap, part) in taps.iter_mut().zip(&channels[channel]) {
                    *tap += gain as f32 * part;
                }
            }
            taps
        };
        vec![microphone(source_angle + PAIR_HALF_ANGLE), microphone(source_angle - PAIR_HALF_ANGLE)]
    }
}
