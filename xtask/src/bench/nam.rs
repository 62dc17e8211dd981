//! The .nam engine beside nam-rs, on random networks of the common shapes.

use anyhow::Result;
use brasa_capture::cascade::Effort;
use brasa_dsp::model::nam::examples;
use brasa_dsp::model::{Model, cascade};
use brasa_dsp::simd::InstructionSet;
use brasa_dsp::strings;

use super::timing::cost;
use super::{RATE, Targets, table};

pub fn nam_rs_mean(json: &str) -> Result<f64> {
    let mut peer = nam_rs::Model::from_nam(&nam_rs::NamModel::from_json_str(json)?)?;
    Ok(cost(&strings::riff(RATE), 64, |block| peer.process_buffer(block)).mean)
}

pub fn run(targets: &mut Targets) -> Result<()> {
    let (riff, sets) = (strings::riff(RATE), InstructionSet::available());
    let columns: Vec<_> =
        ["network", "nam-rs"].into_iter().chain(sets.iter().map(|it| it.name)).collect();
    table(".nam playback, and times as fast as nam-rs", &columns);
    for (name, json, least) in [
        ("standard WaveNet", examples::standard(), 18.0),
        ("A2, full", examples::a2(8), 11.0),
        ("feather WaveNet", examples::light(8), 16.0),
        ("LSTM 1x16", examples::lstm(1, 16), 16.0),
    ] {
        let peer = nam_rs_mean(&json)?;
        print!("| {name} | {peer:.1} |");
        for set in &sets {
            let mut player = set.force(|| examples::model(&json).player(RATE));
            let mean = cost(&riff, 64, |block| player.process(block)).mean;
            print!(" {mean:.1} ({:.0}x) |", peer / mean);
            if set.name != "portable" {
                targets.at_most(
                    &format!("{name} with {} over nam-rs", set.name),
                    mean / peer,
                    1.0 / least,
                );
            }
        }
        println!();
    }

    // The default fit gives every overdriven amp this size, and the cost depends on nothing else.
    let [standard, thorough] = [Effort::Standard, Effort::Thorough]
        .map(|it| cascade::example(it.greatest_depth(), it.filter_taps(), 1));
    let models = [
        examples::model(&examples::standard()),
        Model::Cascade(standard),
        Model::Cascade(thorough),
    ];
    table(
        "Cascade beside Brasa's own .nam engine",
        &["instruction set", "standard WaveNet", "cascade", "thorough cascade"],
    );
    for set in sets {
        let [network, standard, thorough] = models.each_ref().map(|model| {
            let mut player = set.force(|| model.player(RATE));
            cost(&riff, 64, |block| player.process(block)).mean
        });
        println!("| {} | {network:.1} | {standard:.2} | {thorough:.2} |", set.name);
        targets.at_most(
            &format!("cascade over the standard WaveNet with {}", set.name),
            standard / network,
            0.25,
        );
    }
    Ok(())
}
