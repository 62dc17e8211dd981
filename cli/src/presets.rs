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
        lists.push(("Built-in models".into(), factory::model_names().map(String::from).collect()));
        for (title, lines) in lists {
            writeln!(output, "{title}:")?;
            lines.iter().try_for_each(|line| writeln!(output, "  {line}"))?;
        }
        Ok(())
    }
}
