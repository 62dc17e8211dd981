//! The bindings in a form that the audio thread can read.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

use brasa_dsp::settings::Control;

use super::bindings::{Binding, Bindings, Mode, Target};
use super::message::Source;

/// What one target is bound to.
#[derive(Default)]
struct Route {
    /// A byte each: `UNBOUND`, `CONTROLLER` or `NOTE`; its number; the channel, or 0 for all; and
    /// whether the target simply follows it.
    source: AtomicU32,
    /// The bits of its two ends.
    range: [AtomicU32; 2],
}

const UNBOUND: u8 = 0;
const CONTROLLER: u8 = 1;
const NOTE: u8 = 2;

impl Route {
    fn write(&self, binding: Option<Binding>) {
        let Some(Binding { source, channel, mode, range }) = binding else {
            return self.source.store(UNBOUND.into(), SeqCst);
        };
        let (kind, number) = match source {
            Source::Controller(number) => (CONTROLLER, number),
            Source::Note(number) => (NOTE, number),
        };
        self.range.iter().zip(range).for_each(|(bits, end)| bits.store(end.to_bits(), SeqCst));
        let bytes = [kind, number, channel.unwrap_or(0), (mode == Mode::Momentary).into()];
        self.source.store(u32::from_le_bytes(bytes), SeqCst);
    }

    /// Both modes that need the store come back as latching.
    fn read(&self) -> Option<Binding> {
        let [kind, number, channel, follows] = self.source.load(SeqCst).to_le_bytes();
        (kind != UNBOUND).then(|| Binding {
            source: if kind == NOTE { Source::Note(number) } else { Source::Controller(number) },
            channel: (channel > 0).then_some(channel),
            mode: if follows == 1 { Mode::Momentary } else { Mode::Latching },
            range: self.range.each_ref().map(|bits| f32::from_bits(bits.load(SeqCst))),
        })
    }
}

pub struct Routes {
    /// In the order of `Target::all`.
    table: [Route; Target::COUNT],
    is_learning: AtomicBool,
    /// Commands on their way that change bindings. While there are any the table may be out of
    /// date, so every message goes to the store, to take its turn behind them.
    pending_changes: AtomicUsize,
}

impl Default for Routes {
    fn default() -> Self {
        let table = std::array::from_fn(|_| Route::default());
        Self { table, is_learning: false.into(), pending_changes: 0.into() }
    }
}

impl Routes {
    /// Gives `write` each control that follows `source`, and its value. If anything that it is bound
    /// to needs the store, writes nothing and returns false.
    pub fn follow(
        &self,
        source: Source,
        channel: u8,
        travel: f32,
        mut write: impl FnMut(Control, f32),
    ) -> bool {
        let bound = || {
            let routes = Target::all()
                .zip(&self.table)
                .filter_map(|(target, route)| Some((target, route.read()?)));
            routes.filter(|(_, binding)| binding.hears(source, channel)).map(|bound| match bound {
                (Target::Control(control), binding) if binding.mode == Mode::Momentary => {
                    Some((control, binding.followed_value(control, travel)))
                }
                _ => None,
            })
        };
        let is_direct = self.pending_changes.load(SeqCst) == 0
            && !self.is_learning.load(SeqCst)
            && bound().all(|change| change.is_some());
        if is_direct {
            bound().flatten().for_each(|(control, value)| write(control, value));
        }
        is_direct
    }

    pub fn expect_change(&self) {
        self.pending_changes.fetch_add(1, SeqCst);
    }

    /// `changes` of those that were expected have been made.
    pub fn publish(&self, bindings: &Bindings, is_learning: bool, changes: usize) {
        Target::all().zip(&self.table).for_each(|(target, route)| route.write(bindings.of(target)));
        self.is_learning.store(is_learning, SeqCst);
        self.pending_changes.fetch_sub(changes, SeqCst);
    }
}
