use std::io::Write;

use brasa_formats::factory::{GearType, Listed};
use brasa_formats::home::Home;
use brasa_formats::setlists::{Library, Source};
use brasa_formats::{factory, printable};
use serde_json::{Value, json};

/// List the presets with their MIDI program numbers, the setlists, and the built-in gear
#[derive(clap::Args)]
pub struct Presets {
    /// List only what is built in, as JSON: each item's name, type, style and description
    #[arg(long)]
    json: bool,
}

fn built_in_json() -> Value {
    let describe = |listed: Listed| {
        json!({
            "name": listed.name,
            "type": listed.gear_type.id(),
            "style": listed.style.name().to_lowercase(),
            "description": listed.description,
        })
    };
    let all = GearType::ALL.into_iter().flat_map(factory::listed);
    json!({ "built_in": all.map(describe).collect::<Vec<_>>() })
}

impl Presets {
    pub fn run(self) -> anyhow::Result<()> {
        let (home, mut output) = (Home::usual(), std::io::stdout().lock());
        if self.json {
            return Ok(writeln!(output, "{:#}", built_in_json())?);
        }
        if let Some(repair) = Library::repair(&home) {
            eprintln!("warning: {repair}");
        }
        let library = Library::load(&home)?;
        let (mut built_in, mut own) = (Vec::new(), Vec::new());
        for (number, entry) in library.entries() {
            let list = if let Source::Factory(_) = entry.source { &mut built_in } else { &mut own };
            list.push(format!("{number:3}  {}", entry.name));
        }
        let mut lists = vec![
            ("Factory presets".to_owned(), built_in),
            (format!("Your presets, in {}", home.presets().display()), own),
        ];
        let song = |(program, &preset): (&u8, &usize)| match library.entry(preset) {
            Some(entry) if entry.source != Source::Deleted => {
                format!("{program:3}  {}", entry.name)
            }
            _ => format!("{program:3}  (deleted)"),
        };
        for (name, setlist) in &library.setlists {
            let title = format!("Setlist \"{}\"", printable(name));
            lists.push((title, setlist.iter().map(song).collect()));
        }
        for gear_type in [GearType::Amp, GearType::Pedal, GearType::Cabinet] {
            let line = |listed: Listed| format!("{:22}{}", listed.name, listed.description);
            let lines = factory::listed(gear_type).into_iter().map(line).collect();
            lists.push((format!("Built-in {}s", gear_type.id()), lines));
        }
        for (title, lines) in lists {
            writeln!(output, "{title}:")?;
            lines.iter().try_for_each(|line| writeln!(output, "  {line}"))?;
        }
        Ok(())
    }
}
