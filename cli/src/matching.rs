use std::path::PathBuf;

use brasa_formats::atomic::spare_inputs;
use brasa_formats::audio::{self, Depth};
use brasa_practice::matching::{GainAdvice, Match, RATE, Tone};

use crate::report::Report;

/// Make the filter that takes your tone to a recording's, as an impulse response
#[derive(clap::Args)]
pub struct Matching {
    /// A recording of a guitar alone, with the tone that you want
    reference: PathBuf,
    /// Some of your own playing through your rig, as like it as you can
    own: PathBuf,
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The share of the filter's decibels
    #[arg(long, value_name = "PERCENT", default_value_t = 100, value_parser = clap::value_parser!(u8).range(..=100))]
    amount: u8,
    #[arg(long)]
    json: bool,
}

impl Matching {
    pub fn run(self) -> anyhow::Result<()> {
        spare_inputs(&self.output, [&*self.reference, &*self.own])?;
        let found = Match::new(&Tone::read(&self.reference)?, &Tone::read(&self.own)?);
        let amount = f64::from(self.amount) / 100.0;
        audio::write(&self.output, &[found.taps(amount)], RATE, Depth::Integer24)?;

        let mut report = Report::default();
        let gains_db = found.curve().into_iter().map(|[_, db]| amount * db);
        report.db("most_boost_db", "largest boost", gains_db.clone().fold(0.0, f64::max), "dB");
        report.db("most_cut_db", "largest cut", gains_db.fold(0.0, f64::min), "dB");
        let turn = match found.advice {
            Some(GainAdvice::TurnUp) => "up",
            Some(GainAdvice::TurnDown) => "down",
            None => "keep",
        };
        let advice = found.advice.map_or("about as distorted as the recording", GainAdvice::text);
        report.add("gain", turn, "gain", advice.into());
        Ok(report.print(self.json)?)
    }
}
