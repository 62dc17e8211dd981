//! The presets that program numbers count through, and saving the user's own.

use std::path::Path;

use brasa_formats::home::{Home, file_for, new_file_for};
use brasa_formats::loadout::name_of;
use brasa_formats::preset::{self, Preset, user_presets};
use brasa_formats::{Problem, Result, factory};

use super::command::Program;

/// Named after its file, which is what lists show.
pub fn load_preset(path: &Path) -> Result<Preset> {
    Ok(Preset { name: name_of(path), ..Preset::load(path)? })
}

/// The preset for `program`, where steps count from the one named `from`. That becomes the name of
/// the one that was tried, so that stepping goes on past a broken file.
pub fn find(home: &Home, program: Program, from: &mut String) -> Result<Preset> {
    let own = user_presets(home);
    let own_names = own.iter().map(|path| name_of(path));
    let names: Vec<_> = factory::preset_names().map(String::from).chain(own_names).collect();
    let number = match (program, names.iter().rposition(|name| name == from)) {
        (Program::Number(number), _) => number,
        (Program::Step(step), Some(now)) => {
            (now as isize + step).rem_euclid(names.len() as isize) as usize
        }
        (Program::Step(_), None) => 0,
    };
    let missing = || Problem::new("has no preset.").of(format!("Program {number}"));
    from.clone_from(names.get(number).ok_or_else(missing)?);
    match number.checked_sub(names.len() - own.len()) {
        Some(index) => load_preset(&own[index]),
        None => factory::preset(number).ok_or_else(missing),
    }
}

/// Returns the name that it was saved under.
pub fn save(home: &Home, name: &str, playing: Preset) -> Result<String> {
    let choose = if name == playing.name { file_for } else { new_file_for };
    let path = choose(&home.presets(), name, preset::EXTENSION)?;
    Preset { name: name_of(&path), ..playing }.save(&path).map(|()| name_of(&path))
}
