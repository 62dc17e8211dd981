use std::io::Write;

use brasa_formats::home::Home;
use brasa_formats::setlists::{Library, Source};
use brasa_formats::{factory, printable};

/// List the presets with their MIDI program numbers, the setlists, and the built-in models
#[derive(clap::Args)]
pub struct Presets;

impl Presets {
    pub fn run(self) -> anyhow::Result<()> {
        let (home, mut output) = (Home::usual(), std::io::stdout().lock());
        let Library { presets, setlists } = Library::load(&home)?;
        let line = |program: usize, preset: usize| match presets.get(preset) {
            Some(entry) if entry.source != Source::Deleted => {
                format!("{program:3}  {}", entry.name)
            }
            _ => format!("{program:3}  (deleted)"),
        };
        let built_in = factory::preset_names().count();
        let own =
            (built_in..presets.len()).filter(|&number| presets[number].source != Source::Deleted);
        let mut lists: Vec<(String, Vec<String>)> = vec![
            ("Factory presets".into(), (0..built_in).map(|number| line(number, number)).collect()),
            (
                format!("Your presets, in {}", home.presets().display()),
                own.map(|number| line(number, number)).collect(),
            ),
        ];
        for (name, setlist) in &setlists {
            let lines = setlist.iter().map(|(&program, &preset)| line(program.into(), preset));
            lists.push((format!("Setlist \"{}\"", printable(name)), lines.collect()));
        }
        lists.push(("Built-in models".into(), factory::model_names().map(String::from).collect()));
        for (title, lines) in lists {
            writeln!(output, "{title}:")?;
            lines.iter().try_for_each(|line| writeln!(output, "  {line}"))?;
        }
        Ok(())
    }
}
