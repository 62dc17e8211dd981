//! The overdrive, and the rig as a whole.

use anyhow::Result;
use brasa_capture::cascade::Effort;
use brasa_dsp::block::{Content, classic};
use brasa_dsp::body::Body;
use brasa_dsp::cabinet::ImpulseResponse;
use brasa_dsp::model::Loaded;
use brasa_dsp::model::nam::examples;
use brasa_dsp::overdrive::Overdrive;
use brasa_dsp::rig::{BlockId, Gear, Layout, Order, Replacement, Rig, Side, SlotGear};
use brasa_dsp::settings::{Adjustable, Control, Settings};
use brasa_dsp::{Random, strings};
use brasa_formats::controls;

use super::timing::{Contender, Cost, contender, microseconds, race};
use super::{RATE, Targets, convolver, memory, nam, table};

pub fn run(targets: &mut Targets) -> Result<()> {
    let riff = strings::riff(RATE);
    overdrive(&riff, targets)?;
    silence(&riff, targets);
    block_sizes(targets);
    changes(&riff, targets);
    idle_blocks(&riff, targets);
    everything(&riff, targets);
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

fn idle_blocks(riff: &[f32], targets: &mut Targets) {
    let mut bare = gear();
    bare.order = Order::EMPTY;
    let mut full = gear();
    for (slot, held) in full.slots.iter_mut().enumerate() {
        *held = Some(SlotGear { kind: &classic::REVERB, content: Content::Nothing });
        full.order.insert(BlockId::Slot(slot as u8), Side::BOTH[slot % 2], None);
    }
    let settings = usual_settings().with(Control::Gate, 0.0).with(Control::Overdrive, 0.0);
    let playing = |gear: &Gear| -> Contender {
        let mut rig = Rig::new(gear, &settings, Layout::Mono, RATE);
        Box::new(move |block| {
            rig.adjust(&settings);
            rig.process(block, &mut []);
        })
    };
    let mut removed = full.clone();
    removed.order = Order::EMPTY;
    // Whatever is set up once for all rigs counts towards none.
    drop(playing(&full));
    let (contenders, kilobytes): (Vec<_>, Vec<_>) =
        [&bare, &full, &removed].into_iter().map(|gear| memory::measured(|| playing(gear))).unzip();
    let costs = race(riff, 64, contenders);
    let columns = ["an amp and cabinets, with", "mean", "99.9%", "worst", "memory, kB"];
    table("Blocks that are not heard", &columns);
    let names = ["no block", "fifteen blocks that are off", "those, out of the chain"];
    for ((name, cost), kilobytes) in names.iter().zip(&costs).zip(&kilobytes) {
        println!("| {name} | {} | {kilobytes:.0} |", cost.cells());
    }
    targets.at_most("kB for blocks out of the chain", kilobytes[2] - kilobytes[0], 0.0);
    targets.at_most("blocks that are off over none", costs[1].mean / costs[0].mean, 1.05);
}

/// Parts are built and dropped outside the clock, as the store does that on its own thread.
fn changing_presets(riff: &[f32], gear: &Gear, settings: &Settings) -> Cost {
    let mut rig = Rig::new(gear, settings, Layout::MonoToStereo, RATE);
    let time = |(index, block): (usize, &[f32])| {
        drop(rig.take_silent_sections());
        let whole = || Replacement::whole(gear, Layout::MonoToStereo, RATE).starting_at(settings);
        let (mut next, mut block) = (index.is_multiple_of(75).then(whole), block.to_vec());
        microseconds(|| {
            if let Some(next) = &mut next {
                rig.swap(next, settings);
            }
            rig.process(&mut block, &mut [0.0; 64]);
        })
    };
    Cost::of((0..15_000).zip(riff.chunks_exact(64).cycle()).map(time).collect())
}

/// Every stage on, with two cascades that each have a cabinet, into stereo.
fn everything(riff: &[f32], targets: &mut Targets) {
    let mut gear = gear();
    gear.amp_b = Some(Loaded::new(nam::largest_cascade(Effort::Standard)).into());
    gear.body = Some(Body::published()[0].1.clone().into());
    let switches = Control::STAGES.iter().chain(&[
        Control::GateAfterAmp,
        Control::AmpRouting,
        Control::EchoPingPong,
    ]);
    let all_on = switches.fold(usual_settings(), |settings, &switch| settings.with(switch, 1.0));
    let playing = |gear: &Gear, settings: Settings| -> Contender {
        let mut rig = Rig::new(gear, &settings, Layout::MonoToStereo, RATE);
        Box::new(move |left| rig.process(left, &mut [0.0; 64]))
    };

    let alone = |stage: Control, kind: f32| {
        playing(
            &Gear::default(),
            Settings::all_off().with(stage, 1.0).with(Control::ReverbType, kind),
        )
    };
    let rows = [
        ("one standard WaveNet", contender(examples::model(&examples::standard()).player(RATE))),
        ("everything on, with the room", playing(&gear, all_on)),
        ("everything on, with the plate", playing(&gear, all_on.with(Control::ReverbType, 1.0))),
        ("everything on, with the spring", playing(&gear, all_on.with(Control::ReverbType, 2.0))),
        ("everything loaded, and off", playing(&gear, Settings::all_off())),
        ("the compressor alone", alone(Control::Compressor, 0.0)),
        ("the echo alone", alone(Control::Echo, 0.0)),
        ("the room alone", alone(Control::Reverb, 0.0)),
    ];
    let (names, contenders): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    let costs = race(riff, 64, contenders);
    table("The rig on stage", &["what", "mean", "99.9%", "worst"]);
    names.iter().zip(&costs).for_each(|(name, cost)| println!("| {name} | {} |", cost.cells()));
    let changing = changing_presets(riff, &gear, &all_on);
    println!("| with the room, and a new preset every 100 ms | {} |", changing.cells());
    let dearest = costs[1..4].iter().map(|cost| cost.mean).fold(0.0, f64::max);
    targets.at_most("everything on over one standard WaveNet", dearest / costs[0].mean, 1.0);
    targets.at_most(
        "its 99.9th percentile through changes over the period",
        changing.worst_in_1000 * 1e-6 * RATE / 64.0,
        0.2,
    );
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
