//! The editor's frames, from input to triangles. The graphics card's share is not in them.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use xtask::bundle;

use super::{Targets, table};

pub fn run(targets: &mut Targets) -> Result<()> {
    let program = bundle::build("brasa-editor-bench", "brasa-plugin/bench")?;
    let home = tempfile::tempdir()?;
    for index in 0..20_000 {
        let (speaker, microphone) =
            (["V30", "G12M"][index % 2], ["SM57", "R121", "MD421"][index % 3]);
        // Half lie in one folder, and half in a hundred below it.
        let below = if index < 10_000 { String::new() } else { format!("Pack {}", index % 100) };
        let folder = home.path().join("cabinets").join(below);
        std::fs::create_dir_all(&folder)?;
        std::fs::write(
            folder.join(format!("A long name 4x12 {speaker} {microphone} Cap {index}.wav")),
            "",
        )?;
    }
    let output = Command::new(program).arg(home.path()).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    table("The editor, microseconds per frame", &["page", "mean", "99%", "worst"]);
    for line in String::from_utf8(output.stdout)?.lines() {
        let (page, times) = line.split_once('\t').context("a line has no times")?;
        let mut times: Vec<f64> = serde_json::from_str(times)?;
        times.sort_by(f64::total_cmp);
        let mean = times.iter().sum::<f64>() / times.len() as f64;
        let [nearly_all, worst] = [99, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
        println!("| {page} | {mean:.0} | {nearly_all:.0} | {worst:.0} |");
        targets.at_most(&format!("{page}: ms per frame"), mean / 1e3, 2.0);
        targets.at_most(&format!("{page}: worst frame, of one at 60 Hz"), worst * 60e-6, 1.0);
    }
    Ok(())
}
