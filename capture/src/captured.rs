//! What a capture makes.

use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::model::Model;

use crate::RATE;

#[derive(Clone, Debug)]
pub enum Captured {
    Response(ImpulseResponse),
    Model(Model),
}

impl Captured {
    pub fn play(&self, input: &[f32]) -> Vec<f32> {
        match self {
            Self::Model(model) => model.play(input, RATE),
            Self::Response(response) => {
                let taps = &response.resampled(RATE, 0.0).channels[0];
                brasa_dsp::spectrum::convolve(input, taps)[..input.len()].to_vec()
            }
        }
    }
}
