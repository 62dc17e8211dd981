//! Capturing a pedal from its simulation, as a player would capture the real one.

use anyhow::Result;
use brasa_capture::cascade::knobs::{self, Recorded};
use brasa_capture::signal::test_signal;
use brasa_capture::take::{Recording, Take};
use brasa_capture::{RATE, Watcher, plan};
use brasa_dsp::Random;
use brasa_dsp::model::{Model, Provenance};
use rayon::prelude::*;

use super::trial;
use crate::spice::Netlist;

/// Seconds of the test signal's playing in a take. The first take holds the whole signal.
const TAKE_S: f64 = 7.0;

fn record(netlist: &Netlist) -> Result<Vec<Recorded>> {
    let playing = &test_signal().samples[test_signal().training.clone()];
    let frames = (TAKE_S * RATE) as usize;
    let record = |(index, values): (usize, Vec<f32>)| {
        if index == 0 {
            return Ok(Recorded { take: netlist.take(&values)?, values });
        }
        let mut dry =
            playing[Random::new(index as u64).below(playing.len() - frames)..][..frames].to_vec();
        brasa_dsp::ramp::fade_in(&mut dry, 480);
        let wet = netlist.play(&values, &dry)?;
        Ok(Recorded { take: Take::of_pair(&Recording::new(vec![dry], RATE), &wet)?, values })
    };
    plan::settings(&netlist.knobs).into_par_iter().with_max_len(1).enumerate().map(record).collect()
}

pub fn make(netlist: &Netlist) -> Result<(Model, Provenance)> {
    let takes = record(netlist)?;
    let fitted = knobs::capture(&netlist.knobs, &takes, &Default::default(), &Watcher::default());
    let model = fitted.model.set_to_values(&netlist.usual_values);
    // The trial judges it between its takes, and on more playing than a short take can spare.
    let validation_esr = Some(trial::run(netlist, &model, 0)?.worst_esr);
    Ok((model, Provenance { validation_esr, ..fitted.provenance }))
}
