//! The cascade and both sizes of network, side by side.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use brasa_capture::score::{self, Score};
use brasa_capture::signal::test_signal;
use brasa_capture::take::{Recording, Take};
use brasa_capture::{RATE, Watcher, cascade, network};
use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{aliasing_db, db_to_gain, error_ratio, peak, scale};
use brasa_dsp::model::Model;
use brasa_dsp::{Processor, strings};
use brasa_formats::loadout::name_of;
use brasa_formats::model::ModelFile;

use super::figure;
use crate::bench::peer::{self, Fastest};
use crate::bench::{common_set, contender, race, table};

/// On a D7 at -12 dBFS.
fn aliasing(model: &Model) -> f64 {
    aliasing_db(&mut *model.player(RATE), 2349, 0.25, RATE as usize)
}

/// How far any loud 50 ms of `guitar` falls, above 60 Hz, as it is played up to 24 dB harder.
fn choke_db(model: &Model, guitar: &[f32]) -> f64 {
    let boosted = |boost_db: f64| {
        let mut dry = guitar.to_vec();
        scale(&mut dry, db_to_gain(boost_db) * 0.5 / f64::from(peak(guitar)));
        let mut played = model.play(&dry, RATE);
        Chain::new([Section::high_pass(60.0, RATE)]).process(&mut played);
        played
    };
    let usual = boosted(0.0);
    let falls_db = [6.0, 12.0, 18.0, 24.0].map(|db| cascade::fall_db(&usual, &boosted(db)));
    falls_db.into_iter().fold(0.0, f64::max)
}

fn timed(fit: impl FnOnce() -> Model) -> (Model, f64) {
    let start = Instant::now();
    (fit(), start.elapsed().as_secs_f64())
}

pub fn run(gear: &[PathBuf], guitar: &[f32]) -> Result<()> {
    let cost = format!("microseconds to play, {}", common_set().name);
    table(
        "Cascade, Lite and Full",
        &[
            "device",
            "model",
            "ESR",
            "worst band, dB",
            "choke, dB",
            "aliasing, dB",
            "seconds to fit",
            &cost,
        ],
    );
    for path in gear {
        let device = &ModelFile::load(path)?.loaded.model;
        // As a plain recording, so that no method can ask the device for more.
        let samples = device.play(&test_signal().samples, RATE);
        let take = Take::of_signal(&Recording { samples, rate: RATE })?;
        let watcher = Watcher::default();
        let (fitted, cascade_s) =
            timed(|| cascade::capture_limited(&take, &Default::default(), &watcher));
        let (both, both_s) = timed(|| network::capture(&take, &Default::default(), &watcher));
        let Some([lite, full]) = both.network().map(|network| network.trained()) else {
            bail!("a size is missing")
        };
        let [lite, full] = [lite, full].map(|size| Model::of_trained(vec![size.clone()]));

        let rows = [
            ("itself", device, None),
            ("cascade", &fitted, Some(cascade_s)),
            ("Lite", &lite, Some(both_s)),
            ("Full", &full, Some(both_s)),
        ];
        let players = rows.map(|row| contender(common_set().force(|| row.1.player(RATE))));
        let (costs, wanted) = (race(&strings::riff(RATE), 64, players), device.play(guitar, RATE));
        for ((name, model, seconds), cost) in rows.into_iter().zip(costs) {
            let [esr, band, seconds] = seconds.map_or_else(Default::default, |seconds| {
                let played = model.play(guitar, RATE);
                let band = Score::of_audio(guitar, &wanted, &played).worst_band;
                let band = band.map_or(String::new(), |band| format!("{:+.1}", band.db));
                [figure(score::esr(&wanted, &played)), band, format!("{seconds:.0}")]
            });
            let device = if name == "itself" { name_of(path) } else { String::new() };
            println!(
                "| {device} | {name} | {esr} | {band} | {:.1} | {:.0} | {seconds} | {:.1} |",
                choke_db(model, guitar),
                aliasing(model),
                cost.mean
            );
        }
    }
    Ok(())
}

pub fn in_other_engines(files: &[PathBuf]) -> Result<()> {
    // The others do not start from rest.
    let settling = RATE as usize;
    let (fastest, dry) = (Fastest::build()?, [vec![0.0; settling], strings::riff(RATE)].concat());
    table("ESR against Brasa", &["file", "nam-rs", peer::FASTEST]);
    for path in files {
        let (json, ours) =
            (std::fs::read_to_string(path)?, ModelFile::load(path)?.loaded.model.play(&dry, RATE));
        let errors = [peer::nam_rs(&json)?, fastest.player(&json)?].map(|mut play| {
            let mut theirs = dry.clone();
            play(&mut theirs);
            figure(error_ratio(&ours[settling..], &theirs[settling..]))
        });
        println!("| {} | {} |", name_of(path), errors.join(" | "));
    }
    Ok(())
}
