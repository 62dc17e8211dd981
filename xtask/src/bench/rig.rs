//! The overdrive, and the rig as a whole.

use anyhow::Result;
use brasa_capture::cascade::Effort;
use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::model::Loaded;
use brasa_dsp::model::nam::examples;
use brasa_dsp::overdrive::Overdrive;
use brasa_dsp::rig::{Gear, Layout, Rig};
use brasa_dsp::settings::{Adjustable, Control, Settings};
use brasa_dsp::{Random, strings};
use brasa_formats::controls;

use super::timing::{Contender, contender, race};
use super::{RATE, Targets, convolver, nam, table};

pub fn run(targets: &mut Targets) -> Result<()> {
    let riff = strings::riff(RATE);
    let pedals = [0.0, 1.0, 2.0, 3.0].map(|clipper| {
        let mut pedal = Overdrive::new(RATE, false);
        pedal.adjust(&Settings::default().with(Control::Clipper, clipper));
        contender(Box::new(pedal))
    });
    let costs = race(
        &riff,
        64,
        pedals.into_iter().chain([convolver::fft_convolver(&Random::new(2).noise(2048))?]),
    );
    table("Overdrive", &["clipper", "mean"]);
    (0..4).for_each(|index| {
        println!(
            "| {} | {:.2} |",
            controls::show(Control::Clipper, index as f32),
            costs[index].mean
        )
    });
    targets.at_most(
        "default overdrive over fft-convolver at 2048 taps",
        costs[0].mean / costs[4].mean,
        1.0,
    );

    // With the gate off, so that the filters do decay into the denormal range.
    let [playing, mut silent] = [(); 2]
        .map(|()| whole_rig(&Settings::default().with(Control::Gate, 0.0), Layout::Mono, RATE));
    silent(&mut riff.clone());
    let silent: Contender = Box::new(move |block| {
        block.fill(0.0);
        silent(block);
    });
    let costs = race(&riff, 64, [playing, silent]);
    // Equal work measures a few percent apart.
    targets.at_most("silence after a note over playing", costs[1].mean / costs[0].mean, 1.05);

    let settings = Settings::default().with(Control::Bass, 3.0).with(Control::Treble, -2.0);
    table(
        "Whole rig",
        &["rate", "frames", "mono: mean", "99.9%", "identical stereo: mean", "99.9%"],
    );
    for (rate, frames) in
        [RATE, 2.0 * RATE].into_iter().flat_map(|rate| [32, 64, 256].map(|frames| (rate, frames)))
    {
        let peer = ((rate, frames) == (RATE, 64))
            .then(|| nam::nam_rs(&examples::standard()))
            .transpose()?;
        let rigs = [Layout::Mono, Layout::Stereo].map(|layout| whole_rig(&settings, layout, rate));
        let costs = race(&strings::riff(rate), frames, rigs.into_iter().chain(peer));
        let cells: String = costs[..2]
            .iter()
            .map(|cost| format!(" {:.1} | {:.1} |", cost.mean, cost.worst_in_1000))
            .collect();
        println!("| {rate} | {frames} |{cells}");
        if let [mono, stereo, peer] = costs[..] {
            targets.at_most(
                "whole mono rig over nam-rs on the standard WaveNet",
                mono.mean / peer.mean,
                1.0 / 40.0,
            );
            targets.at_most("identical stereo over mono", stereo.mean / mono.mean, 1.2);
        }
    }
    Ok(())
}

/// Gate, overdrive, a cascade amp, tone, two blended 500 ms cabinets, and the cuts.
fn whole_rig(settings: &Settings, layout: Layout, rate: f64) -> Contender<'static> {
    let mut gear = Gear::default();
    gear.models[1] = Some(Loaded::new(nam::largest_cascade(Effort::Standard)).into());
    gear.cabinets = [1, 2]
        .map(|seed| Some(ImpulseResponse::mono(Random::new(seed).noise(24_000), RATE).into()));
    let (mut rig, mut right) = (Rig::new(&gear, settings, layout, rate), Vec::new());
    Box::new(move |left| {
        right.clear();
        right.extend(&left[..left.len() * (layout.outputs() - 1)]);
        rig.process(left, &mut right);
    })
}
