//! The presets that program numbers reach: a setlist's, which are loaded ahead, or else all.

use std::collections::BTreeMap;
use std::sync::Arc;

use brasa_formats::gear_pool::GearPool;
use brasa_formats::home::Home;
use brasa_formats::preset::Preset;
use brasa_formats::setlists::{Entry, Library, SetlistBook, Source, Stamp};
use brasa_formats::{Error, Problem, Result};

use super::command::Program;
use super::origin::Origin;
use super::preset_files::load_entry;

/// A preset at a program number.
#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    pub program: usize,
    /// Its number in the library.
    pub preset: usize,
    /// The preset's.
    pub name: String,
    /// What the setlist calls it, if not by that name.
    pub title: Option<String>,
    /// Why it will not play, once that is known.
    pub problem: Option<String>,
}

/// What the editor is shown. Cheap to clone.
#[derive(Clone, Default)]
pub struct Listing {
    pub library: Arc<Library>,
    /// In the order of their programs.
    pub songs: Arc<[Song]>,
    /// The last program that was asked for, whether it played or not.
    program: Option<usize>,
    /// The name of what was playing then.
    playing: String,
}

impl Listing {
    /// The place among the songs that steps count from, while the preset of this `name` plays.
    pub fn place_of(&self, name: &str) -> Option<usize> {
        let asked = self.program.filter(|_| self.playing == name);
        let place = self.songs.iter().position(|song| Some(song.program) == asked);
        place.or_else(|| self.songs.iter().rposition(|song| song.name == name))
    }

    /// Wraps at either end.
    pub fn step_from(&self, name: &str, step: isize) -> Option<&Song> {
        let place = self.place_of(name).map_or(0, |place| place as isize + step);
        self.songs.get(place.checked_rem_euclid(self.songs.len() as isize)? as usize)
    }
}

pub struct Programs {
    home: Home,
    setlist: Option<String>,
    book: SetlistBook,
    pub listing: Listing,
    /// The setlist's presets, by their numbers in the library.
    loaded: BTreeMap<usize, Loaded>,
    gear: GearPool,
}

struct Loaded {
    /// Of its file when that was read.
    stamp: Option<Stamp>,
    preset: Result<Preset>,
}

impl Programs {
    pub fn new(home: Home) -> Self {
        let listing = Listing { library: Library::built_in().into(), ..Listing::default() };
        Self {
            home,
            setlist: None,
            book: SetlistBook::default(),
            listing,
            loaded: BTreeMap::new(),
            gear: GearPool::default(),
        }
    }

    pub fn has_setlist(&self) -> bool {
        self.setlist.is_some()
    }

    /// Reads the preset folder and the setlists again. If they cannot be read, the last reading stays.
    pub fn refresh(&mut self, setlist: &Option<String>) -> Result<()> {
        self.setlist.clone_from(setlist);
        let read = Library::load(&self.home).map(|library| self.listing.library = library.into());
        if setlist.is_some()
            && let Ok(book) = SetlistBook::load(&self.home)
        {
            self.book = book;
        }
        let library = &self.listing.library;
        self.loaded.retain(|&number, loaded| {
            loaded.preset.is_ok() && loaded.stamp == stamp(&entry_of(library, number))
        });
        self.list_songs();
        read?;
        match setlist.as_ref().filter(|name| !self.listing.library.setlists.contains_key(*name)) {
            Some(name) => Err(missing_setlist(name)),
            None => Ok(()),
        }
    }

    pub fn edit_setlists(&self, change: impl FnOnce(&mut SetlistBook)) -> Result<()> {
        SetlistBook::update(&self.home, change)
    }

    fn list_songs(&mut self) {
        let library = &*self.listing.library;
        let song = |program: usize, preset: usize, entry: Entry| {
            let failure = self.loaded.get(&preset).and_then(|loaded| loaded.preset.as_ref().err());
            let title = self.setlist.as_ref().and_then(|name| self.book.title(name, program as u8));
            let title = title.map(brasa_formats::printable);
            Song {
                program,
                preset,
                title,
                name: entry.name,
                problem: failure.map(ToString::to_string),
            }
        };
        let mut songs: Vec<Song> = match &self.setlist {
            Some(name) => (library.setlists.get(name).into_iter().flatten())
                .map(|(&program, &preset)| song(program.into(), preset, entry_of(library, preset)))
                .collect(),
            None => library.entries().map(|(number, entry)| song(number, number, entry)).collect(),
        };
        songs.sort_by_key(|song| song.program);
        let is_in_setlist = |preset: usize| songs.iter().any(|song| song.preset == preset);
        self.loaded.retain(|&preset, _| self.setlist.is_some() && is_in_setlist(preset));
        self.gear.forget_unused();
        self.listing.songs = songs.into();
    }

    /// Reads one more of the setlist's presets. `None` once all have been read.
    pub fn load_ahead(&mut self) -> Option<Result<()>> {
        let mut songs = self.listing.songs.iter().filter(|_| self.has_setlist());
        let preset = songs.find(|song| !self.loaded.contains_key(&song.preset))?.preset;
        Some(self.keep(preset).map(drop))
    }

    /// The setlist's presets that have been read.
    pub fn loaded(&self) -> impl Iterator<Item = &Preset> {
        self.loaded.values().flat_map(|loaded| &loaded.preset)
    }

    fn keep(&mut self, number: usize) -> Result<Preset> {
        let entry = entry_of(&self.listing.library, number);
        let stamp = stamp(&entry);
        let mut preset = load_entry(&entry);
        if let Ok(preset) = &mut preset {
            self.gear.share(&mut preset.loadout);
        }
        self.loaded.insert(number, Loaded { stamp, preset: preset.clone() });
        self.list_songs();
        preset
    }

    /// Whether the setlist is there, and simply has no preset at this number.
    pub fn is_left_out_of_setlist(&self, program: Program) -> bool {
        let (Some(name), Program::Number(number)) = (&self.setlist, program) else { return false };
        self.listing.library.setlists.contains_key(name)
            && self.listing.songs.iter().all(|song| song.program != number)
    }

    /// Steps count from `playing`, or from a broken preset if the last step landed on one.
    pub fn find(&mut self, program: Program, playing: &str) -> Result<(Preset, Option<Origin>)> {
        let refreshed = if self.has_setlist() { Ok(()) } else { self.refresh(&None) };
        let song = match program {
            Program::Number(number) => {
                self.listing.songs.iter().find(|song| song.program == number)
            }
            Program::Preset(number) => self.listing.songs.iter().find(|song| song.preset == number),
            Program::Step(step) => self.listing.step_from(playing, step),
        };
        if let (None, Program::Preset(number)) = (song, program) {
            let entry = entry_of(&self.listing.library, number);
            let origin = file(&entry).and_then(|path| Origin::of(&self.home, path));
            let preset = load_entry(&entry)?;
            self.forget_place();
            return Ok((preset, origin));
        }
        let Some(&Song { program, preset: number, .. }) = song else {
            refreshed?;
            return Err(self.why_there_is_no(program));
        };
        let entry = entry_of(&self.listing.library, number);
        let origin = file(&entry).and_then(|path| Origin::of(&self.home, path));
        let found = match (self.loaded.get(&number), stamp(&entry)) {
            _ if !self.has_setlist() => load_entry(&entry),
            // If its file has gone since, the copy in memory still plays.
            (Some(Loaded { stamp, preset: Ok(preset) }), now) if now.is_none() || now == *stamp => {
                Ok(Preset { name: entry.name, ..preset.clone() })
            }
            _ => self.keep(number),
        };
        self.listing.program = Some(program);
        self.listing.playing = found.as_ref().map_or(playing, |preset| &preset.name).into();
        Ok((found?, origin))
    }

    fn why_there_is_no(&self, program: Program) -> Error {
        let setlists = &self.listing.library.setlists;
        match (program, &self.setlist) {
            (_, Some(name)) if !setlists.contains_key(name) => missing_setlist(name),
            (Program::Number(number), Some(_)) => {
                Problem::new("is not in the setlist.").of(format!("Program {number}"))
            }
            (Program::Number(number), None) | (Program::Preset(number), _) => {
                Problem::new("has no preset.").of(format!("Program {number}"))
            }
            (Program::Step(_), name) => {
                Problem::new("has no presets.").of(name.as_deref().unwrap_or_default())
            }
        }
    }

    /// What plays has changed by some other way than a program.
    pub fn forget_place(&mut self) {
        self.listing.program = None;
    }
}

fn missing_setlist(name: &str) -> Error {
    Problem::new("is not a setlist on this computer. Choose one on the MIDI page.").of(name)
}

/// A number that this Brasa does not know, such as that of a newer built-in preset, counts as deleted.
fn entry_of(library: &Library, number: usize) -> Entry {
    let unknown = || Entry { name: format!("Preset {number}"), source: Source::Deleted };
    library.entry(number).unwrap_or_else(unknown)
}

fn file(entry: &Entry) -> Option<&std::path::Path> {
    if let Source::File(path) = &entry.source { Some(path) } else { None }
}

fn stamp(entry: &Entry) -> Option<Stamp> {
    Stamp::of(file(entry)?)
}
