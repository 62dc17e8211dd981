//! The bank that Volterra models play through, and the time that a sweep capture takes.

use std::time::Instant;

use anyhow::Result;
use brasa_capture::signal::test_signal;
use brasa_capture::take::{Recording, Take};
use brasa_capture::{Method, RATE, Watcher};
use brasa_dsp::Random;
use brasa_dsp::convolver::{Convolver, Route};

use super::timing::{Contender, race};
use super::{Targets, table};

pub fn run(targets: &mut Targets) -> Result<()> {
    let mut random = Random::new(1);
    let (input, kernels) = (random.noise(4096), [(); 15].map(|()| random.noise(2048)));
    table("Bank of 2048-tap kernels", &["kernels", "mean"]);
    let banks = [1, 15].map(|count| -> Contender {
        let route = |input: usize| Route { input, output: 0, taps: &kernels[input] };
        let mut bank = Convolver::bank(&(0..count).map(route).collect::<Vec<_>>());
        let inputs: Vec<_> = input.chunks(64).take(count).collect();
        Box::new(move |block| bank.process_bank(&inputs, &mut [block], 64))
    });
    let costs = race(&input, 64, banks);
    println!("| 1 | {:.2} |\n| 15 | {:.2} |", costs[0].mean, costs[1].mean);

    let samples: Vec<f32> = test_signal().samples.iter().map(|x| (2.0 * x).tanh()).collect();
    let (take_s, recording) = (samples.len() as f64 / RATE, Recording { samples, rate: RATE });
    table("Sweep capture, alignment included", &["method", "seconds"]);
    for method in [Method::Ir(Default::default()), Method::Volterra(Default::default())] {
        let start = Instant::now();
        brasa_capture::capture(&Take::of_signal(&recording)?, &method, &Watcher::default())?;
        let seconds = start.elapsed().as_secs_f64();
        println!("| {} | {seconds:.2} |", method.name());
        targets.at_most(
            &format!("{} capture over the take's length", method.name()),
            seconds / take_s,
            0.1,
        );
    }
    Ok(())
}
