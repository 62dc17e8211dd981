//! The built-in amps and pedals, beside an A2 Lite.

use anyhow::{Context, Result};
use brasa_dsp::model::nam::examples;
use brasa_formats::factory::{self, GearType};

use super::{RATE, Targets, contender, race, table, vector_sets};

pub fn run(targets: &mut Targets) -> Result<()> {
    let riff = brasa_dsp::strings::riff_at_guitar_loudness(RATE);
    let listed = [GearType::Amp, GearType::Pedal].map(factory::listed).concat();
    let mut models = vec![examples::model(&examples::a2(3))];
    for gear in &listed {
        models.push(factory::model(gear.index).context(gear.name)?.loaded.model.clone());
    }
    table(
        "Built-in models",
        &["model", "instruction set", "mean", "99.9%", "worst", "over an A2 Lite"],
    );
    for set in vector_sets() {
        let players = models.iter().map(|model| contender(set.force(|| model.player(RATE))));
        let costs = race(&riff, 64, players);
        let mut dearest_amp: f64 = 0.0;
        for (gear, cost) in listed.iter().zip(&costs[1..]) {
            let lites = cost.mean / costs[0].mean;
            println!("| {} | {} | {} | {lites:.2} |", gear.name, set.name, cost.cells());
            if gear.gear_type == GearType::Amp {
                dearest_amp = dearest_amp.max(lites);
            }
        }
        targets.at_most(
            &format!("the dearest amp over an A2 Lite, {}", set.name),
            dearest_amp,
            1.5,
        );
    }
    Ok(())
}
