//! Blending anchors. Each is one list of numbers, on scales where a straight line is the natural way
//! between two of them: corners, times and gains by their logarithms.

use std::f64::consts::LN_10;

use super::spline::Spline;
use super::taper::Taper;
use super::tone_filter::BANDS;
use super::{Anchor, KnobCascade, ToneStack, point_of};
use crate::model::cascade::Stage;
use crate::model::knob::Travels;
use crate::spectrum::Complex;

const NEPERS_PER_DB: f64 = LN_10 / 20.0;
/// Keeps any file's tone finite.
const LOUDEST_NEPERS: f32 = 12.0;
/// A list holds the tone, the ceilings, and then for each stage its gain and its fields.
const CEILINGS: usize = 2 * BANDS;
const STAGES: usize = CEILINGS + 2;
const PLAIN_FIELDS: usize = 13;
const LOGARITHMIC_FIELDS: usize = 11;

fn fields(stage: &mut Stage) -> ([&mut f64; PLAIN_FIELDS], [&mut f64; LOGARITHMIC_FIELDS]) {
    let Stage {
        direct: [d0, d1],
        pole_hertz: [p0, p1, p2, p3],
        pole_weights: [[w0, w1], [w2, w3], [w4, w5], [w6, w7]],
        sag_hertz,
        sag_gain,
        sag_bias,
        bias,
        knees: [k0, k1],
        edge_s,
        charge_hertz: [c0, c1],
        leak_hertz,
    } = stage;
    (
        [d0, d1, w0, w1, w2, w3, w4, w5, w6, w7, sag_gain, sag_bias, bias],
        [p0, p1, p2, p3, sag_hertz, k0, k1, edge_s, c0, c1, leak_hertz],
    )
}

/// Its tone is what is left after the `stack`'s.
fn list(anchor: &Anchor, stack: Option<&ToneStack>) -> Vec<f64> {
    let of_stack = stack.map_or([Complex::ZERO; BANDS], |stack| {
        stack.response(&anchor.travels, &ToneStack::angular_frequencies()).map(Complex::ln)
    });
    let tone = anchor.tone.iter().zip(of_stack);
    let tone =
        tone.flat_map(|(&[db, radians], own)| [NEPERS_PER_DB * db - own.re, radians - own.im]);
    let mut list: Vec<f64> = tone.chain(anchor.ceilings_db.map(|db| NEPERS_PER_DB * db)).collect();
    for (mut stage, db) in anchor.stages.iter().copied().zip(&anchor.gains_db) {
        let (plain, logarithmic) = fields(&mut stage);
        list.push(NEPERS_PER_DB * db);
        list.extend(plain.map(|field| field.clamp(-1e9, 1e9)));
        list.extend(logarithmic.map(|field| field.max(1e-9).ln()));
    }
    list
}

/// The model at any setting. Only `new` allocates.
pub struct Blend {
    tapers: Vec<Taper>,
    spline: Spline,
    first: Vec<f32>,
    /// Each later anchor less the first. Large weights that nearly cancel stay exact this way.
    differences: Vec<Vec<f32>>,
    blended: Vec<f32>,
    stages: Vec<Stage>,
    stack: Option<ToneStack>,
    angular_frequencies: [f64; BANDS],
    stack_response: [Complex; BANDS],
}

impl Blend {
    pub fn new(model: &KnobCascade) -> Self {
        let list = |anchor| list(anchor, model.tone_stack.as_ref());
        let first = list(&model.anchors[0]);
        let difference = |anchor| {
            list(anchor).iter().zip(&first).map(|(own, first)| (own - first) as f32).collect()
        };
        Self {
            tapers: model.tapers.clone(),
            spline: model.spline(),
            differences: model.anchors[1..].iter().map(difference).collect(),
            first: first.iter().map(|&value| value as f32).collect(),
            blended: vec![0.0; first.len()],
            stages: model.anchors[0].stages.clone(),
            stack: model.tone_stack.clone(),
            angular_frequencies: ToneStack::angular_frequencies(),
            stack_response: [Complex::ONE; BANDS],
        }
    }

    pub fn move_to(&mut self, travels: &Travels) {
        let weights = self.spline.weights(&point_of(&self.tapers, travels));
        if let Some(stack) = &self.stack {
            self.stack_response = stack.response(travels, &self.angular_frequencies);
        }
        self.blended.copy_from_slice(&self.first);
        for (differences, &weight) in self.differences.iter().zip(&weights[1..]) {
            self.blended
                .iter_mut()
                .zip(differences)
                .for_each(|(sum, value)| *sum += weight as f32 * value);
        }
        let lists = self.blended[STAGES..].chunks_exact(1 + PLAIN_FIELDS + LOGARITHMIC_FIELDS);
        for (stage, list) in self.stages.iter_mut().zip(lists) {
            let (plain, logarithmic) = fields(stage);
            plain.into_iter().zip(&list[1..]).for_each(|(field, &value)| *field = value.into());
            let logarithms = &list[1 + PLAIN_FIELDS..];
            logarithmic
                .into_iter()
                .zip(logarithms)
                .for_each(|(field, value)| *field = value.exp().into());
            *stage = stage.driven_by(list[0].exp().into());
        }
    }

    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// Each band's response, as its real and its imaginary part.
    pub fn tone(&self) -> [[f32; 2]; BANDS] {
        std::array::from_fn(|band| {
            let [nepers, radians] = [0, 1].map(|part| self.blended[2 * band + part]);
            let (gain, (sine, cosine)) = (nepers.min(LOUDEST_NEPERS).exp(), radians.sin_cos());
            let [real, imaginary] = [self.stack_response[band].re, self.stack_response[band].im]
                .map(|part| gain * part as f32);
            [cosine * real - sine * imaginary, cosine * imaginary + sine * real]
        })
    }

    pub fn ceilings_rms(&self) -> [f32; 2] {
        [0, 1].map(|band| self.blended[CEILINGS + band].clamp(-12.0, 12.0).exp())
    }
}
