//! `--before BLOCK` and `--after BLOCK`.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail, ensure};
use brasa_dsp::block::classic::{BODY, FIRST_MODEL_KNOB, MODEL, RESPONSE};
use brasa_dsp::block::{Kind, Takes};
use brasa_effects::{KINDS, kind_with_id};
use brasa_formats::AnyFile;
use brasa_formats::body::BodyFile;
use brasa_formats::chain::{BlockFile, BlockPreset};
use brasa_formats::controls;
use brasa_formats::loadout::Cabinet;
use brasa_formats::model::ModelFile;

use crate::knob_options::KnobValue;

#[derive(Clone, Debug, PartialEq)]
pub struct BlockOption {
    /// A kind's id, a file or a built-in name.
    source: PathBuf,
    /// Each knob's name and value.
    knobs: Vec<(String, String)>,
}

impl BlockOption {
    /// A comma with no `=` after it is part of the file's name, or of a number such as 0,5.
    pub fn parse(text: &str) -> Result<Self, std::convert::Infallible> {
        if Path::new(text).is_file() {
            return Ok(Self { source: text.into(), knobs: Vec::new() });
        }
        let mut parts = text.split(',');
        let mut source = parts.next().unwrap_or_default().to_string();
        let mut knobs: Vec<(String, String)> = Vec::new();
        for part in parts {
            match part.split_once('=') {
                Some((name, value)) => knobs.push((name.trim().to_lowercase(), value.into())),
                None => {
                    let unfinished = knobs.last_mut().map_or(&mut source, |(_, value)| value);
                    unfinished.push(',');
                    unfinished.push_str(part);
                }
            }
        }
        Ok(Self { source: source.into(), knobs })
    }

    pub fn source(&self) -> &Path {
        &self.source
    }

    pub fn load(&self, is_raw: bool) -> anyhow::Result<BlockPreset> {
        let mut block = self.usual_block()?;
        if let Some(BlockFile::Response(response)) = &mut block.file {
            if is_raw {
                *response = response.clone().undecoded(&self.source)?;
            }
            for note in response.notes() {
                eprintln!("note: {:?} {note}", self.source);
            }
        }
        for (name, value) in &self.knobs {
            turn(&mut block, name, value).map_err(|error| anyhow!("{:?}: {error}", self.source))?;
        }
        Ok(block)
    }

    fn usual_block(&self) -> anyhow::Result<BlockPreset> {
        let path = &self.source;
        if let Some(kind) = kind_with_id(&path.to_string_lossy().to_lowercase()) {
            ensure!(!needs_file(kind), "{path:?} plays a file. Give that in place of the word.");
            return Ok(BlockPreset::usual(kind, None));
        }
        if path.extension().is_some_and(|extension| extension == BlockPreset::EXTENSION) {
            return Ok(BlockPreset::load(path)?);
        }
        let file = find_file(path)?;
        let kind = match file {
            BlockFile::Body(_) => &BODY,
            BlockFile::Model(_) => &MODEL,
            BlockFile::Response(_) => &RESPONSE,
        };
        Ok(BlockPreset::usual(kind, Some(file)))
    }
}

fn needs_file(kind: &Kind) -> bool {
    [&BODY, &MODEL, &RESPONSE].contains(&kind)
}

/// By its content, or else by a built-in name.
fn find_file(path: &Path) -> anyhow::Result<BlockFile> {
    let error = match brasa_formats::open(path) {
        Ok(AnyFile::Audio(_)) => return Ok(BlockFile::Response(Cabinet::load(path)?)),
        Ok(AnyFile::Model(file)) => return Ok(BlockFile::Model(file)),
        Ok(AnyFile::Body(file)) => return Ok(BlockFile::Body(file)),
        Ok(AnyFile::Preset(_)) => bail!("{path:?} is a whole rig. Give it with --preset."),
        Err(error) => error,
    };
    let built_in = ModelFile::find(path)
        .map(BlockFile::Model)
        .or_else(|_| Cabinet::find(path).map(BlockFile::Response))
        .or_else(|_| BodyFile::find(path).map(BlockFile::Body));
    built_in.map_err(|_| {
        if path.exists() || path.extension().is_some() {
            return error.into();
        }
        let effects = KINDS.iter().filter(|kind| !needs_file(kind));
        let ids: Vec<_> = effects.map(|kind| kind.id).collect();
        anyhow!(
            "{path:?} is no file, built-in name or kind of block. The kinds: {}.",
            ids.join(", ")
        )
    })
}

/// A model's own knobs go by their names and scales, and come first.
fn turn(block: &mut BlockPreset, name: &str, value: &str) -> anyhow::Result<()> {
    let model = block.file.as_ref().and_then(BlockFile::model);
    let own_knobs = model.map_or(&[][..], |file| file.loaded.model.knobs());
    if own_knobs.iter().any(|knob| knob.name.to_lowercase() == name) {
        let knob = KnobValue::parse(&format!("{name}={value}"))
            .map_err(|_| anyhow!("{name} takes a number."))?;
        let (_, place, travel) = knob.find(&[("", own_knobs)])?;
        block.values[FIRST_MODEL_KNOB + place] = travel.into();
        return Ok(());
    }
    let parameters = listed_parameters(block.kind);
    let Some(place) = parameters.iter().position(|parameter| parameter.id == name) else {
        let ids = parameters.iter().map(|parameter| parameter.id);
        let names: Vec<_> = ids.chain(own_knobs.iter().map(|knob| &*knob.name)).collect();
        bail!("there is no knob {name:?}. There are: {}.", names.join(", "));
    };
    block.values[place] = controls::parse_value(&parameters[place], value)
        .map_err(|range| anyhow!("{name} takes {range}."))?;
    Ok(())
}

/// Without those that stand for a model's own knobs.
fn listed_parameters(kind: &Kind) -> &'static [brasa_dsp::block::Parameter] {
    match kind.takes {
        Takes::Model => &kind.parameters[..FIRST_MODEL_KNOB],
        _ => kind.parameters,
    }
}

/// For `--help`.
pub fn kind_list() -> String {
    let mut text = String::from(
        "Add a block before the amps, as often as you like and in the order given. A block is \
         KIND[,knob=value]..., such as echo,time=350,mix=0.3. In place of a kind, give a model, an \
         impulse response, a body or a block's preset, by file or by built-in name.\n",
    );
    for kind in KINDS {
        let heading = match kind.takes {
            _ if !needs_file(kind) => kind.id,
            Takes::Model => "(a model, which also has its own knobs)",
            Takes::Body => "(a body)",
            _ => "(an impulse response)",
        };
        let _ = write!(text, "\n  {heading}");
        for parameter in listed_parameters(kind) {
            let _ = write!(text, "\n    {:15}{}", parameter.id, controls::describe(parameter));
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_may_be_part_of_a_name_or_of_a_number() {
        let knobs = vec![("mix".into(), "0,5".into()), ("level".into(), "-3".into())];
        let wanted = BlockOption { source: "V30, cap.wav".into(), knobs };
        assert_eq!(BlockOption::parse("V30, cap.wav,Mix=0,5, level=-3"), Ok(wanted));
    }
}
