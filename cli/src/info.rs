use std::path::PathBuf;

use brasa_dsp::measure::{gain_to_db, peak, rms};
use brasa_formats::audio::Audio;
use brasa_formats::model::ModelFile;
use brasa_formats::printable;

use crate::opened::{Opened, open};
use crate::report::Report;

/// Describe an audio file, a model or a preset
#[derive(clap::Args)]
pub struct Info {
    file: PathBuf,
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> anyhow::Result<()> {
        let mut report = Report::default();
        match open(&self.file)? {
            Opened::Audio(audio) => describe_audio(&audio, &mut report),
            Opened::Model(model) => describe_model(&model, &mut report),
        }
        Ok(report.print(self.json)?)
    }
}

fn sample_rate(rate: f64, report: &mut Report) {
    report.add("sample_rate", rate, "sample rate", format!("{rate} Hz"));
}

fn describe_audio(audio: &Audio, report: &mut Report) {
    let (frames, channels) = (audio.channels[0].len(), audio.format.channels);
    let (seconds, all) = (frames as f64 / audio.rate, audio.channels.concat());
    report.text("kind", "kind", &audio.format.description);
    sample_rate(audio.rate, report);
    report.add("channels", channels, "channels", channels.to_string());
    report.add("seconds", seconds, "length", format!("{seconds:.3} s ({frames} frames)"));
    report.data("frames", frames);
    report.db("peak_db", "peak", gain_to_db(peak(&all).into()), "dBFS");
    report.db("rms_db", "RMS", gain_to_db(rms(&all)), "dBFS");
}

fn describe_model(file: &ModelFile, report: &mut Report) {
    report.text("kind", "kind", &file.kind);
    report.text("name", "name", &file.credits.name);
    report.text("author", "author", &file.credits.author);
    report.text("gear", "gear", &file.credits.gear);
    if let Some(network) = file.loaded.model.network() {
        let (nam, metadata) = (network.file(), network.file().metadata_typed());
        report.text("version", "file version", &printable(&nam.version));
        sample_rate(nam.expected_sample_rate(), report);
        report.text("gear_type", "gear type", &printable(&metadata.gear_type.unwrap_or_default()));
        report.text("tone_type", "tone type", &printable(&metadata.tone_type.unwrap_or_default()));
        for (key, label, value, unit) in [
            ("loudness_db", "loudness", metadata.loudness, "dB"),
            ("input_level_dbu", "input level", network.input_level_dbu(1.0), "dBu"),
            ("output_level_dbu", "output level", metadata.output_level_dbu, "dBu"),
        ] {
            value.inspect(|&it| report.db(key, label, it.into(), unit));
        }
        if file.includes_cabinet() {
            report.add("includes_cabinet", true, "cabinet", "included, so it needs no IR".into());
        }
    }
    if let Some(provenance) = &file.provenance {
        report.text("method", "method", &provenance.method);
        sample_rate(provenance.rate, report);
        report.db("input_peak_db", "input peak", provenance.input_peak_db, "dBFS");
        report.db("output_peak_db", "output peak", provenance.output_peak_db, "dBFS");
        if let Some(esr) = provenance.validation_esr {
            report.esr("validation_esr", "validation ESR", esr);
        }
    }
}
