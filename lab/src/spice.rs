//! Playing audio through the netlists of `assets/circuits` in ngspice.

use std::collections::HashMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use brasa_capture::RATE;
use brasa_capture::signal::test_signal;
use brasa_capture::take::{Recording, Take};
use brasa_dsp::resample;
use brasa_formats::audio::{self, Depth};

const SOURCE_RATE: f64 = 4.0 * RATE;
/// The solver's uneven steps are read off at this rate, so that no edge between them aliases.
const READING_RATE: f64 = 16.0 * RATE;

/// How a netlist is driven.
#[derive(Clone, Copy, Debug)]
pub struct Bench {
    /// What full scale stands for.
    pub input_volts: f64,
    pub output_volts: f64,
    /// The solver shortens its steps at every edge by itself.
    pub longest_step_s: f64,
}

impl Bench {
    pub const USUAL: Self =
        Self { input_volts: 1.0, output_volts: 1.0, longest_step_s: 2.0 / SOURCE_RATE };
}

/// A circuit between its nodes `in` and `out`.
pub struct Netlist {
    pub name: String,
    /// The names on its first `.param` line, and the values there.
    pub knobs: Vec<String>,
    pub usual_values: Vec<f32>,
    /// What follows that line.
    pub parts: String,
    pub bench: Bench,
}

fn path_of(file: &str) -> PathBuf {
    Path::new("assets/circuits").join(file)
}

pub fn has(name: &str) -> bool {
    path_of(name).with_extension("cir").exists()
}

/// With what it includes. Comments are left out, so that rewording one keeps the cache valid.
fn lines_of(file: &str) -> Result<Vec<String>> {
    let text = fs::read_to_string(path_of(file)).with_context(|| format!("cannot read {file}"))?;
    let mut lines = Vec::new();
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('*')) {
        match line.strip_prefix(".include ") {
            Some(included) => lines.extend(lines_of(included)?),
            None => lines.push(line.into()),
        }
    }
    Ok(lines)
}

impl Netlist {
    pub fn read(name: &str) -> Result<Self> {
        let lines = lines_of(&format!("{name}.cir"))?;
        let knob = |word: &str| {
            let (name, value) = word.split_once('=')?;
            Some((name.to_owned(), value.parse::<f32>().ok()?))
        };
        let knobs = lines.first().and_then(|line| line.strip_prefix(".param "));
        let knobs: Option<_> = knobs.and_then(|knobs| knobs.split(' ').map(knob).collect());
        let (knobs, usual_values) =
            knobs.with_context(|| format!("{name} does not start with its knobs' .param"))?;
        let parts = lines[1..].join("\n");
        Ok(Self { name: name.into(), knobs, usual_values, parts, bench: Bench::USUAL })
    }

    /// Like `gain=3 bass=7.5`.
    fn setting(&self, values: &[f32]) -> String {
        let words = self.knobs.iter().zip(values).map(|(knob, value)| format!("{knob}={value}"));
        words.collect::<Vec<_>>().join(" ")
    }

    fn text(&self, values: &[f32]) -> String {
        format!("* {}\n.param {}\n{}", self.name, self.setting(values), self.parts)
    }

    /// Each node's voltage with no input.
    pub fn rest_volts(&self) -> Result<HashMap<String, f64>> {
        let deck =
            self.text(&self.usual_values) + "\nVIN in 0 0\n.options reltol=1e-6\n.op\n.end\n";
        let (header, numbers) = run(&deck, tempfile::tempdir()?.path())?;
        let variables = header.rsplit("Variables:\n").next().unwrap_or_default().lines();
        let node = |(variable, volts): (&str, f64)| {
            let name = variable.split_whitespace().nth(1)?.strip_prefix("v(")?.strip_suffix(')')?;
            Some((name.to_owned(), volts))
        };
        Ok(variables.zip(numbers).filter_map(node).collect())
    }

    /// Simulation is slower than real time, so each result is cached in the target folder, by a
    /// hash of the netlist and the input.
    pub fn play(&self, values: &[f32], dry: &[f32]) -> Result<Recording> {
        let netlist = self.text(values);
        let mut hasher = DefaultHasher::new();
        format!("{netlist}{:?}", self.bench).hash(&mut hasher);
        dry.iter().for_each(|sample| sample.to_bits().hash(&mut hasher));
        let folder = xtask::bundle::target_folder()?.join("takes");
        let kept = folder.join(format!("{}-{:x}.wav", self.name, hasher.finish()));
        if !kept.exists() {
            eprintln!("Simulating {} at {}.", self.name, self.setting(values));
            fs::create_dir_all(&folder)?;
            audio::write(&kept, &[simulate(&netlist, self.bench, dry)?], RATE, Depth::Float32)?;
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
    let netlist = Netlist::read(name)?;
    netlist.take(&netlist.usual_values)
}

/// The text header of ngspice's result, and the numbers after it.
fn run(deck: &str, folder: &Path) -> Result<(String, Vec<f64>)> {
    fs::write(folder.join("bench.cir"), deck)?;
    let mut ngspice = Command::new("ngspice");
    ngspice.args(["-b", "-r", "result.raw", "bench.cir"]).current_dir(folder);
    xtask::run(ngspice.stdout(Stdio::null()).stderr(Stdio::null()))
        .context("is ngspice installed?")?;
    let raw = fs::read(folder.join("result.raw"))?;
    let end = raw.windows(8).position(|bytes| bytes == b"Binary:\n");
    let (header, body) = raw.split_at(end.context("ngspice wrote no result")?);
    let numbers = body[8..].as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes));
    Ok((String::from_utf8_lossy(header).into(), numbers.collect()))
}

fn simulate(netlist: &str, bench: Bench, dry: &[f32]) -> Result<Vec<f32>> {
    let (folder, source) = (tempfile::tempdir()?, resample::signal(dry, RATE, SOURCE_RATE));
    let mut points = BufWriter::new(fs::File::create(folder.path().join("source.txt"))?);
    for (index, sample) in source.iter().enumerate() {
        // The circuit starts from its voltages at rest, and so from no input.
        let sample = if index == 0 { 0.0 } else { *sample };
        writeln!(points, "{:.10} {sample:e}", index as f64 / SOURCE_RATE)?;
    }
    points.flush()?;
    let Bench { input_volts, output_volts, longest_step_s } = bench;
    let (step, end) = (1.0 / SOURCE_RATE, source.len() as f64 / SOURCE_RATE);
    let deck = format!(
        "{netlist}\nASOURCE %v([in]) played\n\
         .model played filesource(file=\"source.txt\" amploffset=[0] amplscale=[{input_volts}])\n\
         .options method=gear trtol=7 xtrtol=7\n.save v(out)\n\
         .tran {step} {end} 0 {longest_step_s}\n.end\n"
    );

    // The numbers are pairs of time and voltage, at the solver's own uneven steps.
    let (_, numbers) = run(&deck, folder.path())?;
    let mut wet = Vec::new();
    for pair in numbers.as_chunks::<2>().0.windows(2) {
        let ([from_s, from], [to_s, to]) = (pair[0], pair[1]);
        while (wet.len() as f64 / READING_RATE) < to_s {
            let share = (wet.len() as f64 / READING_RATE - from_s) / (to_s - from_s);
            wet.push(((from + share * (to - from)) / output_volts) as f32);
        }
    }
    let mut wet = resample::signal(&wet, READING_RATE, RATE);
    wet.resize(dry.len(), 0.0);
    Ok(wet)
}
