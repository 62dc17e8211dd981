//! A filter that takes one guitar's tone to another's, and any share of it.

use std::any::Any;

use brasa_dsp::block::{
    Block, BuildContext, CHUNK, Category, Content, Context, Kind, Pair, Parameter, Takes, Tempo,
};
use brasa_dsp::convolver::{Convolver, Route};
use brasa_dsp::measure::db_to_gain;
use brasa_dsp::ramp::{GainRamp, Ramp, fade_out};
use brasa_dsp::settings::Range;
use brasa_dsp::{Processor, spectrum};

pub static KIND: Kind = Kind {
    id: "match",
    name: "Tone match",
    purpose: "Brings your tone closer to a recording's. Make one on the Practice page.",
    category: Category::Filter,
    colour: [126, 190, 176],
    emblem: &[|x| 0.6 * (5.0 * x).sin(), |x| 0.6 * (5.0 * x).sin() + 0.9 * (1.0 - x).powi(2)],
    parameters: &[
        Parameter::share("amount", "Amount", 1.0),
        Parameter::new("level", "Level", Range::Linear(-12.0, 12.0), 0.0).unit("dB"),
    ],
    takes: Takes::Response,
    memory_s: Some(2.0 * LENGTH_S),
    build: ToneMatch::build,
    ..Kind::USUAL
};

const LENGTH_S: f64 = 0.043;

/// Amount is a share of the filter's decibels. The whole filter and half of it are played, and any
/// other share is a blend of the nearest two of those and the dry sound.
struct ToneMatch {
    filters: Convolver,
    amount: Ramp,
    level: GainRamp,
}

/// The minimum-phase filter with this `share` of the decibels of `taps`. It leaves a guitar as loud
/// as it was.
fn share_of(taps: &[f32], share: f64, rate: f64) -> Vec<f32> {
    let frames = (LENGTH_S * rate) as usize;
    let size = (8 * frames).next_power_of_two();
    let bins = spectrum::forward(&taps[..taps.len().min(size)], size);
    let magnitudes: Vec<f64> = bins.iter().map(|bin| bin.norm().powf(share)).collect();
    let mut filter = spectrum::from_magnitudes(&magnitudes);
    filter.truncate(frames);
    fade_out(&mut filter, frames / 4);
    let mut filter = brasa_dsp::cabinet::ImpulseResponse::mono(filter, rate);
    filter.scale(filter.loudness_gain().max(1e-6).recip());
    filter.channels.swap_remove(0)
}

impl ToneMatch {
    fn build(context: &BuildContext) -> Option<Box<dyn Block>> {
        let Content::Response(response) = context.content else { return None };
        let rate = context.rate;
        let resampled = response.resampled(rate, 0.0);
        let [half, whole] = [0.5, 1.0].map(|share| share_of(&resampled.channels[0], share, rate));
        let routes = [
            Route { input: 0, output: 0, taps: &half },
            Route { input: 0, output: 1, taps: &whole },
        ];
        Some(Box::new(Self {
            filters: Convolver::bank(&routes),
            amount: Ramp::new(1.0, rate),
            level: GainRamp::new(1.0, rate),
        }))
    }
}

impl Block for ToneMatch {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[amount, level_db] = values else { return };
        self.amount.set(amount);
        self.level.set(db_to_gain(level_db.into()) as f32);
    }

    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        let mut filtered = [[0.0; CHUNK]; 2];
        self.filters.process_bank(&[&*samples], &mut filtered, samples.len());
        let [half, whole] = filtered;
        for ((sample, half), whole) in samples.iter_mut().zip(half).zip(whole) {
            let past_half = 2.0 * self.amount.advance() - 1.0;
            let end = if past_half > 0.0 { whole } else { *sample };
            *sample = half + past_half.abs() * (end - half);
        }
        self.level.apply(samples);
    }

    fn reset(&mut self) {
        self.filters.reset();
        self.amount.settle();
        self.level.settle();
    }

    fn copy_state_from(&mut self, twin: &dyn Block) -> bool {
        let Some(twin) = (twin as &dyn Any).downcast_ref::<Self>() else { return false };
        self.filters.copy_state_from(&twin.filters);
        (self.amount, self.level) = (twin.amount, twin.level);
        true
    }
}
