//! A model against ngspice, at random settings of its knobs.

use std::fmt;

use anyhow::Result;
use brasa_capture::RATE;
use brasa_capture::score::Score;
use brasa_dsp::model::Model;
use brasa_dsp::{Random, strings};
use rayon::prelude::*;

use crate::spice::Netlist;

const SETTINGS: usize = 5;
const SECONDS: f64 = 1.5;
const MOST_MEDIAN_ESR: f64 = 0.01;
const MOST_BAND_DB: f64 = 1.5;

pub struct Outcome {
    median_esr: f64,
    pub worst_esr: f64,
    worst_band_db: f64,
}

impl Outcome {
    pub fn passes(&self) -> bool {
        self.median_esr < MOST_MEDIAN_ESR && self.worst_band_db <= MOST_BAND_DB
    }
}

/// As cells of a table.
impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { median_esr, worst_esr, worst_band_db } = self;
        write!(formatter, "{median_esr:.4} | {worst_esr:.4} | {worst_band_db:.1}")
    }
}

pub fn run(netlist: &Netlist, model: &Model, seed: u64) -> Result<Outcome> {
    let riff = &strings::riff_at_guitar_loudness(RATE)[..(SECONDS * RATE) as usize];
    let mut random = Random::new(seed);
    let mut setting = || {
        let values = model.knobs().iter().map(|knob| knob.value_at(random.unit() as f32));
        values.map(|value| (10.0 * value).round() / 10.0).collect()
    };
    let settings: Vec<Vec<f32>> = (0..SETTINGS).map(|_| setting()).collect();
    let score = |values: &Vec<f32>| {
        let wanted = netlist.play(values, riff)?.samples;
        Ok(Score::of_audio(riff, &wanted, &model.set_to_values(values).play(riff, RATE)))
    };
    let mut scores = settings.par_iter().with_max_len(1).map(score).collect::<Result<Vec<_>>>()?;
    scores.sort_by(|a, b| a.esr.total_cmp(&b.esr));
    let bands = scores.iter().filter_map(|score| score.worst_band);
    Ok(Outcome {
        median_esr: scores[SETTINGS / 2].esr,
        worst_esr: scores[SETTINGS - 1].esr,
        worst_band_db: bands.map(|band| band.db.abs()).fold(0.0, f64::max),
    })
}
