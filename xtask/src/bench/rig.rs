//! The overdrive, and the rig as a whole.

use anyhow::Result;
use brasa_dsp::overdrive::Overdrive;
use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::{Adjustable, Control, Settings};
use brasa_dsp::{Processor, Random, strings};
use brasa_formats::controls;
use brasa_formats::loadout::Loadout;

use super::timing::cost;
use super::{RATE, Targets, convolver, table};

pub fn run(targets: &mut Targets) -> Result<()> {
    let riff = strings::riff(RATE);
    table("Overdrive", &["clipper", "mean"]);
    let clippers = [0.0, 1.0, 2.0, 3.0].map(|clipper| {
        let mut pedal = Overdrive::new(RATE, false);
        pedal.adjust(&Settings::default().with(Control::Clipper, clipper));
        let mean = cost(&riff, 64, |block| pedal.process(block)).mean;
        println!("| {} | {mean:.2} |", controls::show(Control::Clipper, clipper));
        mean
    });
    let (peer, _) = convolver::fft_convolver(&Random::new(2).noise(2048))?;
    targets.at_most(
        "default overdrive over fft-convolver at 2048 taps",
        clippers[0] / peer.mean,
        1.0,
    );

    // With the gate off, so that the filters do decay into the denormal range.
    let settings = Settings::default().with(Control::Gate, 0.0);
    let mut rig = Rig::new(&Loadout::standard().gear(), &settings, Layout::Mono, RATE);
    let [playing, silence] = [&riff, &vec![0.0; riff.len()]]
        .map(|input| cost(input, 64, |it| rig.process(it, &mut [])).mean);
    table("Default rig", &["playing", "silence after it"]);
    println!("| {playing:.2} | {silence:.2} |");
    // Equal work measures a few percent apart.
    targets.at_most("silence over playing", silence / playing, 1.05);
    Ok(())
}
