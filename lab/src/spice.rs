//! Playing audio through the netlists of `assets/circuits` in ngspice.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use brasa_capture::RATE;
use brasa_capture::signal::test_signal;
use brasa_capture::take::{Recording, Take};
use brasa_dsp::resample;
use brasa_formats::audio::{self, Depth};

const STEP_RATE: f64 = 4.0 * RATE;

/// A netlist between its nodes `in` and `out`, with 1 V as full scale.
pub struct Circuit {
    name: String,
    /// The names on its `.param` line, and the values there.
    pub knobs: Vec<String>,
    pub usual_values: Vec<f32>,
    /// What follows that line.
    parts: String,
}

impl Circuit {
    pub fn read(name: &str) -> Result<Self> {
        let read = |file: &str| fs::read_to_string(Path::new("assets/circuits").join(file));
        let mut netlist = read(&format!("{name}.cir"))?;
        for library in ["pots.lib", "valves.lib"] {
            netlist = netlist.replace(&format!(".include {library}"), &read(library)?);
        }
        let (knobs, parts) = netlist
            .split_once("\n.param ")
            .and_then(|(_, rest)| rest.split_once('\n'))
            .with_context(|| format!("{name} has no .param line"))?;
        let knob = |word: &str| {
            let (name, value) = word.split_once('=')?;
            Some((name.to_owned(), value.parse::<f32>().ok()?))
        };
        let knobs: Option<_> = knobs.split(' ').map(knob).collect();
        let (knobs, usual_values) = knobs.with_context(|| format!("{name} has a bad .param"))?;
        // Comments are left out, so that rewording one keeps the cached simulations valid.
        let parts = parts.lines().filter(|line| !line.starts_with('*')).collect::<Vec<_>>();
        Ok(Self { name: name.into(), knobs, usual_values, parts: parts.join("\n") })
    }

    /// Like `gain=3 bass=7.5`.
    pub fn setting(&self, values: &[f32]) -> String {
        let words = self.knobs.iter().zip(values).map(|(knob, value)| format!("{knob}={value}"));
        words.collect::<Vec<_>>().join(" ")
    }

    /// Simulation is slower than real time, so each result is cached in the target folder, by a
    /// hash of the netlist and the input.
    pub fn play(&self, values: &[f32], dry: &[f32]) -> Result<Recording> {
        let netlist = format!("* {}\n.param {}\n{}", self.name, self.setting(values), self.parts);
        let mut hasher = DefaultHasher::new();
        netlist.hash(&mut hasher);
        dry.iter().for_each(|sample| sample.to_bits().hash(&mut hasher));
        let folder = xtask::bundle::target_folder()?.join("takes");
        let kept = folder.join(format!("{}-{:x}.wav", self.name, hasher.finish()));
        if !kept.exists() {
            eprintln!("Simulating {} at {}.", self.name, self.setting(values));
            fs::create_dir_all(&folder)?;
            audio::write(&kept, &[simulate(&netlist, dry)?], RATE, Depth::Float32)?;
        }
        Ok(Recording::new(audio::read(&kept)?.channels, RATE))
    }

    /// Of the test signal.
    pub fn take(&self, values: &[f32]) -> Result<Take> {
        Ok(Take::of_signal(&self.play(values, &test_signal().samples)?)?)
    }
}

/// The test signal through a circuit at its usual setting.
pub fn take(name: &str) -> Result<Take> {
    let circuit = Circuit::read(name)?;
    circuit.take(&circuit.usual_values)
}

fn simulate(netlist: &str, dry: &[f32]) -> Result<Vec<f32>> {
    let (folder, source) = (tempfile::tempdir()?, resample::signal(dry, RATE, STEP_RATE));
    let mut points = BufWriter::new(fs::File::create(folder.path().join("source.txt"))?);
    for (index, volts) in source.iter().enumerate() {
        writeln!(points, "{:.10} {volts:e}", index as f64 / STEP_RATE)?;
    }
    points.flush()?;
    let (step, end) = (1.0 / STEP_RATE, source.len() as f64 / STEP_RATE);
    // The solver shortens its steps at every edge by itself.
    let longest_step = 2.0 * step;
    let bench = format!(
        "{netlist}\nASOURCE %v([in]) played\n\
         .model played filesource(file=\"source.txt\" amploffset=[0] amplscale=[1])\n\
         .options method=gear trtol=7 xtrtol=7\n.save v(out)\n.tran {step} {end} 0 {longest_step}\n.end\n"
    );
    fs::write(folder.path().join("bench.cir"), bench)?;
    let mut ngspice = Command::new("ngspice");
    ngspice.args(["-b", "-r", "result.raw", "bench.cir"]).current_dir(&folder);
    xtask::run(ngspice.stdout(Stdio::null()).stderr(Stdio::null()))
        .context("is ngspice installed?")?;

    // After a text header come pairs of time and voltage, at the solver's own uneven steps.
    let raw = fs::read(folder.path().join("result.raw"))?;
    let body = raw
        .windows(8)
        .position(|bytes| bytes == b"Binary:\n")
        .context("ngspice wrote no result")?
        + 8;
    let numbers: Vec<f64> =
        raw[body..].as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect();
    let mut wet = Vec::with_capacity(source.len());
    for pair in numbers.as_chunks::<2>().0.windows(2) {
        let ([from_s, from], [to_s, to]) = (pair[0], pair[1]);
        while (wet.len() as f64 * step) < to_s {
            wet.push(
                (from + (to - from) * (wet.len() as f64 * step - from_s) / (to_s - from_s)) as f32,
            );
        }
    }
    Ok(resample::signal(&wet, STEP_RATE, RATE))
}
