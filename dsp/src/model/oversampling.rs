//! Playing a network at a multiple of its own rate, so that it aliases less.
//!
//! At N times the rate, and with every delay in it N times as long, a network is N copies of itself
//! that each play every Nth sample. So it keeps its sound, and its harmonics have room above the band.

use super::Player;
use super::knob::Travels;
use super::resampled::Resampled;
use crate::Processor;
use crate::filter::{MOST_OVERSAMPLING, Oversampler};

/// For .nam, GuitarML and AIDA-X networks. Other models are always oversampled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Oversampling {
    #[default]
    Off = 1,
    Twofold = 2,
    Fourfold = 4,
}

impl Oversampling {
    pub const ALL: [Self; 3] = [Self::Off, Self::Twofold, Self::Fourfold];

    pub fn factor(self) -> usize {
        self as usize
    }

    pub fn of_factor(factor: usize) -> Option<Self> {
        Self::ALL.into_iter().find(|oversampling| oversampling.factor() == factor)
    }

    /// Joins to a host a `network` that was built for this many times `own_rate`.
    pub(super) fn around(
        self,
        network: Box<dyn Player>,
        own_rate: f64,
        host_rate: f64,
    ) -> Box<dyn Player> {
        if self == Self::Off {
            return Resampled::around(network, own_rate, host_rate);
        }
        // Whole octaves are the low-pass filters' job. What is left, as from 176.4 to 192 kHz, is
        // converted at the high rate, where that adds little delay.
        let network_rate = own_rate * self.factor() as f64;
        let octaves = (network_rate / host_rate).log2().round().max(0.0);
        let factor = (octaves.exp2() as usize).min(MOST_OVERSAMPLING);
        let mut network = Resampled::around(network, network_rate, host_rate * factor as f64);
        Box::new(Oversampled {
            rest: super::rest_value(&mut *network),
            // With no octave to climb they are needed all the same: a network's response repeats above
            // half its own rate, so it would take what lies there for notes.
            filters: Oversampler::new(host_rate, factor, &[], &[]),
            tail_frames: network.tail_frames() / factor,
            network,
        })
    }
}

struct Oversampled {
    network: Box<dyn Player>,
    filters: Oversampler,
    /// What the network puts out for silence. It goes round the filters, which start from zero.
    rest: f32,
    tail_frames: usize,
}

impl Processor for Oversampled {
    fn process(&mut self, samples: &mut [f32]) {
        self.filters.process(samples, |fast| {
            self.network.process(fast);
            fast.iter_mut().for_each(|sample| *sample -= self.rest);
        });
        samples.iter_mut().for_each(|sample| *sample += self.rest);
    }

    fn reset(&mut self) {
        self.network.reset();
        self.filters.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.network.copy_player_state(&*twin.network);
        self.filters.copy_state_from(&twin.filters);
    }

    fn turn_knobs(&mut self, travels: &Travels) {
        self.network.turn_knobs(travels);
    }

    fn tail_frames(&self) -> usize {
        self.tail_frames
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{energy, error_ratio, gain_to_db, sine};
    use crate::model::Model;
    use crate::model::nam::examples::{light, model, with_weights};
    use crate::{resample, spectrum};

    fn played(model: &Model, oversampling: Oversampling, input: &[f32], rate: f64) -> Vec<f32> {
        let (mut player, mut samples) = (model.player_at(1.0, oversampling, rate), input.to_vec());
        let rest = crate::model::rest_value(&mut *player);
        samples.chunks_mut(100).for_each(|block| player.process(block));
        samples.iter().map(|sample| sample - rest).collect()
    }

    #[test]
    fn at_any_rate_a_network_keeps_its_sound_and_is_under_a_fifth_of_a_millisecond_late() {
        let model = model(&light(4));
        let chord = [sine(440.0, 0.3, 20_000, 48e3), sine(1234.0, 0.1, 20_000, 48e3)];
        let mut input: Vec<f32> = chord[0].iter().zip(&chord[1]).map(|(a, b)| a + b).collect();
        crate::ramp::fade_in(&mut input, 1000);
        let wanted = &played(&model, Oversampling::Off, &input, 48e3)[200..19_500];
        for oversampling in [Oversampling::Twofold, Oversampling::Fourfold] {
            for rate in [44_100.0, 48_000.0, 88_200.0, 96_000.0, 192_000.0] {
                let got = played(&model, oversampling, &resample::signal(&input, 48e3, rate), rate);
                let got = &resample::signal(&got, rate, 48e3)[200..19_500];
                let lag_frames = spectrum::best_match(got, wanted, 30).lag_frames;
                let got = resample::read(got, lag_frames, 1.0, 19_000);
                let error = error_ratio(&wanted[100..19_000], &got[100..]);
                assert!(
                    (0.0..9.6).contains(&lag_frames) && error < 1e-4,
                    "{oversampling:?} at {rate}: {lag_frames} frames late, ESR {error}"
                );
            }
        }
    }

    #[test]
    fn a_rectifier_aliases_12_db_less_for_each_octave() {
        // Its harmonics fall by 12 dB per octave. Of those that fold back, each octave of
        // oversampling takes away half, and makes the rest an octave higher or more.
        let config = r#"{"channels":1,"dilations":[1],"batchnorm":false,"activation":"ReLU"}"#;
        let mut file: serde_json::Value =
            serde_json::from_str(&with_weights("ConvNet", config, 1.0)).unwrap();
        file["weights"] = serde_json::json!([0.0, 1.0, 0.0, 1.0, 0.0]);
        let rectifier = model(&file.to_string());
        let [off, twofold, fourfold] = Oversampling::ALL.map(|oversampling| {
            let tone = played(&rectifier, oversampling, &sine(2350.0, 0.5, 9600, 48e3), 48e3);
            // Each bin is 10 Hz wide, so every harmonic and every alias has one to itself.
            let bins = spectrum::forward(&tone[4800..], 4800);
            let aliases = (1..1700).filter(|bin| bin % 235 != 0).map(|bin| bins[bin].norm() as f32);
            gain_to_db(energy(&aliases.collect::<Vec<_>>()).sqrt())
        });
        assert!(twofold < off - 12.0 && fourfold < twofold - 12.0, "{off} {twofold} {fourfold}");
    }
}
