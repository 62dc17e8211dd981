use std::path::{Path, PathBuf};

use brasa_dsp::body::MOST_PEAKS;
use brasa_formats::audio::{Depth, Reader, Writer};
use brasa_formats::body::BodyFile;
use brasa_formats::{atomic, loadout};

use crate::report::Report;

/// Fit an instrument's body, or take one out of a recording
#[derive(clap::Subcommand)]
pub enum Body {
    /// Place peaking sections on a measured response or a recorded tap
    Fit {
        #[arg(value_name = "IR.wav")]
        response: PathBuf,
        #[arg(long, value_name = "N", default_value_t = 16)]
        #[arg(value_parser = clap::value_parser!(u16).range(1..=MOST_PEAKS as i64))]
        sections: u16,
        #[arg(short, long, value_name = "OUT.brasa")]
        output: PathBuf,
        #[arg(long)]
        json: bool,
    },
    /// Apply a body's inverse, which `render --body --raw` undoes exactly
    Remove {
        input: PathBuf,
        output: PathBuf,
        /// A .brasa body, or guitar, guitar-mild or bass
        #[arg(long, value_name = "NAME|FILE")]
        body: PathBuf,
    },
}

impl Body {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Fit { response, sections, output, json } => {
                fit(&response, sections.into(), &output, json)
            }
            Self::Remove { input, output, body } => remove(&input, &output, &body),
        }
    }
}

fn fit(response: &Path, sections: usize, output: &Path, json: bool) -> anyhow::Result<()> {
    atomic::spare_inputs(output, [response])?;
    let fitted = brasa_capture::body::fit(&Reader::open(response)?.into_response()?, sections);
    BodyFile::new(&loadout::name_of(output), fitted.body, &fitted.target).save(output)?;
    let mut report = Report::default();
    report.text("output", "wrote", &output.to_string_lossy());
    report.db("error_db", "error", fitted.error_db, "dB RMS in third-octave bands");
    Ok(report.print(json)?)
}

fn remove(input: &Path, output: &Path, body: &Path) -> anyhow::Result<()> {
    atomic::spare_inputs(output, [input, body])?;
    let (mut reader, body) = (crate::input::reader(input)?, BodyFile::find(body)?.body);
    let (rate, mut channels) =
        (reader.format.rate, vec![Vec::new(); reader.format.channels.min(2)]);
    let mut removers: Vec<_> = channels.iter().map(|_| body.remover(rate.into())).collect();
    let mut writer = Writer::create(output, rate, channels.len(), Depth::Float32)?;
    while reader.read(&mut channels)? > 0 {
        brasa_dsp::denormals::flushed(|| {
            removers.iter_mut().zip(&mut channels).for_each(|(remove, channel)| remove(channel))
        });
        writer.write(&channels)?;
        channels.iter_mut().for_each(Vec::clear);
    }
    Ok(writer.finish()?)
}
