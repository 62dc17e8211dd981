mod destination;
mod folder;
mod method;

pub use destination::Destination;
pub use method::FitOptions;

use std::path::{Path, PathBuf};

use brasa_capture::Refusal;
use brasa_capture::take::{Recording, Take};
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
        let dry = self.dry.as_deref().map(recording).transpose()?;
        let align = |take: &Path, dry: Option<&Recording>| {
            let wet = every_channel(take)?;
            Take::of_channels(wet.channels, wet.rate, dry, channel).map_err(refused(take))
        };
        if brasa_formats::folder::is_folder(&self.take) {
            let align = |entry: &Entry| {
                let own_dry = entry.dry.as_deref().map(recording).transpose()?;
                align(&entry.path, own_dry.as_ref().or(dry.as_ref()))
            };
            return self.destination.fill_from_folder(&self.take, Content::Takes, &method, align);
        }
        // The closure owns the dry file, so that a long one is freed before the fit.
        let take = &self.take;
        self.destination.fill(take, move || align(take, dry.as_ref()), &method, depth, None)
    }
}

/// Names the file that a refusal is about.
pub fn refused(source: &Path) -> impl Fn(Refusal) -> anyhow::Error {
    move |refusal| Problem::new(refusal.to_string()).of(source).into()
}
