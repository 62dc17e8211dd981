//! The overdrive against a simulation of its circuit.

use anyhow::Result;
use brasa_capture::{RATE, score};
use brasa_dsp::rig::{Gear, Layout, Rig};
use brasa_dsp::settings::{Control, Settings};
use brasa_dsp::strings;

use crate::bench::table;
use crate::spice::Netlist;

const SECONDS: f64 = 3.0;

pub fn run() -> Result<()> {
    let (circuit, mut gear) = (Netlist::read("overdrive")?, Gear::default());
    gear.raw = true;
    let riff = &strings::riff_at_guitar_loudness(RATE)[..(SECONDS * RATE) as usize];
    table("ESR against ngspice", &["drive", "tanh-linear", "tanh", "algebraic", "ode"]);
    for drive in [0.0, 0.5, 1.0] {
        let wanted = circuit.play(&[drive], riff)?.samples;
        let on = Settings::all_off().with(Control::Overdrive, 1.0).with(Control::Volume, 0.0);
        let cells = [0.0, 1.0, 2.0, 3.0].map(|clipper| {
            let settings = on.with(Control::Drive, drive).with(Control::Clipper, clipper);
            let played = Rig::new(&gear, &settings, Layout::Mono, RATE).play(riff, 0);
            format!("{:.1e}", score::esr(&wanted, &played))
        });
        println!("| {drive} | {} |", cells.join(" | "));
    }
    Ok(())
}
