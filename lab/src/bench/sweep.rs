//! The bank that Volterra models play through, the time that a sweep capture takes, and the
//! memory that a long pair takes.

use std::time::Instant;

use anyhow::Result;
use brasa_capture::signal::test_signal;
use brasa_capture::take::{Recording, Take};
use brasa_capture::{Method, RATE, Watcher};
use brasa_dsp::cabinet::Synthetic;
use brasa_dsp::convolver::{Convolver, Route};
use brasa_dsp::{Processor, Random};

use super::memory;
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
    long_pair(targets)
}

/// The longest pair that can be read, from its two recordings to the result.
fn long_pair(targets: &mut Targets) -> Result<()> {
    const MINUTES: f64 = 10.0;
    const MOST_MB: f64 = 1000.0;
    let take = || {
        let dry = Random::new(2).noise((60.0 * MINUTES * RATE) as usize);
        let mut wet = dry.clone();
        Convolver::new(&Synthetic::Closed4x12.response().channels[0]).process(&mut wet);
        let [dry, wet] = [dry, wet].map(|samples| Recording { samples, rate: RATE });
        Take::of_pair(&dry, &wet)
    };
    table("A pair of ten minutes", &["step", "peak memory, MB"]);
    let (take, aligning_mb) = memory::at_its_peak(take);
    let take = take?;
    println!("| lining up | {aligning_mb:.0} |");
    targets.at_most("MB to line up ten minutes", aligning_mb, MOST_MB);

    let take_mb = (size_of_val(&take.dry[..]) + size_of_val(&take.wet[..])) as f64 / 1e6;
    // Volterra takes no pair.
    for method in Method::list().iter().filter(|method| !matches!(method, Method::Volterra(_))) {
        // Stopped at once, a fit still prepares all of its audio, which is what grows with the take.
        let watcher = Watcher::default();
        watcher.stop();
        let (outcome, fit_mb) =
            memory::at_its_peak(|| brasa_capture::capture(&take, method, &watcher));
        outcome?;
        println!("| {} | {:.0} |", method.name(), take_mb + fit_mb);
        targets.at_most(
            &format!("MB for {} on ten minutes", method.name()),
            take_mb + fit_mb,
            MOST_MB,
        );
    }
    Ok(())
}
