//! The parts in a row, and the swapping of some of them.
//!
//! A swap leaves some parts where they were. Between two of those, a run of old parts is crossfaded
//! with a run of new ones. Either run may be empty.

use super::bus::{Bus, Channels};
use super::crossfade::{Crossfade, GENTLE, QUICK};
use super::order::{BlockId, Side};
use super::part::{PartId, Parts, Sequence};
use super::replacement::Replacement;
use super::tails::{Departed, Tails};
use crate::block::{SongPosition, Tempo};
use crate::channels::Pair;
use crate::settings::Settings;

/// The swap that is being crossfaded, or was last.
struct Change {
    /// They keep the settings that they had, so that a new preset's gain never meets the old amp.
    departed: Departed,
    old_sequence: Sequence,
    /// The parts that were swapped in.
    arrived: Sequence,
    crossfade: Crossfade,
}

pub struct Chain {
    parts: Parts,
    sequence: Sequence,
    change: Change,
    tails: Tails,
    bus: Box<Bus>,
    /// For the old run of a crossfade, and for tails.
    second_bus: Box<Bus>,
    /// The tails of blocks that were before the amps, for this chunk.
    into_amps: Box<Channels>,
}

/// Plays `ids` in turn. `into_amps` is added to the amps' input.
fn play(parts: &mut Parts, ids: &[PartId], bus: &mut Bus, into_amps: Option<&Channels>) {
    for &id in ids {
        if let (PartId::Amps, Some(tails)) = (id, into_amps) {
            bus.main.add(tails);
        }
        parts.process(id, bus);
    }
}

impl Chain {
    pub fn new(whole: Replacement, rate: f64) -> Self {
        Self {
            parts: whole.parts,
            sequence: whole.sequence.unwrap_or(Sequence::EMPTY),
            change: Change {
                departed: Departed::none(rate),
                old_sequence: Sequence::EMPTY,
                arrived: Sequence::EMPTY,
                crossfade: Crossfade::new(rate),
            },
            tails: Tails::new(rate),
            bus: Box::new(Bus::SILENT),
            second_bus: Box::new(Bus::SILENT),
            into_amps: Box::new(Channels::SILENT),
        }
    }

    /// Starts to fade to `replacement`'s parts, and leaves in it those that faded out last time.
    pub fn swap(&mut self, replacement: &mut Replacement) {
        self.finish_crossfade();
        let change = &mut self.change;
        if !replacement.is_empty() {
            change.crossfade.start(if replacement.is_quick { QUICK } else { GENTLE });
        }
        let mut arriving = std::mem::take(&mut replacement.parts);
        replacement.parts = std::mem::take(&mut change.departed.parts);
        change.old_sequence = self.sequence;
        self.sequence = replacement.sequence.take().unwrap_or(self.sequence);
        change.arrived =
            self.sequence.iter().copied().filter(|&id| arriving[id].is_some()).collect();
        for id in PartId::all() {
            if change.arrived.contains(&id) {
                change.departed.parts[id] =
                    std::mem::replace(&mut self.parts[id], arriving[id].take());
            } else if !self.sequence.contains(&id) {
                // One that was built for another chain is never played, and may not be dropped here.
                change.departed.parts[id] = self.parts[id].take().or_else(|| arriving[id].take());
            }
        }
        change.departed.find_tails(&change.old_sequence);
    }

    pub fn crossfade_frames_left(&self) -> usize {
        self.change.crossfade.frames_left()
    }

    pub fn finish_crossfade(&mut self) {
        self.change.crossfade.finish();
        self.tails.adopt(&mut self.change.departed);
    }

    pub fn take_silent_parts(&mut self) -> Option<Replacement> {
        if self.crossfade_frames_left() > 0 {
            return None;
        }
        let parts = self.change.departed.take_silent().or_else(|| self.tails.take_silent())?;
        Some(Replacement { parts, ..Replacement::default() })
    }

    /// Up to `CHUNK` frames.
    pub fn process(&mut self, [left, right]: Pair, song: Option<SongPosition>) {
        self.bus.song = song;
        self.second_bus.song = song;
        self.bus.main.copy_from([left, right]);
        let has_early_tails = self.tails.is_heard(Side::Before);
        if has_early_tails {
            self.into_amps.clear_like(&self.bus.main);
            self.tails.add_to(Side::Before, &mut self.into_amps, &mut self.second_bus);
        }
        let into_amps = has_early_tails.then_some(&*self.into_amps);
        let is_crossfading = self.crossfade_frames_left() > 0;
        if is_crossfading {
            let buses = [&mut *self.second_bus, &mut *self.bus];
            self.change.play(&mut self.parts, &self.sequence, buses, into_amps);
        } else {
            play(&mut self.parts, &self.sequence, &mut self.bus, into_amps);
        }
        self.tails.add_to(Side::After, &mut self.bus.main, &mut self.second_bus);
        if is_crossfading {
            self.change.crossfade.advance(left.len());
            if self.crossfade_frames_left() == 0 {
                self.finish_crossfade();
            }
        }
        let [played_left, played_right] = self.bus.main.read();
        left.copy_from_slice(played_left);
        right.copy_from_slice(played_right);
    }

    pub fn adjust(&mut self, settings: &Settings, tempo: Tempo) {
        for part in self.parts.iter_mut() {
            part.adjust(settings, tempo);
        }
    }

    pub fn reset(&mut self) {
        self.finish_crossfade();
        self.tails.cut_off();
        for part in self.parts.iter_mut() {
            part.reset();
        }
    }

    pub fn latency_frames(&self) -> usize {
        self.parts.iter().map(|part| part.latency_frames()).sum()
    }

    pub fn tail_frames(&self) -> usize {
        let own: usize = self.parts.iter().map(|part| part.tail_frames()).sum();
        own.max(self.tails.frames(&self.change.departed))
    }

    pub fn meter(&self, block: BlockId) -> f32 {
        self.parts[PartId::Block(block)].as_ref().map_or(0.0, |part| part.meter())
    }
}

impl Change {
    /// Plays one chunk of the crossfade. The signal comes and leaves on `new_bus`.
    fn play(
        &mut self,
        parts: &mut Parts,
        sequence: &Sequence,
        [old_bus, new_bus]: [&mut Bus; 2],
        into_amps: Option<&Channels>,
    ) {
        let old_sequence = self.old_sequence;
        let (mut old, mut new) = (&old_sequence[..], &sequence[..]);
        while !new.is_empty() || !old.is_empty() {
            // A tail from before the amps must go on into the new amps, so the runs part there.
            let is_at_amps = [old, new].map(<[PartId]>::first) == [Some(&PartId::Amps); 2];
            let stops_at_amps = self.departed.has_tail(Side::Before) && !is_at_amps;
            let may_join = |id: PartId| !(stops_at_amps && id == PartId::Amps);
            let old_run =
                take_run(&mut old, |id| self.departed.parts[id].is_some() && may_join(id));
            let new_run = take_run(&mut new, |id| self.arrived.contains(&id) && may_join(id));
            if old_run.is_empty() && new_run.is_empty() {
                // A part that stays.
                old.split_off_first();
                play(parts, new.split_off(..1).unwrap_or_default(), new_bus, into_amps);
            } else {
                self.mix_runs(parts, [old_run, new_run], [old_bus, new_bus], into_amps);
            }
        }
    }

    /// A run is faded at its end. If the old one has a tail, it is faded ahead of that, and so is the
    /// new one ahead of its own echo or reverb: each note then goes into just one of the two.
    fn mix_runs(
        &mut self,
        parts: &mut Parts,
        [old_run, new_run]: [&[PartId]; 2],
        [old_bus, new_bus]: [&mut Bus; 2],
        into_amps: Option<&Channels>,
    ) {
        let old_fade = old_run.iter().position(|&id| self.departed.is_in_tail(id));
        let is_new_fade = |place: usize| {
            let rings_on = parts[new_run[place]].as_ref().is_some_and(|part| part.rings_on());
            old_fade.is_some() && rings_on && !new_run[place..].contains(&PartId::Amps)
        };
        let new_fade = (0..new_run.len()).find(|&place| is_new_fade(place));
        let (old_head, old_tail) = old_run.split_at(old_fade.unwrap_or(old_run.len()));
        let (new_head, new_tail) = new_run.split_at(new_fade.unwrap_or(new_run.len()));
        let gains = self.crossfade.gains();

        old_bus.clone_from(new_bus);
        play(&mut self.departed.parts, old_head, old_bus, into_amps);
        old_bus.main.multiply(&gains.old_output);
        play(&mut self.departed.parts, old_tail, old_bus, into_amps);
        old_bus.amp_b.multiply(&gains.old_output);
        old_bus.guitar.multiply(&gains.old_output);

        new_bus.main.multiply(&gains.new_input);
        new_bus.amp_b.multiply(&gains.new_input);
        play(parts, new_head, new_bus, into_amps);
        new_bus.main.multiply(&gains.new_output);
        play(parts, new_tail, new_bus, into_amps);
        new_bus.amp_b.multiply(&gains.new_output);
        new_bus.guitar.multiply(&gains.new_output);

        for (sum, old) in new_bus.all_channels().into_iter().zip(old_bus.all_channels()) {
            sum.add(old);
        }
    }
}

/// Takes the parts that belong to a run from the start of `rest`.
fn take_run<'a>(rest: &mut &'a [PartId], belongs: impl Fn(PartId) -> bool) -> &'a [PartId] {
    let length = rest.iter().take_while(|&&id| belongs(id)).count();
    rest.split_off(..length).unwrap_or_default()
}
