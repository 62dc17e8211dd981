//! From `brasa signal` to a model that plays, and the commands that look at the result.

use brasa_dsp::Processor;
use brasa_dsp::filter::{Chain, Section};
use brasa_dsp::measure::{aligned_error_ratio, error_ratio};
use brasa_dsp::model::nam::examples;
use brasa_dsp::model::{Blocks, Calibration, Model, Provenance, Slot};
use brasa_formats::loadout::Loadout;
use brasa_formats::model::ModelFile;
use serde_json::Value;

use crate::clap_host::{Host, Ports};
use crate::plugin::{DEFAULT_STAGES, state_with};
use crate::{Folder, RATE, guitar, sample};

fn cubic(dry: &[f32]) -> Vec<f32> {
    dry.iter().map(|x| 0.4 * x * x * x - x).collect()
}

impl Folder {
    /// Records the test signal through `device` into take.wav.
    pub fn record(&self, device: impl Fn(&[f32]) -> Vec<f32>) {
        self.run("signal signal.wav");
        self.write(
            "take.wav",
            &[device(&[&[0.0; 4800], &self.read("signal.wav")[0][..]].concat())],
        );
    }

    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{words} --json")).0).unwrap()
    }

    /// The model in the amp slot of a saved and reopened project, against `brasa render`.
    pub fn assert_plugin_plays(&self, model: &str) {
        let (dry, mut loadout) = (guitar(20_000), Loadout::default());
        self.write("in.wav", &[&dry]);
        self.run(&format!("render in.wav out.wav {DEFAULT_STAGES} --model {model}"));
        loadout.models[Slot::Amp as usize] = Some(ModelFile::load(&self.path(model)).unwrap());
        let (mut first, mut second) =
            (Host::new(Ports::Mono, RATE), Host::new(Ports::Stereo, RATE));
        first.load(&state_with(&loadout));
        second.load(&first.save());
        assert!(error_ratio(&self.read("out.wav")[0], &second.play(&dry)) < 1e-9);
    }
}

#[test]
fn slow_a_sweep_capture_keeps_gain_and_polarity_and_plays_in_the_plugin() {
    let (folder, dry) = (Folder::new(), guitar(50_000));
    folder.record(cubic);
    let report =
        folder.json("capture take.wav -o m.brasa --method volterra --order 3 --author Ana");
    assert!(report["validation_esr"].as_f64().unwrap() < 1e-3);
    assert!((report["delay_s"].as_f64().unwrap() - 0.1).abs() < 1e-4);
    let info = folder.json("info m.brasa");
    assert_eq!(
        [&info["name"], &info["author"], &info["kind"]],
        ["m", "Ana", "Volterra, 3 kernels"]
    );

    folder.write("in.wav", &[&dry]);
    folder.run("render in.wav raw.wav --model m.brasa --raw");
    assert!(aligned_error_ratio(&cubic(&dry), &folder.read("raw.wav")[0]) < 1e-3);
    assert_eq!(folder.json("compare in.wav raw.wav")["inverted"], true);
    folder.assert_plugin_plays("m.brasa");

    folder.run("plot in.wav raw.wav m.brasa -o plot.png");
    assert!(std::fs::read(folder.path("plot.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_plain_sweep_gives_a_response_for_a_hardware_loader() {
    let folder = Folder::new();
    folder.run("signal sweep.wav --sweep log --seconds 2");
    folder.run("render sweep.wav take.wav --ir 2x12");
    folder.run("capture take.wav --dry sweep.wav -o ir.wav --method ir --bits 24 --length 200 --rate 44100");
    let info = folder.json("info ir.wav");
    assert!(info["kind"] == "WAV, 24-bit integer" && info["frames"] == 8820);
    assert!((-0.2..0.0).contains(&info["peak_db"].as_f64().unwrap()));
    assert!(
        folder
            .refused("capture take.wav --dry sweep.wav -o m --method volterra")
            .contains("no sweep")
    );
}

#[test]
fn slow_a_quick_cascade_follows_a_two_stage_amp_and_plays_in_the_plugin() {
    let amp = |dry: &[f32]| {
        let mut samples = dry.to_vec();
        for (gain, bias, low, high) in [(9.0f32, 0.4f32, 200.0, 7000.0), (4.0, -0.2, 60.0, 5000.0)]
        {
            samples.iter_mut().for_each(|x| *x = 0.4 * ((gain * *x + bias).tanh() - bias.tanh()));
            let coupling = Section::zero_pole(0.0, std::f64::consts::TAU * low, RATE);
            Chain::new([coupling, Section::low_pass(high, RATE)]).process(&mut samples);
        }
        samples
    };
    let (folder, dry) = (Folder::new(), guitar(200_000));
    folder.record(amp);
    assert!(
        folder.json("capture take.wav -o amp.brasa --quick")["validation_esr"].as_f64().unwrap()
            < 5e-3
    );
    folder.write("in.wav", &[&dry]);
    folder.run("render in.wav raw.wav --model amp.brasa --raw");
    assert!(aligned_error_ratio(&amp(&dry), &folder.read("raw.wav")[0]) < 5e-3);
    folder.assert_plugin_plays("amp.brasa");
}

#[test]
fn slow_a_nam_converts_to_a_cascade_that_keeps_its_credits_and_levels() {
    let folder = Folder::new();
    let metadata = r#"{"metadata":{"modeled_by":"Ana","input_level_dbu":9,"output_level_dbu":2},"#;
    let nam = examples::wavenet(4, [&[1, 2], &[1]], examples::TANH).replacen('{', metadata, 1);
    std::fs::write(folder.path("amp.nam"), nam).unwrap();
    assert!(
        folder.json("convert amp.nam -o amp.brasa --quick")["validation_esr"].as_f64().unwrap()
            < 0.01
    );
    assert_eq!(folder.json("info amp.brasa")["author"], "Ana");
    let copy = ModelFile::load(&folder.path("amp.brasa")).unwrap();
    assert_eq!(copy.loaded.calibration(1.0), Calibration::new(Some(9.0), Some(2.0)));
}

#[test]
fn slow_a_model_becomes_a_nam_that_nam_rs_plays_the_same() {
    let (folder, dry) = (Folder::new(), [vec![0.0; 8000], guitar(40_000)].concat());
    let metadata = r#"{"metadata":{"gear_make":"Acme","gear_model":"One","input_level_dbu":9},"#;
    let nam = examples::wavenet(4, [&[1, 2], &[1]], examples::TANH).replacen('{', metadata, 1);
    std::fs::write(folder.path("amp.nam"), nam).unwrap();
    let options = "--quick --author Ana --gear-type amp_cab --output-dbu -3";
    let report = folder.json(&format!("convert amp.nam -o small.nam {options}"));
    let text = std::fs::read_to_string(folder.path("small.nam")).unwrap();
    let file: Value = serde_json::from_str(&text).unwrap();
    let stated = |key: &str| file["metadata"][key].to_string();
    assert_eq!(
        [
            "name",
            "modeled_by",
            "gear_make",
            "gear_model",
            "gear_type",
            "input_level_dbu",
            "output_level_dbu"
        ]
        .map(stated)
        .join(" "),
        r#""small" "Ana" "Acme" "One" "amp_cab" 9.0 -3.0"#
    );
    assert_eq!(folder.json("info small.nam")["validation_esr"], report["validation_esr"]);
    assert!(report["lite_esr"].as_f64().unwrap() < 0.01, "{report}");

    folder.write("in.wav", &[&dry]);
    for (quality, weights) in [(0, 1871), (1, 12_146)] {
        let size = &file["config"]["submodels"][quality]["model"];
        assert_eq!(size["weights"].as_array().unwrap().len(), weights);
        let (peer, mut wanted) =
            (nam_rs::NamModel::from_json_str(&size.to_string()).unwrap(), dry.clone());
        nam_rs::Model::from_nam(&peer).unwrap().process_buffer(&mut wanted);
        folder.run(&format!("render in.wav out.wav --model small.nam --raw --quality {quality}"));
        assert!(error_ratio(&wanted[8000..], &folder.read("out.wav")[0][8000..]) < 1e-9);
    }
}

#[test]
fn options_that_do_not_fit_the_output_are_named_before_the_fit() {
    let folder = Folder::new();
    folder.write("take.wav", &[guitar(1000)]);
    for (words, cause) in [
        ("-o a.brasa --method nam", ".nam file"),
        ("-o a.NAM --method cascade", ".brasa file"),
        ("-o a.wav", "cascade makes a .brasa file"),
        ("-o a.brasa --method ir", "ir makes a .wav file"),
        ("-o a.brasa --size lite", "--size"),
        ("-o a.brasa --input-dbu 12", "--input-dbu"),
        ("-o a.wav --method ir --quick", "--quick"),
        ("-o a.nam --order 3", "--order"),
    ] {
        assert!(folder.refused(&format!("capture take.wav {words}")).contains(cause), "{words}");
    }
}

#[test]
fn slow_a_pack_becomes_one_model_whose_knob_plays_between_its_files() {
    let (folder, dry) = (Folder::new(), guitar(60_000));
    std::fs::create_dir(folder.path("pack")).unwrap();
    let amp = |gain: f32| {
        let curve = [0.3, (0.35 * gain).exp(), 0.0];
        Model::WienerHammerstein(Blocks {
            rate: RATE,
            before: vec![1.0],
            curve,
            after: vec![0.5, 0.5],
        })
    };
    let provenance = Provenance { rate: RATE, ..Provenance::default() };
    for gain in [1, 5, 9] {
        let path = folder.path(&format!("pack/Amp G{gain} B5.brasa"));
        ModelFile::save(&path, &amp(gain as f32), &provenance, &Default::default()).unwrap();
    }
    let (report, notes) = folder.run("convert pack -o amp.brasa --quick");
    assert!(
        report.contains("gain 1 to 9")
            && report.contains("if left out")
            && notes.contains("bass never moves")
    );
    folder.write("in.wav", &[&dry]);
    folder.run("render in.wav out.wav --model amp.brasa --raw --knob Gain=7");
    let error = brasa_capture::score::esr(&amp(7.0).play(&dry, RATE), &folder.read("out.wav")[0]);
    // The nearest file is 6 dB of gain away.
    assert!(error < 0.001, "{error} {report}");
    assert!(report.contains("predicted sound") && report.contains("best to record next"));
    assert!(
        folder.refused("render in.wav out.wav --model amp.brasa --knob gain=10").contains("1 to 9")
    );
    assert!(
        folder
            .refused("render in.wav out.wav --model amp.brasa --knob bass=1")
            .contains("are: gain")
    );
    folder.assert_plugin_plays("amp.brasa");
}

#[test]
fn slow_a_pack_keeps_its_calibration_and_its_reversed_file_is_named() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("pack")).unwrap();
    for (gain, weight) in [(1, 0.2), (5, -0.4), (9, 0.8)] {
        let nam = serde_json::json!({
            "version": "0.5.4",
            "architecture": "Linear",
            "config": { "receptive_field": 1 },
            "weights": [weight],
            "metadata": { "input_level_dbu": 11, "output_level_dbu": 7 },
        });
        std::fs::write(folder.path(&format!("pack/G{gain}.nam")), nam.to_string()).unwrap();
    }
    let (_, notes) = folder.run("convert pack -o boost.brasa --quick");
    let reversed: Vec<&str> = notes.lines().filter(|line| line.contains("polarity")).collect();
    assert!(matches!(reversed[..], [line] if line.contains("G5")), "{notes}");
    let copy = ModelFile::load(&folder.path("boost.brasa")).unwrap();
    assert!(copy.validation_esr().unwrap() < 0.01);
    assert_eq!(copy.loaded.calibration(1.0), Calibration::new(Some(11.0), Some(7.0)));
}

/// Each sample holds what is, for a quiet signal, a plain gain of one half.
#[test]
fn every_model_format_that_was_released_still_plays() {
    let folder = Folder::new();
    let dry: Vec<f32> = guitar(20_000).iter().map(|x| 0.01 * x).collect();
    let wanted: Vec<f32> = dry.iter().map(|x| 0.5 * x).collect();
    let samples: Vec<_> = std::fs::read_dir(sample("models")).unwrap().flatten().collect();
    assert!(!samples.is_empty());
    for entry in samples {
        let file = ModelFile::load(&entry.path()).unwrap();
        if file.kind.starts_with("circuit") {
            // No circuit is a wire. This one is an overdrive, which lifts a quiet guitar.
            assert!(
                brasa_dsp::measure::rms(&file.loaded.model.play(&dry, RATE))
                    > brasa_dsp::measure::rms(&dry)
            );
            continue;
        }
        assert_eq!(file.credits.gear, "a wire");
        let error = aligned_error_ratio(&wanted, &file.loaded.model.play(&dry, RATE));
        assert!(error < 1e-3, "{entry:?}: {error}");
    }

    let text = std::fs::read_to_string(sample("models/volterra-1.brasa")).unwrap();
    for (cause, content) in [
        ("newer Brasa", text.replace("\"version\": 1", "\"version\": 4")),
        ("cut short", text[..text.len() / 2].into()),
        ("damaged", text.replace("\"eJ", "\"eJx")),
        ("limit", text.clone() + &" ".repeat(40 << 20)),
    ] {
        std::fs::write(folder.path("bad.brasa"), content).unwrap();
        let message = folder.refused("info bad.brasa");
        assert!(message.contains("bad.brasa") && message.contains(cause), "{message}");
    }
    let offline = ModelFile::load(&sample("models/pitch-shift-1.brasa")).unwrap().for_live_use();
    assert!(offline.is_err_and(|error| error.to_string().contains("offline only")));
}
