//! MIDI messages, and what each controller is bound to.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use brasa_dsp::settings::Control;
use brasa_formats::preferences::MidiBindings;

/// From here up are the channel messages, which hosts send whenever they stop.
const CONTROLLERS: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Midi {
    /// `travel` is from 0 to 1.
    Controller {
        number: u8,
        travel: f32,
    },
    Program(u8),
}

impl Midi {
    /// From any channel. `None` for a message that Brasa has no use for.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        match *bytes {
            [0xb0..=0xbf, number, value @ ..=127, ..] => {
                Self::controller(number, f32::from(value) / 127.0)
            }
            [0xc0..=0xcf, number @ ..=127, ..] => Some(Self::Program(number)),
            _ => None,
        }
    }

    pub fn controller(number: u8, travel: f32) -> Option<Self> {
        let is_valid = usize::from(number) < CONTROLLERS && travel.is_finite();
        is_valid.then(|| Self::Controller { number, travel: travel.clamp(0.0, 1.0) })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    PreviousPreset,
    NextPreset,
    /// The controller's value is the preset's number.
    PresetNumber,
    Control(Control),
}

impl Target {
    pub fn all() -> impl Iterator<Item = Self> {
        let controls = Control::ALL.iter().copied().map(Self::Control);
        [Self::PreviousPreset, Self::NextPreset, Self::PresetNumber].into_iter().chain(controls)
    }

    /// As it is stored, and as it is shown.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::PreviousPreset => ["previous_preset", "Previous preset"],
            Self::NextPreset => ["next_preset", "Next preset"],
            Self::PresetNumber => ["preset_number", "Preset by number"],
            Self::Control(control) => [control.spec().id, control.spec().name],
        }
    }
}

/// By controller number.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bindings(BTreeMap<u8, Target>);

impl Bindings {
    pub fn from_stored(stored: &MidiBindings) -> Self {
        let find = |(&number, id): (&u8, &String)| {
            Some((number, Target::all().find(|target| target.names()[0] == id)?))
        };
        Self(stored.iter().filter_map(find).collect())
    }

    pub fn to_stored(&self) -> MidiBindings {
        self.0.iter().map(|(&number, target)| (number, target.names()[0].into())).collect()
    }

    pub fn target_of(&self, number: u8) -> Option<Target> {
        self.0.get(&number).copied()
    }

    pub fn controller_of(&self, target: Target) -> Option<u8> {
        self.0.iter().find(|binding| *binding.1 == target).map(|binding| *binding.0)
    }

    pub fn bind(&mut self, number: u8, target: Target) {
        self.forget(target);
        self.0.insert(number, target);
    }

    pub fn forget(&mut self, target: Target) {
        self.0.retain(|_, bound| *bound != target);
    }
}

/// What the audio thread does with a controller.
pub enum Route {
    Ignore,
    /// It moves this control itself, at the message's own frame.
    Direct(Control),
    ToStore,
}

/// The bindings in a form that the audio thread can read.
pub struct Routes {
    /// `IGNORE`, `TO_STORE`, or a control as a number.
    table: [AtomicUsize; CONTROLLERS],
    /// Commands on their way that change bindings. While there are any the table may be out of
    /// date, so every controller goes to the store, to take its turn behind them.
    pending_changes: AtomicUsize,
}

const IGNORE: usize = usize::MAX;
const TO_STORE: usize = usize::MAX - 1;

impl Default for Routes {
    fn default() -> Self {
        Self { table: [const { AtomicUsize::new(IGNORE) }; _], pending_changes: 0.into() }
    }
}

impl Routes {
    pub fn route(&self, number: u8) -> Route {
        if self.pending_changes.load(SeqCst) > 0 {
            return Route::ToStore;
        }
        match self.table.get(usize::from(number)).map_or(IGNORE, |entry| entry.load(SeqCst)) {
            IGNORE => Route::Ignore,
            TO_STORE => Route::ToStore,
            control => Route::Direct(Control::ALL[control]),
        }
    }

    pub fn expect_change(&self) {
        self.pending_changes.fetch_add(1, SeqCst);
    }

    /// `changes` of those that were expected have been made.
    pub fn publish(&self, bindings: &Bindings, is_learning: bool, changes: usize) {
        for (number, entry) in (0..).zip(&self.table) {
            let route = match (is_learning, bindings.target_of(number)) {
                (false, None) => IGNORE,
                (false, Some(Target::Control(control))) => control as usize,
                _ => TO_STORE,
            };
            entry.store(route, SeqCst);
        }
        self.pending_changes.fetch_sub(changes, SeqCst);
    }
}
