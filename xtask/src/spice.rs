//! Playing the test signal through a netlist in ngspice.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use brasa_capture::RATE;
use brasa_capture::signal::{VERSION, test_signal};
use brasa_capture::take::{Recording, Take};
use brasa_dsp::resample;
use brasa_formats::audio::{self, Depth};

const STEP_RATE: f64 = 4.0 * RATE;

/// A take of `assets/circuits/NAME.cir`, between its nodes `in` and `out`, with 1 V as full scale.
/// It takes minutes, so it is kept in the target folder until the netlist changes.
pub fn take(name: &str) -> Result<Take> {
    let circuits = Path::new("assets/circuits");
    let netlist = fs::read_to_string(circuits.join(name).with_extension("cir"))?
        .replace(".include valves.lib", &fs::read_to_string(circuits.join("valves.lib"))?);
    let mut hasher = DefaultHasher::new();
    (&netlist, VERSION).hash(&mut hasher);
    let folder = crate::bundle::target_folder()?.join("takes");
    let kept = folder.join(format!("{name}-{:x}.wav", hasher.finish()));
    if !kept.exists() {
        eprintln!("Simulating {name}.");
        fs::create_dir_all(&folder)?;
        audio::write(&kept, &[simulate(&netlist, &test_signal().samples)?], RATE, Depth::Float32)?;
    }
    Ok(Take::of_signal(&Recording::new(audio::read(&kept)?.channels, RATE))?)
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
    crate::run(ngspice.stdout(Stdio::null()).stderr(Stdio::null()))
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
