use std::path::PathBuf;

use anyhow::ensure;
use brasa_capture::score;

use crate::input::recording;
use crate::report::Report;

/// Align two recordings and measure how far the second is from the first
#[derive(clap::Args)]
pub struct Compare {
    reference: PathBuf,
    other: PathBuf,
    #[arg(long)]
    json: bool,
}

impl Compare {
    pub fn run(self) -> anyhow::Result<()> {
        let (reference, other) = (recording(&self.reference)?, recording(&self.other)?);
        let is_audible = brasa_dsp::measure::peak(&reference.samples) > 0.0;
        ensure!(is_audible, "{:?} is silent, so there is nothing to compare with.", self.reference);
        let found = score::compare(&reference, &other);
        let mut report = Report::default();
        report.esr("esr", "ESR", found.esr);
        report.add("rmse", found.rmse, "RMSE", format!("{:.6}", found.rmse));
        report.db("spectral_error_db", "spectral error", found.spectral_error_db, "dB");
        report.add("delay_s", found.delay_s, "delay", format!("{:.3} ms", 1e3 * found.delay_s));
        let polarity = if found.inverted { "inverted" } else { "the same" };
        report.add("inverted", found.inverted, "polarity", polarity.into());
        Ok(report.print(self.json)?)
    }
}
