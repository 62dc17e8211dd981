//! What releases have promised: the same parameters, and the same sound from the same preset.
//!
//! tests/golden/README.md says how these files were made, and when one may change.

use std::path::{Path, PathBuf};

use brasa_dsp::measure::error_ratio;
use brasa_dsp::settings::{Control, Range};
use brasa_formats::preset::EXTENSION;
use brasa_formats::{audio, factory};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};

use crate::clap_host::{Host, Ports};
use crate::plugin::state_of;
use crate::{Folder, RATE};

/// The renders have 16 bits, whose rounding alone comes to about a hundredth of this.
const HIGHEST_ESR: f64 = 1e-6;

fn golden(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/golden").join(name)
}

fn describe(range: Range) -> String {
    match range {
        Range::Switch => "switch".into(),
        Range::Choice(names) => names.join("|"),
        Range::Linear(low, high) => format!("linear {low} {high}"),
        Range::Logarithmic(low, high) => format!("logarithmic {low} {high}"),
    }
}

/// A line for each parameter: what its control is, and what a CLAP host is told.
fn parameter_table() -> Vec<String> {
    let mut host = Host::new(Ports::Stereo, RATE);
    let handle = host.instance.plugin_handle();
    let params: PluginParams = handle.get_extension().unwrap();
    assert_eq!(params.count(&handle) as usize, Control::ALL.len());
    let line = |(place, control): (usize, &Control)| {
        let mut buffer = ParamInfoBuffer::new();
        let info = params.get_info(&handle, place as u32, &mut buffer).unwrap();
        let is_stepped = info.flags.contains(ParamInfoFlags::IS_STEPPED);
        let steps = if is_stepped { info.max_value - info.min_value } else { 0.0 };
        let spec = control.spec();
        format!(
            "{place}\t{}\t{}\t{}\t{}\t{steps}\t{:.5}",
            spec.id,
            info.id.get(),
            describe(spec.range),
            spec.default,
            info.default_value,
        )
    };
    Control::ALL.iter().enumerate().map(line).collect()
}

#[test]
fn every_parameter_has_its_place_id_range_default_and_steps() {
    let text = std::fs::read_to_string(golden("parameters.tsv")).unwrap();
    let promised: Vec<&str> = text.lines().skip(1).collect();
    let table = parameter_table();
    for (place, promised) in promised.iter().enumerate() {
        assert_eq!(table.get(place).map(String::as_str), Some(*promised));
    }
    let new = table[promised.len()..].join("\n");
    assert!(new.is_empty(), "add these lines to parameters.tsv:\n{new}\n");
}

fn assert_sounds_like(render: &Path, played: &[Vec<f32>]) {
    let wanted = audio::read(render).unwrap().channels;
    for (wanted, played) in wanted.iter().zip(played) {
        let esr = error_ratio(wanted, played);
        assert!(played.len() == wanted.len() && esr < HIGHEST_ESR, "{render:?}: ESR {esr:e}");
    }
}

#[test]
fn every_factory_preset_sounds_as_its_render() {
    let folder = Folder::new();
    std::fs::copy(golden("input.flac"), folder.path("in.flac")).unwrap();
    for name in factory::preset_names() {
        let mut render = folder.command("render in.flac out.wav --preset");
        assert!(render.arg(name).status().unwrap().success());
        assert_sounds_like(&golden(&format!("factory/{name}.flac")), &folder.read("out.wav"));
    }
}

#[test]
fn what_a_release_stored_sounds_as_it_did_in_the_plugin_and_after_another_save() {
    let input = audio::read(&golden("input.flac")).unwrap().channels.remove(0);
    let play = |host: &mut Host| {
        let blocks: Vec<_> = input.chunks(1024).map(|block| host.process([block; 2])).collect();
        [0, 1].map(|side| blocks.iter().flat_map(|block| block[side].clone()).collect())
    };
    let files = std::fs::read_dir(golden("stored")).unwrap().map(|entry| entry.unwrap().path());
    let presets: Vec<_> = files.filter(|path| path.extension().unwrap() == EXTENSION).collect();
    assert!(presets.len() >= 6);
    for path in presets {
        let mut state = state_of(&brasa_formats::preset::Preset::load(&path).unwrap());
        for _ in 0..2 {
            let mut host = Host::new(Ports::MonoToStereo, RATE);
            host.load(&state);
            assert_sounds_like(&path.with_extension("flac"), &play(&mut host));
            state = host.save();
        }
    }
}
