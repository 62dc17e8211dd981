//! Rare shapes, played by nam-rs.

use nam_rs::NamModel;

use crate::Processor;

/// nam-rs cannot save or copy a warmed-up state, and warming up again takes far too long for the
/// audio thread. So `reset` lets the past fade out by itself, and two channels are never linked.
pub struct Fallback(nam_rs::Model);

impl Fallback {
    pub fn new(network: &NamModel, rate: f64) -> Self {
        let mut model = nam_rs::Model::from_nam(network).expect("`Network::new` built it once");
        let field = model.receptive_field();
        let frames = if field > 1 { 2 * field } else { (super::SETTLING_S * rate) as usize };
        model.process_buffer(&mut vec![0.0; frames]);
        Self(model)
    }
}

impl Processor for Fallback {
    fn process(&mut self, samples: &mut [f32]) {
        self.0.process_buffer(samples);
    }

    fn reset(&mut self) {}

    fn copy_state_from(&mut self, _: &Self) {}

    fn tail_frames(&self) -> usize {
        self.0.receptive_field()
    }
}
