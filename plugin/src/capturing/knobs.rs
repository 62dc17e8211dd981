//! Recording a plan's takes, and making one model with knobs of a folder.

use std::path::{Path, PathBuf};

use brasa_capture::cascade::knobs::{self, Recorded};
use brasa_capture::signal::{short_signal, test_signal};
use brasa_capture::take::Take;
use brasa_capture::{Captured, Method, Outcome, RATE, score};
use brasa_formats::Problem;
use brasa_formats::audio::{self, Depth};
use brasa_formats::home::{Home, file_for, new_file_for};
use brasa_formats::knob_folder::{Content, Entry, KnobFolder, files, setting_name};
use brasa_formats::loadout::name_of;
use brasa_formats::model::ModelFile;

use super::{
    Control, Failure, Finished, Order, measure, on_spare_cores, refused, save, take_of_files,
};
use crate::instance::Instance;

/// The folder that keeps a capture's takes, and the settings that it has so far.
pub fn recorded_settings(home: &Home, name: &str) -> Result<(PathBuf, Vec<String>), Failure> {
    let folder = file_for(&home.takes(), name, "takes")?.with_extension("");
    let takes = if folder.exists() { files(&folder, Content::Takes)? } else { Vec::new() };
    Ok((folder, takes.iter().map(|path| name_of(path)).collect()))
}

/// Records one take into `path`, and returns its warnings. One that is refused is kept apart, where
/// it neither counts as done nor replaces a good one.
pub fn record(
    instance: &Instance,
    path: &Path,
    is_first: bool,
    channel: Option<usize>,
    control: &Control,
) -> Result<Vec<String>, Failure> {
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder).map_err(|error| Problem::unwritable(error).of(folder))?;
    let signal = if is_first { test_signal() } else { short_signal() };
    let (channels, rate) = measure(instance, &signal.samples, control)?;
    let take = Take::of_channels(channels.clone(), rate, None, channel);
    let kept = match take {
        Ok(_) => path.into(),
        Err(_) => new_file_for(&folder.join("refused"), &name_of(path), "wav")?,
    };
    audio::write(&kept, &channels, rate, Depth::Float32)?;
    Ok(take.map_err(refused(&kept))?.warnings.iter().map(ToString::to_string).collect())
}

pub(super) fn capture(
    home: &Home,
    folder: &Path,
    order: &Order,
    control: &Control,
) -> Result<Finished, Failure> {
    let Method::Cascade(options) = &order.method else {
        return Err("Only a cascade has knobs.".into());
    };
    let content = Content::of_folder(folder)?;
    let read = KnobFolder::read(folder, content, None)?;
    let record = |entry: &Entry| {
        control.check_not_cancelled()?;
        control
            .watcher
            .report(0.0, format!("reading {}", setting_name(&read.knobs, &entry.values)));
        let take = match content {
            Content::Takes => take_of_files(&entry.path, entry.dry.as_deref(), order.channel)?,
            Content::Models => Take::of_model(&ModelFile::load(&entry.path)?.loaded.model)
                .map_err(refused(&entry.path))?,
        };
        Ok(Recorded { values: entry.values.clone(), take })
    };
    let mut takes = read.entries.iter().map(record).collect::<Result<Vec<_>, Failure>>()?;
    let fitted = on_spare_cores(|| knobs::capture(&read.knobs, &takes, options, &control.watcher))?;
    control.check_not_cancelled()?;

    let models = read.entries.iter().filter(|_| content == Content::Models);
    let originals =
        models.map(|entry| ModelFile::load(&entry.path)).collect::<Result<Vec<_>, _>>()?;
    let mut warnings = read.notes.clone();
    warnings.extend(ModelFile::lost_calibration(&originals).map(String::from));
    for ((entry, recorded), score) in read.entries.iter().zip(&takes).zip(&fitted.scores) {
        let of_fit = score.warnings().into_iter().map(String::from);
        let own = of_fit.chain(recorded.take.warnings.iter().map(ToString::to_string));
        warnings.extend(own.map(|warning| format!("{}: {warning}", name_of(&entry.path))));
    }
    let worst = (0..takes.len())
        .max_by(|&a, &b| fitted.scores[a].score.esr.total_cmp(&fitted.scores[b].score.esr))
        .unwrap_or(0);
    let Recorded { values, mut take } = takes.swap_remove(worst);
    if fitted.scores[worst].is_inverted {
        brasa_dsp::measure::scale(&mut take.wet, -1.0);
    }
    let ranges = fitted.model.knobs().iter().map(ToString::to_string);
    let between = match fitted.worst_left_out_esr() {
        Some(esr) => format!("With a take left out, the ESR there is at most {esr:.4}."),
        None => "No take lies between the others, so that is not measured.".into(),
    };
    let notes = vec![
        format!("Knobs: {}.", ranges.collect::<Vec<_>>().join(", ")),
        format!("Shown is the worst take, {}. {between}", setting_name(&read.knobs, &values)),
        format!(
            "One more take would help most at {}.",
            setting_name(&read.knobs, &fitted.next_setting)
        ),
    ];
    let model = fitted.model.set_to_values(&values);
    let validation = score::lined_up(take.validation_pair(|dry| model.play(dry, RATE)));
    let outcome = Outcome {
        captured: Captured::Model(fitted.model),
        provenance: fitted.provenance,
        distortion: None,
    };
    let (saved, gear) = save(home, order, &outcome, &originals)?;
    let (order, score) = (order.clone(), fitted.scores[worst].score);
    Ok(Finished { order, take: take.into(), score, warnings, notes, saved, gear, validation })
}
