use std::io::{Write, stdout};
use std::path::PathBuf;

use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::strings;
use brasa_formats::audio::{self, Depth};
use brasa_formats::factory;
use brasa_formats::loadout::Loadout;

const RATE: f64 = 48_000.0;

/// Play a built-in synthetic riff through the default rig into a WAV file
#[derive(clap::Args)]
pub struct Demo {
    #[arg(default_value = "brasa-demo.wav")]
    output: PathBuf,
}

impl Demo {
    pub fn run(self) -> anyhow::Result<()> {
        let mut rig =
            Rig::new(&Loadout::standard().gear(), &factory::first_settings(), Layout::Mono, RATE);
        let played = rig.play(&strings::riff(RATE), rig.tail_frames());
        audio::write(&self.output, &[&played], RATE, Depth::Float32)?;
        writeln!(
            stdout(),
            "Wrote {} ({:.1} s).",
            self.output.display(),
            played.len() as f64 / RATE
        )?;
        Ok(())
    }
}
