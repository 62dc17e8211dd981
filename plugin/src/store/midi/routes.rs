//! The bindings in a form that the audio thread can read.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize};

use brasa_formats::chain::SWITCHES;

use super::bindings::{Binding, Bindings, Mode, Target};
use super::message::{BANK_SELECT, Message, Midi, Source};

/// What one target is bound to.
#[derive(Default)]
struct Route {
    /// A byte each: `UNBOUND`, `CONTROLLER` or `NOTE`; its number; the channel, or 0 for all; and
    /// the mode's place in `MODES`.
    source: AtomicU32,
    /// The bits of its two ends.
    range: [AtomicU32; 2],
}

const UNBOUND: u8 = 0;
const CONTROLLER: u8 = 1;
const NOTE: u8 = 2;
const MODES: [Mode; 3] = [Mode::Momentary, Mode::Latching, Mode::Alternating];

impl Route {
    fn write(&self, binding: Option<Binding>) {
        let Some(Binding { source, channel, mode, range }) = binding else {
            return self.source.store(UNBOUND.into(), SeqCst);
        };
        let (kind, number) = match source {
            Source::Controller(number) => (CONTROLLER, number),
            Source::Note(number) => (NOTE, number),
        };
        for (bits, end) in self.range.iter().zip(range) {
            bits.store(end.to_bits(), SeqCst);
        }
        let bytes = [kind, number, channel.unwrap_or(0), mode as u8];
        self.source.store(u32::from_le_bytes(bytes), SeqCst);
    }

    fn read(&self) -> Option<Binding> {
        let [kind, number, channel, mode] = self.source.load(SeqCst).to_le_bytes();
        (kind != UNBOUND).then(|| Binding {
            source: if kind == NOTE { Source::Note(number) } else { Source::Controller(number) },
            channel: (channel > 0).then_some(channel),
            mode: MODES[usize::from(mode)],
            range: self.range.each_ref().map(|bits| f32::from_bits(bits.load(SeqCst))),
        })
    }
}

/// Every method but `publish` is safe on the audio thread.
pub struct Routes {
    /// In the order of `Target::all`.
    table: [Route; Target::COUNT],
    /// For each footswitch.
    picks_preset: [AtomicBool; SWITCHES],
    /// 0 is all of them.
    program_channel: AtomicU8,
    ignores_clock: AtomicBool,
    is_learning: AtomicBool,
    /// Commands on their way that change bindings.
    pending_changes: AtomicUsize,
    /// For each channel, the last value of each controller in `BANK_SELECT`.
    banks: [[AtomicU8; 2]; 16],
}

impl Default for Routes {
    fn default() -> Self {
        Self {
            table: std::array::from_fn(|_| Route::default()),
            picks_preset: Default::default(),
            program_channel: 0.into(),
            ignores_clock: false.into(),
            is_learning: false.into(),
            pending_changes: 0.into(),
            banks: Default::default(),
        }
    }
}

impl Routes {
    /// While it is not, every message must go to the store, to take its turn there.
    pub fn is_up_to_date(&self) -> bool {
        self.pending_changes.load(SeqCst) == 0 && !self.is_learning.load(SeqCst)
    }

    /// As `Bindings::heard`.
    pub fn bound_to(&self, source: Source, channel: u8) -> impl Iterator<Item = (Target, Binding)> {
        let all = move || {
            let routes = Target::all().zip(&self.table);
            let bound = routes.filter_map(|(target, route)| Some((target, route.read()?)));
            bound.filter(move |(_, binding)| binding.hears(source, channel))
        };
        let has_binding_for_every_preset = all().any(|(target, _)| !target.is_hardware());
        all().filter(move |(target, _)| !(has_binding_for_every_preset && target.is_hardware()))
    }

    /// Whether it is a footswitch that picks a preset, in place of any job in the playing one.
    pub fn picks_preset(&self, target: Target) -> bool {
        matches!(target, Target::Footswitch(switch) if self.picks_preset[usize::from(switch)].load(SeqCst))
    }

    pub fn follows_clock(&self) -> bool {
        !self.ignores_clock.load(SeqCst)
    }

    pub fn hears_programs_on(&self, channel: u8) -> bool {
        [0, channel].contains(&self.program_channel.load(SeqCst))
    }

    /// Whether the message names a preset by its number.
    pub fn is_program(&self, midi: Midi) -> bool {
        match midi.message {
            Message::Program(_) => true,
            Message::Clock => false,
            Message::Move(source, _) => {
                let mut bound = self.bound_to(source, midi.channel);
                bound.any(|(target, _)| target == Target::PresetNumber)
            }
        }
    }

    /// Notes any bank that the message selects, and returns its channel's banks.
    pub fn update_banks(&self, midi: Midi) -> [u8; 2] {
        let banks = &self.banks[usize::from(midi.channel).wrapping_sub(1) % 16];
        if let Message::Move(source, travel) = midi.message
            && let Some(which) = BANK_SELECT.iter().position(|&select| select == source)
        {
            banks[which].store((127.0 * travel).round() as u8, SeqCst);
        }
        banks.each_ref().map(|bank| bank.load(SeqCst))
    }

    pub fn expect_change(&self) {
        self.pending_changes.fetch_add(1, SeqCst);
    }

    /// `changes` of those that were expected have been made.
    pub fn publish(&self, bindings: &Bindings, is_learning: bool, changes: usize) {
        for (target, route) in Target::all().zip(&self.table) {
            route.write(bindings.of(target));
        }
        for (flag, preset) in self.picks_preset.iter().zip(bindings.footswitch_presets) {
            flag.store(preset.is_some(), SeqCst);
        }
        self.program_channel.store(bindings.program_channel.unwrap_or(0), SeqCst);
        self.ignores_clock.store(bindings.ignores_clock, SeqCst);
        self.is_learning.store(is_learning, SeqCst);
        self.pending_changes.fetch_sub(changes, SeqCst);
    }
}
