use std::path::PathBuf;

use anyhow::ensure;
use brasa_capture::signal::{self, PEAK, Sweep};
use brasa_dsp::resample;
use brasa_formats::audio::{self, Depth};

/// For the gear and the room to die away.
const SILENCE_AFTER_SWEEP_S: f64 = 2.0;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shape {
    Log,
    Linear,
}

/// Write the test signal to play through your gear, or a plain sweep
#[derive(clap::Args)]
pub struct Signal {
    output: PathBuf,
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    #[arg(value_parser = clap::value_parser!(u32).range(22_050..=384_000))]
    rate: u32,
    /// Write only a sweep, followed by 2 s of silence
    #[arg(long)]
    sweep: Option<Shape>,
    #[arg(long, value_name = "S", default_value_t = 10.0, requires = "sweep")]
    seconds: f64,
    #[arg(long, value_name = "HZ", default_value_t = 20.0, requires = "sweep")]
    from: f64,
    /// [default: 20000, or less at a low rate]
    #[arg(long, value_name = "HZ", requires = "sweep")]
    to: Option<f64>,
}

impl Signal {
    fn sweep(&self, shape: Shape) -> anyhow::Result<Vec<f32>> {
        let rate = f64::from(self.rate);
        let (from, to) = (self.from, self.to.unwrap_or(20_000f64.min(0.48 * rate)));
        ensure!((0.1..=300.0).contains(&self.seconds), "--seconds takes 0.1 to 300.");
        ensure!(
            1.0 <= from && from < to && to <= rate / 2.0,
            "a sweep rises from 1 Hz or more to half the rate ({} Hz) or less.",
            rate / 2.0
        );
        let mut sweep = match shape {
            Shape::Log => Sweep::new(from, to, self.seconds, PEAK).render(rate),
            Shape::Linear => signal::linear(from, to, self.seconds, PEAK, rate),
        };
        sweep.resize(sweep.len() + (SILENCE_AFTER_SWEEP_S * rate) as usize, 0.0);
        Ok(sweep)
    }

    pub fn run(self) -> anyhow::Result<()> {
        let rate = f64::from(self.rate);
        let samples = match self.sweep {
            Some(shape) => self.sweep(shape)?,
            None => resample::signal(&signal::test_signal().samples, brasa_capture::RATE, rate),
        };
        audio::write(&self.output, &[&samples], rate, Depth::Integer24)?;
        println!(
            "Wrote {} ({:.1} s). It is loud.",
            self.output.display(),
            samples.len() as f64 / rate
        );
        println!(
            "Play it through your gear, record what comes out, and give that to `brasa capture`."
        );
        Ok(())
    }
}
