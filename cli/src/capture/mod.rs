mod destination;
mod folder;
mod method;

pub use destination::Destination;
pub use method::FitOptions;

use std::path::PathBuf;

use brasa_capture::take::Take;
use brasa_formats::knob_folder::{Content, Entry};
use brasa_formats::{Problem, atomic};

use crate::input::{every_channel, recording};

/// Make a model or an impulse response from a recording of your gear
#[derive(clap::Args)]
pub struct Capture {
    /// A recording of `brasa signal`, or with --dry of any audio; or for a model with knobs, a folder of
    /// takes named like "gain=3 bass=7.5.wav"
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

impl Capture {
    pub fn run(self) -> anyhow::Result<()> {
        let inputs = self.dry.iter().chain([&self.take]).map(PathBuf::as_path);
        atomic::spare_inputs(&self.destination.output, inputs)?;
        let (method, depth) = self.method.resolve(&self.destination.output)?;
        let channel = self.channel.map(usize::from);
        if self.take.is_dir() {
            let align = |entry: &Entry| {
                let wet = every_channel(&entry.path)?;
                let dry =
                    entry.dry.as_deref().or(self.dry.as_deref()).map(recording).transpose()?;
                let take = Take::of_channels(wet.channels, wet.rate, dry.as_ref(), channel);
                Ok(take.map_err(|refusal| Problem::new(refusal.to_string()).of(&entry.path))?)
            };
            return self.destination.fill_from_folder(&self.take, Content::Takes, &method, align);
        }
        let wet = every_channel(&self.take)?;
        let dry = self.dry.as_deref().map(recording).transpose()?;
        let align = move || Take::of_channels(wet.channels, wet.rate, dry.as_ref(), channel);
        self.destination.fill(&self.take, align, &method, depth, None)
    }
}
