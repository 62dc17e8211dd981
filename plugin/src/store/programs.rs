//! The presets that program numbers reach: a setlist's, which are loaded ahead, or else all.

use std::collections::BTreeMap;
use std::sync::Arc;

use brasa_formats::home::Home;
use brasa_formats::preset::Preset;
use brasa_formats::setlists::{Entry, Library, Setlist, Source, Stamp};
use brasa_formats::{Problem, Result};

use super::command::Program;
use super::preset_files::load_entry;

/// A preset at a program number.
#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    pub program: usize,
    /// Its place in the library.
    pub preset: usize,
    pub name: String,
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
    pub listing: Listing,
    /// The setlist's presets, by their places in the library, and their files as they were read.
    loaded: BTreeMap<usize, (Option<Stamp>, Result<Preset>)>,
}

impl Programs {
    pub fn new(home: Home) -> Self {
        let listing = Listing { library: Library::built_in().into(), ..Listing::default() };
        Self { home, setlist: None, listing, loaded: BTreeMap::new() }
    }

    pub fn has_setlist(&self) -> bool {
        self.setlist.is_some()
    }

    /// Reads the preset folder and the setlists again. If they cannot be read, the last reading stays.
    pub fn refresh(&mut self, setlist: &Option<String>) -> Result<()> {
        self.setlist.clone_from(setlist);
        let read = Library::load(&self.home).map(|library| self.listing.library = library.into());
        let stamp_of = |preset: usize| stamp(self.listing.library.presets.get(preset)?);
        self.loaded.retain(|&preset, (read, loaded)| loaded.is_ok() && *read == stamp_of(preset));
        self.list_songs();
        read?;
        match setlist.as_ref().filter(|name| !self.listing.library.setlists.contains_key(*name)) {
            Some(name) => {
                Err(Problem::new("is not a setlist on this computer. Choose one on the MIDI page.")
                    .of(name))
            }
            None => Ok(()),
        }
    }

    pub fn edit_setlists(&self, change: impl FnOnce(&mut BTreeMap<String, Setlist>)) -> Result<()> {
        Library::update(&self.home, change).map(drop)
    }

    fn list_songs(&mut self) {
        let Library { presets, setlists } = &*self.listing.library;
        let numbers: Vec<(usize, usize)> = match &self.setlist {
            Some(name) => setlists
                .get(name)
                .into_iter()
                .flatten()
                .map(|(&program, &preset)| (program.into(), preset))
                .collect(),
            None => (0..presets.len())
                .filter(|&at| presets[at].source != Source::Deleted)
                .map(|at| (at, at))
                .collect(),
        };
        self.loaded.retain(|preset, _| {
            self.setlist.is_some() && numbers.iter().any(|song| song.1 == *preset)
        });
        let song = |&(program, preset): &(usize, usize)| {
            let problem = self
                .loaded
                .get(&preset)
                .and_then(|loaded| loaded.1.as_ref().err())
                .map(ToString::to_string);
            Some(Song { program, preset, name: presets.get(preset)?.name.clone(), problem })
        };
        self.listing.songs = numbers.iter().filter_map(song).collect();
    }

    /// Reads one more of the setlist's presets. `None` once all have been read.
    pub fn load_ahead(&mut self) -> Option<Result<()>> {
        let mut songs = self.listing.songs.iter().filter(|_| self.has_setlist());
        let preset = songs.find(|song| !self.loaded.contains_key(&song.preset))?.preset;
        Some(self.keep(preset).map(drop))
    }

    /// The setlist's presets that have been read.
    pub fn loaded(&self) -> impl Iterator<Item = &Preset> {
        self.loaded.values().flat_map(|loaded| &loaded.1)
    }

    fn keep(&mut self, preset: usize) -> Result<Preset> {
        let entry = &self.listing.library.presets[preset];
        let (stamp, loaded) = (stamp(entry), load_entry(entry));
        self.loaded.insert(preset, (stamp, loaded.clone()));
        self.list_songs();
        loaded
    }

    /// Steps count from `playing`, or from a broken preset if the last step landed on one.
    pub fn find(&mut self, program: Program, playing: &str) -> Result<Preset> {
        let refreshed = if self.has_setlist() { Ok(()) } else { self.refresh(&None) };
        let song = match program {
            Program::Number(number) => {
                self.listing.songs.iter().find(|song| song.program == number)
            }
            Program::Step(step) => self.listing.step_from(playing, step),
        };
        let Some(&Song { program, preset, .. }) = song else {
            refreshed?;
            return Err(match (program, &self.setlist) {
                (Program::Number(number), Some(_)) => {
                    Problem::new("is not in the setlist.").of(format!("Program {number}"))
                }
                (Program::Number(number), None) => {
                    Problem::new("has no preset.").of(format!("Program {number}"))
                }
                (Program::Step(_), name) => {
                    Problem::new("has no presets.").of(name.as_deref().unwrap_or_default())
                }
            });
        };
        let entry = &self.listing.library.presets[preset];
        let found = match (self.loaded.get(&preset), stamp(entry)) {
            _ if !self.has_setlist() => load_entry(entry),
            // If its file has gone since, the copy in memory still plays.
            (Some((read, Ok(loaded))), now) if now.is_none() || now == *read => {
                Ok(Preset { name: entry.name.clone(), ..loaded.clone() })
            }
            _ => self.keep(preset),
        };
        self.listing.program = Some(program);
        self.listing.playing = found.as_ref().map_or(playing, |preset| &preset.name).into();
        found
    }

    /// What plays has changed by some other way than a program.
    pub fn forget_place(&mut self) {
        self.listing.program = None;
    }
}

fn stamp(entry: &Entry) -> Option<Stamp> {
    if let Source::File(path) = &entry.source { Stamp::of(path) } else { None }
}
