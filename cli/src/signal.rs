use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::ensure;
use brasa_capture::plan;
use brasa_capture::signal::{self, PEAK, Sweep};
use brasa_dsp::resample;
use brasa_formats::audio::{self, Depth};
use brasa_formats::knob_folder::setting_name;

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
    #[arg(required_unless_present = "plan")]
    output: Option<PathBuf>,
    /// Say which settings to record for a model with these knobs, such as gain,bass,middle,treble
    #[arg(long, value_name = "KNOBS", conflicts_with_all = ["sweep", "short"])]
    plan: Option<String>,
    /// Write the short signal, which does for all takes of a plan but the first
    #[arg(long, conflicts_with = "sweep")]
    short: bool,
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
        if let Some(names) = &self.plan {
            print_plan(
                &plan::knob_names(names).map_err(|fault| anyhow::anyhow!("--plan: {fault}."))?,
            )?;
        }
        let (Some(output), rate) = (&self.output, f64::from(self.rate)) else { return Ok(()) };
        let signal = if self.short { signal::short_signal } else { signal::test_signal };
        let samples = match self.sweep {
            Some(shape) => self.sweep(shape)?,
            None => resample::signal(&signal().samples, brasa_capture::RATE, rate),
        };
        audio::write(output, &[&samples], rate, Depth::Integer24)?;
        writeln!(
            stdout(),
            "Wrote {} ({:.1} s). It is loud.",
            output.display(),
            samples.len() as f64 / rate
        )?;
        writeln!(
            stdout(),
            "Play it through your gear, record what comes out, and give that to `brasa capture`."
        )?;
        Ok(())
    }
}

fn print_plan(knobs: &[String]) -> std::io::Result<()> {
    let settings = plan::settings(knobs);
    let (count, minutes) = (settings.len(), plan::minutes(settings.len()));
    writeln!(
        stdout(),
        "Record these {count} takes into one folder, with dials read from 0 to 10. It takes about {minutes:.0} minutes."
    )?;
    writeln!(
        stdout(),
        "Play `brasa signal` for the first, and `brasa signal --short` for the rest.\n"
    )?;
    for values in &settings {
        writeln!(stdout(), "  {}.wav", setting_name(knobs, values))?;
    }
    writeln!(
        stdout(),
        "\nLeave the interface's gains alone throughout. Then run `brasa capture FOLDER -o amp.brasa`."
    )
}
