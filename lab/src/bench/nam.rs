//! The .nam engine beside the fastest peer, on random networks of the common shapes, and the cascade.

use anyhow::Result;
use brasa_capture::cascade::Effort;
use brasa_dsp::model::nam::examples;
use brasa_dsp::model::{Model, Oversampling, cascade};
use brasa_dsp::simd::InstructionSet;
use brasa_dsp::strings;

use super::peer::{FASTEST, Fastest};
use super::timing::{Contender, contender, race};
use super::{RATE, Targets, table, vector_sets};

const ODD_FRAMES: [usize; 3] = [48, 100, 441];

/// As large as this effort ever makes one. Its cost depends on nothing else.
pub fn largest_cascade(effort: Effort) -> Model {
    Model::Cascade(cascade::example(effort.greatest_depth(), effort.filter_taps(), 1))
}

fn own(model: &Model, set: InstructionSet) -> Contender<'static> {
    contender(set.force(|| model.player(RATE)))
}

fn networks() -> [(&'static str, String); 5] {
    [
        ("standard WaveNet", examples::standard()),
        ("A2 Full", examples::a2(8)),
        ("A2 Lite", examples::a2(3)),
        ("feather WaveNet", examples::light(8)),
        ("LSTM 1x16", examples::lstm(1, 16)),
    ]
}

pub fn run(targets: &mut Targets) -> Result<()> {
    let riff = strings::riff(RATE);
    beside_the_peer(&riff, targets)?;
    odd_blocks(&riff, targets);
    oversampled(&riff, targets);
    cascades(&riff, targets);
    knobs(&riff, targets);
    Ok(())
}

fn knobs(riff: &[f32], targets: &mut Targets) {
    let model = Model::Knobs(cascade::knobs::example(6).into());
    let (mut turned, mut blocks) = (model.player(RATE), 0f32);
    let turning: Contender = Box::new(move |block| {
        blocks += 1.0;
        turned.turn_knobs(&[0.5 + 0.5 * (0.01 * blocks).sin(); 6]);
        brasa_dsp::denormals::flushed(|| turned.process(block));
    });
    let at_rest =
        [largest_cascade(Effort::Standard), model].map(|model| contender(model.player(RATE)));
    let costs = race(riff, 64, at_rest.into_iter().chain([turning]));
    table("A cascade with six knobs", &["model", "mean", "99.9%", "worst"]);
    let names = ["plain cascade", "knobs at rest", "knobs turning"];
    names.iter().zip(&costs).for_each(|(name, cost)| println!("| {name} | {} |", cost.cells()));
    targets.at_most("knobs at rest over a plain cascade", costs[1].mean / costs[0].mean, 1.3);
    targets.at_most("knobs turning over a plain cascade", costs[2].mean / costs[0].mean, 2.5);
}

fn beside_the_peer(riff: &[f32], targets: &mut Targets) -> Result<()> {
    let fastest =
        Fastest::build().inspect_err(|error| println!("\n{FASTEST} is left out: {error}.")).ok();
    let sets = vector_sets();
    table(".nam playback", &["network", "engine", "mean", "99.9%", "worst"]);
    for (name, json) in networks() {
        let model = examples::model(&json);
        let peer = fastest.as_ref().map(|peer| peer.player(&json)).transpose()?;
        let costs = race(riff, 64, sets.iter().map(|&set| own(&model, set)).chain(peer));
        let engines = sets.iter().map(|set| format!("Brasa, {}", set.name)).chain([FASTEST.into()]);
        engines
            .zip(&costs)
            .for_each(|(engine, cost)| println!("| {name} | {engine} | {} |", cost.cells()));
        if let Some(peer) = costs.get(sets.len()) {
            targets.at_most(
                &format!("{name} over {FASTEST}"),
                costs[0].mean / peer.mean,
                1.0 / 1.5,
            );
        }
    }
    Ok(())
}

fn odd_blocks(riff: &[f32], targets: &mut Targets) {
    table(
        "Cost per frame against blocks of 64",
        &["network", "instruction set", "48", "100", "441"],
    );
    for ((name, json), set) in networks()
        .iter()
        .flat_map(|network| vector_sets().into_iter().map(move |set| (network, set)))
    {
        // Each contender cuts the same stretch into its own blocks, so that all can take turns.
        const STRETCH: usize = 14_400;
        let in_blocks = |frames: usize| -> Contender {
            let mut play = own(&examples::model(json), set);
            Box::new(move |stretch| stretch.chunks_mut(frames).for_each(&mut play))
        };
        let costs = race(riff, STRETCH, [64].into_iter().chain(ODD_FRAMES).map(in_blocks));
        let ratios = [1, 2, 3].map(|index| costs[index].mean / costs[0].mean);
        println!(
            "| {name} | {} | {} |",
            set.name,
            ratios.map(|ratio| format!("{ratio:.2}")).join(" | ")
        );
        let worst = ratios.into_iter().fold(0.0, f64::max);
        targets.at_most(&format!("{name} with {}, odd blocks over 64", set.name), worst, 1.15);
    }
}

fn oversampled(riff: &[f32], targets: &mut Targets) {
    table("Cost of oversampling, against none", &["network", "twofold", "fourfold"]);
    for (name, json) in networks() {
        let model = examples::model(&json);
        let costs = race(
            riff,
            64,
            Oversampling::ALL.map(|each| contender(model.player_at(1.0, each, RATE))),
        );
        let [twofold, fourfold] = [1, 2].map(|index| costs[index].mean / costs[0].mean);
        println!("| {name} | {twofold:.2} | {fourfold:.2} |");
        targets.at_most(&format!("{name}, fourfold over plain"), fourfold, 3.5);
    }
}

fn cascades(riff: &[f32], targets: &mut Targets) {
    let models = [
        examples::model(&examples::standard()),
        largest_cascade(Effort::Standard),
        largest_cascade(Effort::Thorough),
        examples::model(&examples::a2(3)),
    ];
    table(
        "Cascade beside Brasa's own .nam engine",
        &["instruction set", "standard WaveNet", "cascade", "thorough cascade", "A2 Lite"],
    );
    for set in InstructionSet::available() {
        let costs = race(riff, 64, models.iter().map(|model| own(model, set)));
        println!(
            "| {} | {:.1} | {:.2} | {:.2} | {:.2} |",
            set.name, costs[0].mean, costs[1].mean, costs[2].mean, costs[3].mean
        );
        if set.name == super::common_set().name {
            targets.at_most("cascade over an A2 Lite", costs[1].mean / costs[3].mean, 1.0);
        }
        targets.at_most(
            &format!("cascade over the standard WaveNet with {}", set.name),
            costs[1].mean / costs[0].mean,
            0.25,
        );
    }
}
