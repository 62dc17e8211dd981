use std::io::Write;

use brasa_formats::home::Home;
use brasa_formats::{factory, loadout, preset};

/// List the presets and the built-in models
#[derive(clap::Args)]
pub struct Presets;

impl Presets {
    pub fn run(self) -> anyhow::Result<()> {
        let (home, mut output) = (Home::usual(), std::io::stdout().lock());
        let own = preset::user_presets(&home).iter().map(|path| loadout::name_of(path)).collect();
        let lists: [(String, Vec<String>); 3] = [
            ("Factory presets".into(), factory::preset_names().map(String::from).collect()),
            (format!("Your presets, in {}", home.presets().display()), own),
            ("Built-in models".into(), factory::model_names().map(String::from).collect()),
        ];
        for (title, names) in lists {
            writeln!(output, "{title}:")?;
            names.iter().try_for_each(|name| writeln!(output, "  {name}"))?;
        }
        Ok(())
    }
}
