use std::path::{Path, PathBuf};

use brasa_dsp::measure::{energy, gain_to_db, peak};
use brasa_dsp::rig::{BlockId, Side};
use brasa_formats::audio::Reader;
use brasa_formats::body::BodyFile;
use brasa_formats::chain::Dial;
use brasa_formats::knob_folder::{Content, KnobFolder, setting_name};
use brasa_formats::loadout::Cabinet;
use brasa_formats::loadout::Loadout;
use brasa_formats::model::ModelFile;
use brasa_formats::preset::Preset;
use brasa_formats::{AnyFile, controls, folder, path_text, printable};
use serde_json::{Map, Value};

use crate::report::Report;

/// Describe an audio file, a model, a body or a preset, or show the knob settings of a folder's files
#[derive(clap::Args)]
pub struct Info {
    /// A file, or a folder or zip of takes or models
    file: PathBuf,
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> anyhow::Result<()> {
        let mut report = Report::default();
        if folder::is_folder(&self.file) {
            describe_folder(&self.file, &mut report)?;
            return Ok(report.print(self.json)?);
        }
        match brasa_formats::open(&self.file)? {
            AnyFile::Audio(reader) => {
                let has_many_channels = reader.format.channels > 2;
                describe_audio(reader, &mut report)?;
                let cabinet = has_many_channels.then(|| Cabinet::load(&self.file).ok()).flatten();
                let note = cabinet.and_then(|cabinet| cabinet.channel_note());
                report.text("as_response", "as an IR", &note.unwrap_or_default());
            }
            AnyFile::Model(model) => describe_model(&model, &mut report),
            AnyFile::Body(body) => describe_body(&body, &mut report),
            AnyFile::Preset(preset) => describe_preset(&preset, &mut report),
        }
        Ok(report.print(self.json)?)
    }
}

/// Shows what was understood even where no model could be made of it, and then says why not.
fn describe_folder(folder: &Path, report: &mut Report) -> brasa_formats::Result<()> {
    let content = Content::of_folder(folder)?;
    let read = KnobFolder::understand(folder, content, None)?;
    let what = if content == Content::Takes { "takes" } else { "models" };
    report.text("kind", "kind", &format!("folder of {what}"));
    report.add("knobs", read.knobs.clone(), "knobs", read.knobs.join(", "));
    let mut settings = Map::new();
    for entry in &read.entries {
        let name = path_text(entry.path.file_name().unwrap_or_default().as_ref());
        let setting = setting_name(&read.knobs, &entry.values);
        report.line("setting", format!("{setting}  is  \"{}\"", printable(&name)));
        // Through its text, so that 9.1 is not widened to 9.100000381.
        let values = entry.values.iter().map(|value| value.to_string().parse::<f64>().ok());
        settings.insert(name, read.knobs.iter().zip(values).collect::<Value>());
    }
    report.data("settings", settings);
    for note in &read.notes {
        report.line("note", note.clone());
    }
    report.data("notes", read.notes.clone());
    if let Err(problem) = read.check(folder) {
        report.text("problem", "problem", &problem.to_string());
    }
    Ok(())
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
        metadata.loudness.inspect(|&db| report.db("loudness_db", "loudness", db.into(), "dB"));
    }
    let levels = file.loaded.calibration(1.0);
    for (key, label, value) in [
        ("input_level_dbu", "input level", levels.input_dbu),
        ("output_level_dbu", "output level", levels.output_dbu),
    ] {
        value.inspect(|&dbu| report.db(key, label, dbu.into(), "dBu"));
    }
    if file.includes_cabinet() {
        report.add("includes_cabinet", true, "cabinet", "included, so it needs no IR".into());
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

/// Its name, with the id that its controls go by, and its file.
fn describe_block(block: BlockId, loadout: &Loadout) -> String {
    let file = loadout.file_in(block).map(|file| format!(": {}", file.name()));
    let id = block.switch().spec().id;
    format!("{} ({id}{})", loadout.name_of_block(block), file.unwrap_or_default())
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
    for (side, key, label) in
        [(Side::Before, "before", "before the amp"), (Side::After, "after", "after the cabinet")]
    {
        let in_use =
            loadout.order.on(side).iter().filter(|&&block| loadout.is_in_use(block, settings));
        let blocks: Vec<_> = in_use.map(|&block| describe_block(block, loadout)).collect();
        report.add(key, blocks.clone(), label, blocks.join(", "));
    }
    let scenes: Vec<_> =
        loadout.performance.scenes.iter().map(|scene| scene.name.clone()).collect();
    if !scenes.is_empty() {
        report.add("scenes", scenes.clone(), "scenes", scenes.join(", "));
    }
    let values = Dial::all(loadout).map(|dial| {
        let value = dial.value_of(settings[dial.control]) as f32;
        (dial.key(), controls::show_in(dial.parameter.range, value))
    });
    let values = values.collect::<Vec<_>>().into_iter();
    let listed: Vec<_> = values.clone().map(|(id, value)| format!("{id}={value}")).collect();
    report.add("controls", values.collect::<serde_json::Value>(), "controls", listed.join(" "));
}
