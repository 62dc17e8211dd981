//! The built CLAP as a host calls it: under automation, and beside an earlier release's.

use std::path::Path;

use anyhow::Result;
use brasa_dsp::settings::Control;
use brasa_dsp::strings;

use super::clap_host::{FRAMES, Instance};
use super::timing::{Contender, race};
use super::{RATE, Targets, table};

/// The variable that names an earlier release's Brasa.clap.
const RELEASED: &str = "BRASA_RELEASED_CLAP";

pub fn run(targets: &mut Targets) -> Result<()> {
    let own = xtask::bundle::bundle_plugins()?.join("Brasa.clap");
    let own = if own.is_dir() { own.join("Contents/MacOS/Brasa") } else { own };
    let riff = strings::riff(RATE);
    automation(&own, &riff, targets)?;
    match std::env::var_os(RELEASED) {
        Some(released) => beside_release([&own, released.as_ref()], &riff, targets)?,
        None => println!("\nSet {RELEASED} to time an earlier release beside this one."),
    }
    Ok(())
}

/// The rig of a new instance, with these switches on too.
fn at_rest(path: &Path, switches: &[Control]) -> Result<Contender<'static>> {
    let mut instance = Instance::new(path)?;
    for &switch in switches {
        instance.add_event(0, switch, 1.0);
    }
    instance.process(&mut [0.0; FRAMES]);
    instance.events.clear();
    Ok(Box::new(move |block| instance.process(block)))
}

/// The same, while `knob` goes up and down with a new value on every frame.
fn swept(path: &Path, knob: Control) -> Result<Contender<'static>> {
    const FRAMES_PER_SWEEP: usize = 1 << 15;
    let mut instance = Instance::new(path)?;
    for frame in 0..FRAMES {
        instance.add_event(frame, knob, 0.0);
    }
    let mut frame = 0;
    Ok(Box::new(move |block| {
        for event in &mut instance.events {
            frame = (frame + 1) % (2 * FRAMES_PER_SWEEP);
            event.value = frame.abs_diff(FRAMES_PER_SWEEP) as f64 / FRAMES_PER_SWEEP as f64;
        }
        instance.process(block);
    }))
}

fn automation(own: &Path, riff: &[f32], targets: &mut Targets) -> Result<()> {
    let knobs = [Control::Drive, Control::Middle, Control::AmpKnob1, Control::OutputGain];
    let mut contenders = vec![at_rest(own, &[])?];
    for knob in knobs {
        contenders.push(swept(own, knob)?);
    }
    let costs = race(riff, FRAMES, contenders);
    table("A new CLAP instance", &["moved on every frame", "mean", "99.9%", "worst"]);
    println!("| nothing | {} |", costs[0].cells());
    for (knob, cost) in knobs.iter().zip(&costs[1..]) {
        let name = knob.spec().name;
        println!("| {name} | {} |", cost.cells());
        targets.at_most(
            &format!("{name} on every frame over at rest"),
            cost.mean / costs[0].mean,
            1.5,
        );
    }
    Ok(())
}

fn beside_release(paths: [&Path; 2], riff: &[f32], targets: &mut Targets) -> Result<()> {
    let rigs: [(&str, &[Control]); 2] = [
        ("a new instance", &[]),
        (
            "with compressor, echo and reverb",
            &[Control::Compressor, Control::Echo, Control::Reverb],
        ),
    ];
    table("The CLAP beside an earlier release", &["rig", "mean", "the release's"]);
    for (name, switches) in rigs {
        let [own, released] = paths.map(|path| at_rest(path, switches));
        let costs = race(riff, FRAMES, [own?, released?]);
        println!("| {name} | {:.2} | {:.2} |", costs[0].mean, costs[1].mean);
        targets.at_most(&format!("{name} over the release"), costs[0].mean / costs[1].mean, 1.05);
    }
    Ok(())
}
