//! A recording's own noise, which no model can follow.

use std::ops::Range;

use brasa_dsp::measure::energy;

use crate::frames;

pub struct Noise {
    /// What was recorded in a pause of the dry signal.
    pub pause: Option<Vec<f32>>,
    /// The mean square. With no pause it is an upper bound: that of the quietest moment.
    pub power: f64,
}

impl Noise {
    /// `silence` is where `wet` is known to hold only noise.
    pub fn of(dry: &[f32], wet: &[f32], silence: Option<Range<usize>>) -> Self {
        let power = |samples: &[f32]| energy(samples) / samples.len() as f64;
        match silence.or_else(|| pause_in_playing(dry, wet)) {
            Some(span) => {
                let offset = wet[span.clone()].iter().sum::<f32>() / span.len() as f32;
                let pause: Vec<f32> = wet[span].iter().map(|sample| sample - offset).collect();
                Self { power: power(&pause), pause: Some(pause) }
            }
            None => {
                let moments = wet.chunks_exact(frames(0.05)).filter(|block| !is_edited_out(block));
                Self { pause: None, power: moments.map(power).fold(f64::MAX, f64::min) }
            }
        }
    }
}

/// Digital silence says nothing about the noise elsewhere.
fn is_edited_out(samples: &[f32]) -> bool {
    energy(samples) < 1e-9
}

/// A guitar's pause is not silent, but 50 dB under the loudest playing.
fn pause_in_playing(dry: &[f32], wet: &[f32]) -> Option<Range<usize>> {
    let length = frames(0.15);
    let spans = (0..dry.len() / length).map(|index| index * length..(index + 1) * length);
    let level = |signal: &[f32], span: &Range<usize>| energy(&signal[span.clone()]);
    let loudest = spans.clone().map(|span| level(dry, &span)).fold(0.0, f64::max);
    spans
        .filter(|span| level(dry, span) < 1e-5 * loudest && !is_edited_out(&wet[span.clone()]))
        .min_by(|a, b| level(wet, a).total_cmp(&level(wet, b)))
}
