//! One model with knobs from a folder of takes or of models.

use std::path::Path;

use anyhow::bail;
use brasa_capture::Method;
use brasa_capture::cascade::knobs::{self, Fitted, Recorded};
use brasa_capture::take::Take;
use brasa_formats::atomic;
use brasa_formats::knob_folder::{Content, Entry, KnobFolder, setting_name};
use brasa_formats::loadout::name_of;
use brasa_formats::model::ModelFile;
use serde_json::json;

use super::Destination;
use crate::progress;
use crate::report::{Report, esr_text};

impl Destination {
    /// `align` makes a take of each file in `folder`.
    pub fn fill_from_folder(
        self,
        folder: &Path,
        content: Content,
        method: &Method,
        align: impl Fn(&Entry) -> anyhow::Result<Take>,
    ) -> anyhow::Result<()> {
        let Method::Cascade(options) = method else {
            bail!(
                "only a cascade has knobs, so give {folder:?} an output that ends in .brasa, and no --method."
            );
        };
        self.check(method)?;
        // The output may lie in the folder. If it has knobs, it is an earlier result and no input.
        let is_last_result =
            ModelFile::load(&self.output).is_ok_and(|file| !file.loaded.model.knobs().is_empty());
        let read = KnobFolder::read(folder, content, is_last_result.then_some(&self.output))?;
        let inputs = read.entries.iter().flat_map(|entry| entry.dry.iter().chain([&entry.path]));
        atomic::spare_inputs(&self.output, inputs.map(AsRef::as_ref))?;
        for entry in &read.entries {
            eprintln!(
                "{}  is  {:?}",
                setting_name(&read.knobs, &entry.values),
                name_of(&entry.path)
            );
        }
        read.notes.iter().for_each(|note| eprintln!("note: {note}"));

        let record = |entry: &Entry| {
            let take = align(entry)?;
            take.warnings
                .iter()
                .for_each(|warning| eprintln!("warning: {:?}: {warning}", name_of(&entry.path)));
            Ok(Recorded { values: entry.values.clone(), take })
        };
        let takes = read.entries.iter().map(record).collect::<anyhow::Result<Vec<_>>>()?;
        let watcher = progress::stopped_by_ctrl_c(progress::KEEPING_THE_BEST);
        let fitted =
            progress::shown(&watcher, || knobs::capture(&read.knobs, &takes, options, &watcher));
        let models = read.entries.iter().filter(|_| content == Content::Models);
        let originals =
            models.map(|entry| ModelFile::load(&entry.path)).collect::<Result<Vec<_>, _>>()?;
        if let Some(warning) = ModelFile::lost_calibration(&originals) {
            eprintln!("warning: {warning}");
        }
        let file = ModelFile::save_copy(
            &self.output,
            &fitted.model,
            &fitted.provenance,
            &self.credits(originals.first()),
            &originals,
        )?;

        let mut report = Report::default();
        report.text("output", "wrote", &self.output.to_string_lossy());
        report.text("kind", "kind", &file.kind);
        report.knobs(fitted.model.knobs());
        describe(&read, &fitted, &mut report);
        Ok(report.print(self.json)?)
    }
}

fn describe(read: &KnobFolder, fitted: &Fitted, report: &mut Report) {
    let takes = || read.entries.iter().zip(&fitted.scores);
    let data = takes().map(|(entry, take)| {
        json!({ "file": name_of(&entry.path), "values": entry.values, "esr": take.score.esr, "left_out_esr": take.left_out_esr })
    });
    let data: Vec<_> = data.collect();
    for (entry, take) in takes() {
        let left_out = take
            .left_out_esr
            .map_or(String::new(), |esr| format!(", or {} if left out", esr_text(esr)));
        let text = format!(
            "{}: ESR {}{left_out}",
            setting_name(&read.knobs, &entry.values),
            esr_text(take.score.esr)
        );
        report.add("takes", data.clone(), "take", text);
        for warning in take.warnings() {
            eprintln!("warning: {:?}: {warning}", name_of(&entry.path));
        }
    }
    report.rating(fitted.rating());
    if let Some(esr) = fitted.provenance.validation_esr {
        report.esr("validation_esr", "worst take's ESR", esr);
    }
    match fitted.worst_left_out_esr() {
        Some(esr) => report.further_esr("left_out_esr", "worst ESR if left out", esr),
        None => {
            report.text("between", "between takes", "not measured: no take lies between the others")
        }
    }
    let next = setting_name(&read.knobs, &fitted.next_setting);
    report.add("next_setting", fitted.next_setting.clone(), "best to record next", next);
}
