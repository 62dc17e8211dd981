//! Benchmarks. Each prints its figures beside a peer's from the same run, and judges its targets.

mod clap_host;
mod convolver;
mod editor;
mod effects;
mod factory;
pub mod memory;
mod nam;
pub mod peer;
mod plugin;
mod practice;
mod rig;
mod sweep;
mod timing;

use anyhow::{Result, ensure};
use brasa_dsp::simd::InstructionSet;

pub use timing::{contender, race};

const RATE: f64 = 48_000.0;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Group {
    Convolver,
    Sweep,
    Nam,
    Factory,
    Rig,
    Effects,
    Practice,
    Plugin,
    Editor,
}

#[derive(clap::Args)]
pub struct Bench {
    /// Which to run; all by default
    groups: Vec<Group>,
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let all = <Group as clap::ValueEnum>::value_variants();
        println!("Times are microseconds per block: 64 frames at 48 kHz, unless stated.");
        println!("Brasa uses {}, unless stated.", common_set().name);
        let mut targets = Targets::default();
        for group in if self.groups.is_empty() { all } else { &self.groups } {
            let run = match group {
                Group::Convolver => convolver::run,
                Group::Sweep => sweep::run,
                Group::Nam => nam::run,
                Group::Factory => factory::run,
                Group::Rig => rig::run,
                Group::Effects => effects::run,
                Group::Practice => practice::run,
                Group::Plugin => plugin::run,
                Group::Editor => editor::run,
            };
            common_set().force(|| run(&mut targets))?;
        }
        println!("\n## Targets\n\n{}", targets.lines.join("\n"));
        ensure!(
            targets.missed == 0,
            "{} of {} targets were missed",
            targets.missed,
            targets.lines.len()
        );
        Ok(())
    }
}

/// AVX2 where there is one, since most laptops have no more.
pub fn common_set() -> InstructionSet {
    let sets = InstructionSet::available();
    *sets.iter().find(|set| set.name == "AVX2").unwrap_or(&sets[0])
}

/// The common set, then any wider one.
fn vector_sets() -> Vec<InstructionSet> {
    let wider =
        InstructionSet::available().into_iter().take_while(|set| set.name != common_set().name);
    [common_set()].into_iter().chain(wider).collect()
}

#[derive(Default)]
struct Targets {
    lines: Vec<String>,
    missed: usize,
}

impl Targets {
    fn at_most(&mut self, what: &str, value: f64, most: f64) {
        let is_met = value <= most;
        let verdict = if is_met { "met   " } else { "MISSED" };
        self.missed += usize::from(!is_met);
        self.lines.push(format!("{verdict} {what}: {value:.3} (at most {most:.3})"));
    }
}

/// Starts a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
