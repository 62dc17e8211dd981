//! The overdrive, and the rig as a whole.

use anyhow::Result;
use brasa_capture::cascade::Effort;
use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::model::Loaded;
use brasa_dsp::model::nam::examples;
use brasa_dsp::overdrive::Overdrive;
use brasa_dsp::rig::{Gear, Layout, Replacement, Rig};
use brasa_dsp::settings::{Adjustable, Control, Settings};
use brasa_dsp::{Random, strings};
use brasa_formats::controls;

use super::timing::{Contender, contender, race};
use super::{RATE, Targets, convolver, nam, table};

pub fn run(targets: &mut Targets) -> Result<()> {
    let riff = strings::riff(RATE);
    overdrive(&riff, targets)?;
    silence(&riff, targets);
    block_sizes(targets);
    changes(&riff, targets);
    Ok(())
}

fn overdrive(riff: &[f32], targets: &mut Targets) -> Result<()> {
    let pedals = [0.0, 1.0, 2.0, 3.0].map(|clipper| {
        let mut pedal = Overdrive::new(RATE, false);
        pedal.adjust(&Settings::default().with(Control::Clipper, clipper));
        contender(Box::new(pedal))
    });
    let costs = race(
        riff,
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

    Ok(())
}

fn silence(riff: &[f32], targets: &mut Targets) {
    // With the gate off, so that the filters do decay into the denormal range.
    let [playing, mut silent] = [(); 2]
        .map(|()| whole_rig(&Settings::default().with(Control::Gate, 0.0), Layout::Mono, RATE));
    silent(&mut riff.to_vec());
    let silent: Contender = Box::new(move |block| {
        block.fill(0.0);
        silent(block);
    });
    let costs = race(riff, 64, [playing, silent]);
    // Equal work measures a few percent apart.
    targets.at_most("silence after a note over playing", costs[1].mean / costs[0].mean, 1.05);
}

fn usual_settings() -> Settings {
    Settings::default().with(Control::Bass, 3.0).with(Control::Treble, -2.0)
}

fn block_sizes(targets: &mut Targets) {
    table("Whole rig", &["rate", "frames", "mean", "99.9%", "worst", "identical stereo: mean"]);
    let sizes = [32, 48, 64, 100, 256, 441].map(|frames| (RATE, frames));
    for (rate, frames) in sizes.into_iter().chain([(2.0 * RATE, 64)]) {
        let rigs =
            [Layout::Mono, Layout::Stereo].map(|layout| whole_rig(&usual_settings(), layout, rate));
        let costs = race(&strings::riff(rate), frames, rigs);
        println!("| {rate} | {frames} | {} | {:.2} |", costs[0].cells(), costs[1].mean);
        if (rate, frames) == (RATE, 64) {
            targets.at_most("identical stereo over mono", costs[1].mean / costs[0].mean, 1.2);
        }
    }
}

fn changes(riff: &[f32], targets: &mut Targets) {
    let settings = usual_settings();
    let rig = || Rig::new(&gear(), &settings, Layout::Mono, RATE);

    let (mut turned, mut blocks) = (rig(), 0f32);
    let turning: Contender = Box::new(move |block| {
        blocks += 1.0;
        let place = (0.01 * blocks).sin();
        turned.adjust(
            &settings.with(Control::Drive, 0.5 + 0.5 * place).with(Control::Middle, 12.0 * place),
        );
        turned.process(block, &mut []);
    });

    // Each swap hands back the sections that faded out in the one before, so two spares go round.
    let spare = || Replacement::between([&gear(), &gear()], &[], &settings, Layout::Mono, RATE);
    let (mut swapped, mut replacement) = (rig(), spare());
    swapped.swap(&mut spare(), &settings);
    let swapping: Contender = Box::new(move |block| {
        if swapped.swap_frames_left() == 0 {
            swapped.swap(&mut replacement, &settings);
        }
        swapped.process(block, &mut []);
    });

    let standard = contender(examples::model(&examples::standard()).player(RATE));
    let costs =
        race(riff, 64, [whole_rig(&settings, Layout::Mono, RATE), turning, swapping, standard]);
    table("Whole rig through changes", &["while", "mean", "99.9%", "worst"]);
    let names =
        ["nothing moves", "Drive and Middle move", "amp and cabinets are swapped without pause"];
    names.iter().zip(&costs).for_each(|(name, cost)| println!("| {name} | {} |", cost.cells()));
    targets.at_most("whole rig over one standard WaveNet", costs[0].mean / costs[3].mean, 0.5);
}

/// A cascade amp and two 500 ms cabinets.
fn gear() -> Gear {
    let mut gear = Gear::default();
    gear.models[1] = Some(Loaded::new(nam::largest_cascade(Effort::Standard)).into());
    gear.cabinets = [1, 2]
        .map(|seed| Some(ImpulseResponse::mono(Random::new(seed).noise(24_000), RATE).into()));
    gear
}

/// Gate, overdrive, that gear, tone and the cuts.
fn whole_rig(settings: &Settings, layout: Layout, rate: f64) -> Contender<'static> {
    let (mut rig, mut right) = (Rig::new(&gear(), settings, layout, rate), Vec::new());
    Box::new(move |left| {
        right.clear();
        right.extend(&left[..left.len() * (layout.outputs() - 1)]);
        rig.process(left, &mut right);
    })
}
