mod method;

pub use method::CascadeOptions;

use std::path::{Path, PathBuf};

use brasa_capture::take::Take;
use brasa_capture::{Captured, Method, Outcome, Refusal};
use brasa_formats::audio::{self, Depth};
use brasa_formats::model::{Credits, ModelFile};
use brasa_formats::{Problem, atomic, loadout};

use crate::input::{every_channel, recording};
use crate::progress;
use crate::report::Report;

/// Make a model or an impulse response from a recording of your gear
#[derive(clap::Args)]
pub struct Capture {
    /// A recording of `brasa signal`, or with --dry of any audio
    take: PathBuf,
    /// What was played, if it was not the test signal
    #[arg(long)]
    dry: Option<PathBuf>,
    /// The take's channel, counted from 1 [default: the one that holds the gear]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    channel: Option<u16>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    method: method::MethodOptions,
}

/// Where a capture goes, and what is said of it.
#[derive(clap::Args)]
pub struct Destination {
    /// A .brasa file, or a WAV file for --method ir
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
    json: bool,
}

impl Capture {
    pub fn run(self) -> anyhow::Result<()> {
        let inputs = self.dry.iter().chain([&self.take]).map(PathBuf::as_path);
        atomic::spare_inputs(&self.destination.output, inputs)?;
        let (method, depth) = self.method.resolve()?;
        let wet = every_channel(&self.take)?;
        let dry = self.dry.as_deref().map(recording).transpose()?;
        let channel = self.channel.map(usize::from);
        let align = move || Take::of_channels(wet.channels, wet.rate, dry.as_ref(), channel);
        self.destination.fill(&self.take, align, &method, depth, Credits::default())
    }
}

impl Destination {
    /// Captures the take that `align` makes of `source`, saves it, and reports.
    pub fn fill(
        self,
        source: &Path,
        align: impl FnOnce() -> Result<Take, Refusal>,
        method: &Method,
        depth: Depth,
        inherited: Credits,
    ) -> anyhow::Result<()> {
        // Better to hear of a missing folder now than after the fit.
        drop(atomic::Pending::create(&self.output)?);
        let refused = |refusal: Refusal| Problem::new(refusal.to_string()).of(source);
        let take = align().map_err(refused)?;
        take.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        let watcher = progress::stopped_by_ctrl_c(
            "Stopping with the best model so far. Ctrl-C again quits without it.",
        );
        let fit = || brasa_capture::capture_and_score(&take, method, &watcher);
        let (outcome, score) = progress::shown(&watcher, fit).map_err(refused)?;

        let kind = match &outcome.captured {
            Captured::Response(response) => {
                audio::write(&self.output, &response.channels, response.rate, depth)?;
                format!(
                    "impulse response, {:.0} ms",
                    1e3 * response.frames() as f64 / response.rate
                )
            }
            Captured::Model(captured) => {
                let credits = Credits {
                    name: self.name.unwrap_or_else(|| loadout::name_of(&self.output)),
                    author: self.author.unwrap_or(inherited.author),
                    gear: self.gear.unwrap_or(inherited.gear),
                };
                ModelFile::save(&self.output, captured, &outcome.provenance, &credits)?.kind
            }
        };
        let mut report = Report::default();
        report.text("output", "wrote", &self.output.to_string_lossy());
        report.text("kind", "kind", &kind);
        report.score(&score);
        describe(&take, &outcome, &mut report);
        Ok(report.print(self.json)?)
    }
}

fn describe(take: &Take, outcome: &Outcome, report: &mut Report) {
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
    report.data("warnings", take.warnings.iter().map(ToString::to_string).collect::<Vec<_>>());
}
