//! Each effect beside one standard .nam on Brasa's own engine.

use anyhow::Result;
use brasa_dsp::block::{Category, Content, Kind, Takes};
use brasa_dsp::model::nam::examples;
use brasa_dsp::rig::{BlockId, Gear, Layout, Order, Rig, Side, SlotGear};
use brasa_dsp::settings::Settings;
use brasa_dsp::strings;

use super::timing::{Contender, contender, race};
use super::{RATE, Targets, table};

const SLOT: BlockId = BlockId::Slot(0);
const PERIOD_MICROSECONDS: f64 = 64e6 / RATE;

/// A rig with nothing but `kind`, at its defaults. It is in stereo if it usually comes after the amp.
fn alone(kind: Option<&'static Kind>) -> Contender<'static> {
    let (mut gear, mut settings) = (Gear::default(), Settings::all_off());
    gear.order = Order::EMPTY;
    if let Some(kind) = kind {
        let side = if kind.category.is_usually_after_amp() { Side::After } else { Side::Before };
        gear.order.insert(SLOT, side, None);
        gear.slots[0] = Some(SlotGear { kind, content: Content::Nothing });
        settings.set(SLOT.switch(), 1.0);
        for (place, parameter) in kind.parameters.iter().enumerate() {
            SLOT.set_value(kind, place, parameter.default.into(), &mut settings);
        }
    }
    let mut rig = Rig::new(&gear, &settings, Layout::MonoToStereo, RATE);
    let mut right = [0.0; 64];
    Box::new(move |left| rig.process(left, &mut right))
}

pub fn run(targets: &mut Targets) -> Result<()> {
    let riff = strings::riff(RATE);
    let mut kinds = brasa_effects::KINDS.to_vec();
    kinds.retain(|kind| kind.takes == Takes::Nothing);
    let effects = || kinds.iter().map(|&kind| alone(Some(kind)));
    let network = contender(examples::model(&examples::standard()).player(RATE));
    let costs = race(&riff, 64, [network, alone(None)].into_iter().chain(effects()));
    let silent_costs = race(&[0.0; 64], 64, effects());
    let (network, empty_rig) = (costs[0], costs[1]);

    table(
        "Effects, each in an empty rig",
        &["effect", "mean", "99.9%", "worst", "in silence", "share of a standard .nam"],
    );
    println!("| standard .nam | {} | | |", network.cells());
    println!("| the empty rig | {} | | |", empty_rig.cells());
    for ((kind, cost), silent) in kinds.iter().zip(&costs[2..]).zip(silent_costs) {
        let share = (cost.mean - empty_rig.mean) / network.mean;
        println!("| {} | {} | {:.2} | {share:.3} |", kind.name, cost.cells(), silent.mean);
        let most = if kind.category == Category::Modulation { 0.1 } else { 0.5 };
        targets.at_most(&format!("{} over a standard .nam", kind.name), share, most);
        if kind.id == "transpose" {
            let load = cost.worst_in_1000 / PERIOD_MICROSECONDS;
            targets.at_most("the transposer's worst block in 1000, over the period", load, 0.1);
        }
    }
    Ok(())
}
