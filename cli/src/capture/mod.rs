mod destination;
mod method;

pub use destination::Destination;
pub use method::FitOptions;

use std::path::PathBuf;

use brasa_capture::take::Take;
use brasa_formats::atomic;

use crate::input::{every_channel, recording};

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

impl Capture {
    pub fn run(self) -> anyhow::Result<()> {
        let inputs = self.dry.iter().chain([&self.take]).map(PathBuf::as_path);
        atomic::spare_inputs(&self.destination.output, inputs)?;
        let (method, depth) = self.method.resolve(&self.destination.output)?;
        let wet = every_channel(&self.take)?;
        let dry = self.dry.as_deref().map(recording).transpose()?;
        let channel = self.channel.map(usize::from);
        let align = move || Take::of_channels(wet.channels, wet.rate, dry.as_ref(), channel);
        self.destination.fill(&self.take, align, &method, depth, None)
    }
}
