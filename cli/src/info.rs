use std::path::PathBuf;

use brasa_dsp::measure::{energy, gain_to_db, peak};
use brasa_formats::audio::Reader;
use brasa_formats::model::ModelFile;
use brasa_formats::printable;

use crate::report::Report;
use brasa_dsp::settings::Control;
use brasa_formats::body::BodyFile;
use brasa_formats::preset::Preset;
use brasa_formats::{AnyFile, controls};

/// Describe an audio file, a model, a body or a preset
#[derive(clap::Args)]
pub struct Info {
    file: PathBuf,
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> anyhow::Result<()> {
        let mut report = Report::default();
        match brasa_formats::open(&self.file)? {
            AnyFile::Audio(reader) => describe_audio(reader, &mut report)?,
            AnyFile::Model(model) => describe_model(&model, &mut report),
            AnyFile::Body(body) => describe_body(&body, &mut report),
            AnyFile::Preset(preset) => describe_preset(&preset, &mut report),
        }
        Ok(report.print(self.json)?)
    }
}

fn sample_rate(rate: f64, report: &mut Report) {
    report.add("sample_rate", rate, "sample rate", format!("{rate} Hz"));
}

fn describe_audio(mut reader: Reader, report: &mut Report) -> brasa_formats::Result<()> {
    let (rate, channels) = (f64::from(reader.format.rate), reader.format.channels);
    let (mut pieces, mut frames, mut loudest, mut total) =
        (vec![Vec::new(); channels], 0, 0f32, 0.0);
    while reader.read(&mut pieces)? > 0 {
        frames += pieces[0].len();
        for piece in &mut pieces {
            (loudest, total) = (loudest.max(peak(piece)), total + energy(piece));
            piece.clear();
        }
    }
    let seconds = frames as f64 / rate;
    report.text("kind", "kind", &reader.format.description);
    sample_rate(rate, report);
    report.add("channels", channels, "channels", channels.to_string());
    report.add("seconds", seconds, "length", format!("{seconds:.3} s ({frames} frames)"));
    report.data("frames", frames);
    report.db("peak_db", "peak", gain_to_db(loudest.into()), "dBFS");
    report.db("rms_db", "RMS", gain_to_db((total / (frames * channels) as f64).sqrt()), "dBFS");
    Ok(())
}

fn describe_model(file: &ModelFile, report: &mut Report) {
    report.text("kind", "kind", &file.kind);
    report.text("name", "name", &file.credits.name);
    report.text("author", "author", &file.credits.author);
    report.text("gear", "gear", &file.credits.gear);
    report.knobs(file.loaded.model.knobs());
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
            value.inspect(|&db| report.db(key, label, db.into(), unit));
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
    }
    if let Some(esr) = file.validation_esr() {
        report.esr("validation_esr", "validation ESR", esr);
    }
}

fn describe_body(file: &BodyFile, report: &mut Report) {
    report.text("kind", "kind", "body");
    report.text("name", "name", &file.name);
    report.db("gain_db", "gain", file.body.gain_db, "dB");
    for peak in &file.body.peaks {
        let text = format!(
            "{:7.1} Hz {:+5.1} dB, {:.1} Hz wide",
            peak.hertz, peak.db, peak.bandwidth_hertz
        );
        report.add("sections", serde_json::json!(file.body.peaks), "section", text);
    }
}

fn describe_preset(Preset { name, settings, loadout }: &Preset, report: &mut Report) {
    report.text("kind", "kind", "preset");
    report.text("name", "name", name);
    let [pedal, amp] =
        loadout.models.each_ref().map(|slot| slot.as_ref().map(|slot| &slot.credits.name));
    let [a, b] = loadout.cabinets.each_ref().map(|slot| slot.as_ref().map(|slot| &slot.name));
    for (key, label, name) in [
        ("body", "body", loadout.body.as_ref().map(|file| &file.name)),
        ("pedal", "pedal", pedal),
        ("amp", "amp", amp),
        ("amp_b", "amp B", loadout.amp_b.as_ref().map(|file| &file.credits.name)),
        ("cabinet_a", "cabinet A", a),
        ("cabinet_b", "cabinet B", b),
        (
            "reverb_response",
            "reverb's response",
            loadout.reverb.as_ref().map(|reverb| &reverb.name),
        ),
    ] {
        report.text(key, label, name.map_or("", |name| name));
    }
    let values = Control::ALL
        .iter()
        .map(|&control| (control.spec().id, controls::show(control, settings[control])));
    let listed: Vec<_> = values.clone().map(|(id, value)| format!("{id}={value}")).collect();
    report.add("controls", values.collect::<serde_json::Value>(), "controls", listed.join(" "));
}
