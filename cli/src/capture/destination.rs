//! Where a capture goes, and what is said of it.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use brasa_capture::take::Take;
use brasa_capture::{Captured, Method, Outcome};
use brasa_dsp::model::Model;
use brasa_formats::audio::{self, Depth};
use brasa_formats::model::{Credits, GEAR_TYPES, ModelFile, NamDetails};
use brasa_formats::{atomic, loadout};

use crate::progress;
use crate::report::Report;

fn dbu(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|dbu: &f32| dbu.abs() <= 60.0).ok_or("it takes -60 to 60")
}

#[derive(clap::Args)]
pub struct Destination {
    /// A .brasa or .nam file, or a WAV file for --method ir
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// The model's name [default: the output's]
    #[arg(long)]
    name: Option<String>,
    #[arg(long)]
    author: Option<String>,
    /// What was captured, and how it was set
    #[arg(long)]
    gear: Option<String>,
    /// Print the results as JSON
    #[arg(long)]
    pub json: bool,
    /// What kind of gear it is, so that players know whether it needs a cabinet
    #[arg(long, value_name = "TYPE", value_parser = GEAR_TYPES, help_heading = "nam")]
    gear_type: Option<String>,
    /// The level that reached the gear when the interface played at full scale
    #[arg(long, value_name = "DBU", value_parser = dbu, allow_negative_numbers = true, help_heading = "nam")]
    input_dbu: Option<f32>,
    /// The level from the gear that the interface recorded as full scale
    #[arg(long, value_name = "DBU", value_parser = dbu, allow_negative_numbers = true, help_heading = "nam")]
    output_dbu: Option<f32>,
}

impl Destination {
    /// Fails now, and not after the fit, if the output cannot hold what was asked for.
    pub fn check(&self, method: &Method) -> anyhow::Result<()> {
        let has_details = self.gear_type.is_some() || self.input_dbu.or(self.output_dbu).is_some();
        ensure!(
            method.extension() == "nam" || !has_details,
            "--gear-type, --input-dbu and --output-dbu are for an output that ends in .nam."
        );
        Ok(atomic::Pending::create(&self.output).map(drop)?)
    }

    /// What the options do not say is taken from the `original`.
    pub fn credits(&self, original: Option<&ModelFile>) -> Credits {
        let inherited = original.map(|file| file.credits.clone()).unwrap_or_default();
        Credits {
            name: self.name.clone().unwrap_or_else(|| loadout::name_of(&self.output)),
            author: self.author.clone().unwrap_or(inherited.author),
            gear: self.gear.clone().unwrap_or(inherited.gear),
        }
    }

    fn nam_details(&self, original: Option<&ModelFile>) -> NamDetails {
        let mut details = original.map(ModelFile::nam_details).unwrap_or_default();
        details.gear_type = self.gear_type.clone().or(details.gear_type);
        details.input_level_dbu = self.input_dbu.or(details.input_level_dbu);
        details.output_level_dbu = self.output_dbu.or(details.output_level_dbu);
        details
    }

    /// Captures the take that `align` makes of `source`, saves it, and reports.
    pub fn fill(
        self,
        source: &Path,
        align: impl FnOnce() -> anyhow::Result<Take>,
        method: &Method,
        depth: Depth,
        original: Option<&ModelFile>,
    ) -> anyhow::Result<()> {
        self.check(method)?;
        let take = align()?;
        let warnings: Vec<String> = take.warnings_for(method).map(ToString::to_string).collect();
        for warning in &warnings {
            eprintln!("warning: {warning}");
        }
        let watcher = progress::stopped_by_ctrl_c(progress::KEEPING_THE_BEST);
        let fit = || brasa_capture::capture_and_score(&take, method, &watcher);
        let (outcome, score) = progress::shown(&watcher, fit).map_err(super::refused(source))?;

        let kind = match &outcome.captured {
            Captured::Response(response) => {
                audio::write(&self.output, &response.channels, response.rate, depth)?;
                format!(
                    "impulse response, {:.0} ms",
                    1e3 * response.frames() as f64 / response.rate
                )
            }
            Captured::Model(model @ Model::Nam(_)) => {
                let (credits, details) = (self.credits(original), self.nam_details(original));
                ModelFile::save_nam(&self.output, model, &credits, &details)?.kind
            }
            Captured::Model(model) => {
                let credits = self.credits(original);
                let originals = original.map_or(&[][..], std::slice::from_ref);
                ModelFile::save_copy(&self.output, model, &outcome.provenance, &credits, originals)?
                    .kind
            }
        };
        let mut report = Report::default();
        report.text("output", "wrote", &self.output.to_string_lossy());
        report.text("kind", "kind", &kind);
        report.score(&score);
        describe(&take, &outcome, &mut report);
        report.data("warnings", warnings);
        let is_cascade_of_gear = matches!(method, Method::Cascade(_)) && original.is_none();
        if is_cascade_of_gear && !score.is_very_close() && !take.has_effect_left_on() {
            let network = self.output.with_extension("nam");
            eprintln!(
                "note: a network may come closer. Run this again with -o {network:?}, and compare the scores."
            );
        }
        Ok(report.print(self.json)?)
    }
}

fn describe(take: &Take, outcome: &Outcome, report: &mut Report) {
    if let Captured::Model(Model::Nam(network)) = &outcome.captured
        && let [lite, _] = network.trained()
        && let Some(esr) = lite.validation_esr
    {
        report.further_esr("lite_esr", "ESR of its Lite", esr);
    }
    if let Some(channel) = take.channel {
        report.add("channel", channel, "channel", format!("{channel} (--channel takes another)"));
    }
    report.add("delay_s", take.delay_s, "delay", format!("{:.2} ms", 1e3 * take.delay_s));
    let drift_ppm = take.is_drift_measured.then_some(take.drift_ppm);
    let drift = drift_ppm
        .map_or("not measured: it matters if two devices played and recorded".into(), |ppm| {
            format!("{ppm:.1} ppm")
        });
    report.add("drift_ppm", drift_ppm, "clock drift", drift);
    if let Some(db) = take.signal_to_noise_db {
        report.db("snr_db", "signal to noise", db, "dB");
    }
    if let Some(ratio) = outcome.distortion {
        let label = if take.sweeps.is_empty() { "model's THD at 1 kHz" } else { "THD at 1 kHz" };
        report.add("thd", ratio, label, format!("{:.2}%", 100.0 * ratio));
    }
}
