//! The .nam engine beside nam-rs, on random networks of the common shapes, and the cascade beside it.

use anyhow::Result;
use brasa_capture::cascade::Effort;
use brasa_dsp::model::nam::examples;
use brasa_dsp::model::{Model, cascade};
use brasa_dsp::simd::InstructionSet;
use brasa_dsp::strings;

use super::timing::{Contender, contender, race};
use super::{RATE, Targets, table};

pub fn nam_rs(json: &str) -> Result<Contender<'static>> {
    let mut peer = nam_rs::Model::from_nam(&nam_rs::NamModel::from_json_str(json)?)?;
    Ok(Box::new(move |block| peer.process_buffer(block)))
}

/// As large as this effort ever makes one. Its cost depends on nothing else.
pub fn largest_cascade(effort: Effort) -> Model {
    Model::Cascade(cascade::example(effort.greatest_depth(), effort.filter_taps(), 1))
}

fn own(model: &Model, set: InstructionSet) -> Contender<'static> {
    contender(set.force(|| model.player(RATE)))
}

pub fn run(targets: &mut Targets) -> Result<()> {
    let (riff, sets) = (strings::riff(RATE), InstructionSet::available());
    let columns: Vec<_> =
        ["network", "nam-rs"].into_iter().chain(sets.iter().map(|set| set.name)).collect();
    table(".nam playback, and times as fast as nam-rs", &columns);
    for (name, json, least) in [
        ("standard WaveNet", examples::standard(), 18.0),
        ("A2, full", examples::a2(8), 11.0),
        ("feather WaveNet", examples::light(8), 16.0),
        ("LSTM 1x16", examples::lstm(1, 16), 16.0),
    ] {
        let model = examples::model(&json);
        let costs = race(
            &riff,
            64,
            [nam_rs(&json)?].into_iter().chain(sets.iter().map(|&set| own(&model, set))),
        );
        print!("| {name} | {:.0} |", costs[0].mean);
        for (set, cost) in sets.iter().zip(&costs[1..]) {
            print!(" {:.1} ({:.1}x) |", cost.mean, costs[0].mean / cost.mean);
            if set.name != "portable" {
                targets.at_most(
                    &format!("{name} with {} over nam-rs", set.name),
                    cost.mean / costs[0].mean,
                    1.0 / least,
                );
            }
        }
        println!();
    }

    let models = [
        examples::model(&examples::standard()),
        largest_cascade(Effort::Standard),
        largest_cascade(Effort::Thorough),
    ];
    table(
        "Cascade beside Brasa's own .nam engine",
        &["instruction set", "standard WaveNet", "cascade", "thorough cascade"],
    );
    for set in sets {
        let costs = race(&riff, 64, models.iter().map(|model| own(model, set)));
        println!(
            "| {} | {:.1} | {:.2} | {:.2} |",
            set.name, costs[0].mean, costs[1].mean, costs[2].mean
        );
        targets.at_most(
            &format!("cascade over the standard WaveNet with {}", set.name),
            costs[1].mean / costs[0].mean,
            0.25,
        );
    }
    Ok(())
}
