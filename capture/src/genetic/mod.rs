//! A Wiener-Hammerstein model by genetic algorithm (Neto, Dias and Queiroz).

mod genome;

use brasa_dsp::convolver::Convolver;
use brasa_dsp::measure::{energy, scale};
use brasa_dsp::model::{Blocks, Model};
use brasa_dsp::{Processor, Random, simd, spectrum};
use fearless_simd::dispatch;
use genome::RANGES;
pub use genome::{Genome, published_blues_drivers};
use rayon::prelude::*;

use crate::take::Take;
use crate::{RATE, Watcher};

/// Generations with no gain after which the search ends.
const PATIENCE: usize = 50;
/// Each individual is scored on this many slices of the take, of this many frames.
const SLICES: usize = 16;
const SLICE: usize = 2048;

#[derive(Clone, Debug)]
pub struct Options {
    pub population: usize,
    pub generations: usize,
    /// The chance that a gene mutates.
    pub mutation_rate: f64,
    /// The cost is this times the RMSE, plus the next times the spectra's mean squared difference.
    /// Both are taken against the wet signal's own level.
    pub time_weight: f64,
    pub spectrum_weight: f64,
    /// Of the three filters. It is rounded up to an even number.
    pub filter_order: usize,
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            population: 40,
            generations: 200,
            mutation_rate: 0.08,
            time_weight: 0.5,
            spectrum_weight: 0.5,
            filter_order: 6,
            seed: 0,
        }
    }
}

struct Objective {
    dry: Vec<f32>,
    /// With the polarity of the dry signal, since the model cannot invert.
    wet: Vec<f32>,
    polarity: f64,
    magnitudes: Vec<f64>,
}

fn magnitudes(samples: &[f32]) -> Vec<f64> {
    samples
        .chunks(SLICE)
        .flat_map(|slice| spectrum::forward(slice, SLICE))
        .map(|bin| bin.norm_sqr().sqrt())
        .collect()
}

impl Objective {
    fn new(take: &Take) -> Self {
        let [dry, mut wet] = [&take.dry, &take.wet_at_loudest_arrival()].map(|signal| {
            let start =
                |slice: usize| take.training.start + slice * (take.training.len() - SLICE) / SLICES;
            (0..SLICES)
                .flat_map(|slice| &signal[start(slice)..][..SLICE])
                .copied()
                .collect::<Vec<f32>>()
        });
        let polarity = dry.iter().zip(&wet).map(|(x, y)| f64::from(x * y)).sum::<f64>().signum();
        scale(&mut wet, polarity);
        Self { magnitudes: magnitudes(&wet), dry, wet, polarity }
    }

    fn cost(&self, blocks: &Blocks, options: &Options) -> f64 {
        let mut played = self.dry.clone();
        Convolver::new(&blocks.before).process(&mut played);
        dispatch!(simd::level(), simd => simd::tanh_linear(simd, blocks.curve, &mut played));
        Convolver::new(&blocks.after).process(&mut played);

        // The output filters delay by their order, and the band-pass by up to half as much again.
        let order = blocks.before.len() - 1;
        let lags = (order - 1..=order + order / 2 + 1).step_by(order.div_ceil(8));
        let time_error = lags.map(|lag| brasa_dsp::measure::error_ratio(&self.wet, &played[lag..]));
        let differences =
            magnitudes(&played).into_iter().zip(&self.magnitudes).map(|(a, b)| (a - b).powi(2));
        let spectrum_error =
            differences.sum::<f64>() / (0.5 * SLICE as f64 * energy(&self.wet) + 1e-30);
        options.time_weight * time_error.fold(f64::MAX, f64::min).sqrt()
            + options.spectrum_weight * spectrum_error
    }
}

/// Two parents by roulette, one crossover point, then mutation by up to a tenth of a gene's range.
fn child(parents: &[(Genome, f64)], mutation_rate: f64, random: &mut Random) -> Genome {
    let fitness = |cost: f64| (cost + 1e-9).powi(-2);
    let total: f64 = parents.iter().map(|parent| fitness(parent.1)).sum();
    let [mother, father] = [(); 2].map(|()| {
        let mut left = total * random.unit();
        let is_hit = |parent: &&(Genome, f64)| {
            left -= fitness(parent.1);
            left <= 0.0
        };
        parents.iter().find(is_hit).unwrap_or(&parents[0]).0
    });
    let cut = 1 + random.below(RANGES.len() - 1);
    Genome(std::array::from_fn(|gene| {
        let mutation = if random.unit() < mutation_rate { random.between(-0.1, 0.1) } else { 0.0 };
        (if gene < cut { mother } else { father }).0[gene] + mutation * RANGES[gene].1
    }))
}

pub fn capture(take: &Take, options: &Options, watcher: &Watcher) -> Model {
    let (objective, mut random) = (Objective::new(take), Random::new(options.seed));
    let order = options.filter_order.clamp(2, SLICE / 4).next_multiple_of(2);
    let ranked = |genomes: Vec<Genome>| {
        let scored =
            |genome: Genome| (genome, objective.cost(&genome.blocks(order, RATE), options));
        let mut ranked: Vec<_> = genomes.into_par_iter().map(scored).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        ranked
    };
    let size = options.population.max(2);
    let mut people = ranked(
        (0..size).map(|_| Genome(RANGES.map(|range| random.between(range.0, range.1)))).collect(),
    );
    let mut last_gain = 0;
    for generation in 0..options.generations {
        if watcher.is_stopped() || generation - last_gain > PATIENCE {
            break;
        }
        let (best, cost) = people[0];
        watcher.report(
            generation as f32 / options.generations as f32,
            format!("evolving, cost {cost:.4}"),
        );
        let children = (1..size).map(|_| child(&people, options.mutation_rate, &mut random));
        people = ranked(children.chain([best]).collect());
        if people[0].1 < cost {
            last_gain = generation;
        }
    }
    let mut blocks = people[0].0.blocks(order, RATE);
    scale(&mut blocks.after, objective.polarity);
    Model::WienerHammerstein(blocks)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::take_of;

    #[test]
    fn slow_recovers_a_known_model_the_same_way_for_a_seed() {
        let known = Genome([3.0, 0.7, 0.5, 2.0, 2.0, 120.0, 1500.0, 3000.0, 90.0]).blocks(6, RATE);
        let take = take_of(|dry| Model::WienerHammerstein(known.clone()).play(dry, RATE));
        let fit = |generations| match capture(
            &take,
            &Options { generations, ..Options::default() },
            &Watcher::default(),
        ) {
            Model::WienerHammerstein(blocks) => blocks,
            _ => unreachable!(),
        };
        let found = fit(100);
        // The genes are redundant: only the ceiling and the gain into the curve can be told.
        let drive = |blocks: &Blocks| blocks.curve[1] * blocks.before.iter().sum::<f32>();
        assert!((found.curve[0] / known.curve[0] - 1.0).abs() < 0.05, "{found:?}");
        assert!((drive(&found) / drive(&known) - 1.0).abs() < 0.1, "{found:?}");
        assert!(take.validate(|dry| Model::WienerHammerstein(found).play(dry, RATE)) < 5e-3);
        assert_eq!(fit(3), fit(3));
    }
}
