//! The part with both amps, their tone controls, and the gate after them.

use super::alignment::Shift;
use super::amp_path::AmpPath;
use super::bus::Bus;
use super::gear::Gear;
use super::part::Part;
use super::stereo::Linked;
use super::switch::Switched;
use crate::Processor;
use crate::block::Tempo;
use crate::channels::{Layout, Pair, Scratch, add};
use crate::gate::Gate;
use crate::model::Position;
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use crate::tone;

/// How two amps are heard.
#[derive(Clone, Copy)]
pub struct Routing {
    /// B's share. An amp that is off or missing leaves all to the other.
    pub mix: f32,
    /// B has cabinet B to itself, and A has cabinet A.
    pub is_split: bool,
    /// One amp alone plays in the middle.
    pub width: f32,
}

impl Routing {
    /// For a rig that has an amp B.
    pub fn of(settings: &Settings, has_amp_a: bool) -> Self {
        let [a, b] = [has_amp_a && settings.is_on(Control::Amp), settings.is_on(Control::AmpB)];
        let is_split = b && settings.is_on(Control::AmpRouting);
        Self {
            mix: if a && b { settings[Control::AmpMix] } else { f32::from(b) },
            is_split,
            width: if a && is_split { settings[Control::AmpWidth] } else { 0.0 },
        }
    }
}

struct AmpB {
    path: Linked<AmpPath>,
    has_amp_a: bool,
    gain_of_a: Ramp,
    /// Of B into the cabinets that A plays through, and into its own.
    shared_gain: Ramp,
    split_gain: Ramp,
}

impl AmpB {
    /// Until it has faded out and gone to sleep, so that it wakes with a clean state.
    fn is_running(&self) -> bool {
        self.path.running().any(|path| path.amp.as_ref().is_some_and(Switched::is_awake))
            || [self.gain_of_a, self.shared_gain, self.split_gain].iter().any(Ramp::is_moving)
    }

    /// `b` comes as the amps' input, and leaves as what goes to B's own cabinet.
    fn join(&mut self, mut a: Pair, mut b: Pair) {
        self.path.process(b.each_mut().map(|channel| &mut **channel));
        let mut scratch = Scratch::new();
        let mut blended = scratch.copy_of(&b);
        self.gain_of_a.apply_to_pair(&mut a);
        self.shared_gain.apply_to_pair(&mut blended);
        self.split_gain.apply_to_pair(&mut b);
        add(&mut a, &blended);
    }
}

/// Closes on the hiss of the amps when the guitar stops.
struct LateGate {
    gates: [Gate; 2],
    depth: Ramp,
}

impl LateGate {
    /// `None` while it would change nothing.
    fn gains<'a>(&mut self, guitar: &Pair, scratch: &'a mut Scratch<2>) -> Option<Pair<'a>> {
        if self.depth.rests_at(0.0) {
            self.gates.iter_mut().for_each(Gate::reset);
            return None;
        }
        let mut gains = scratch.sized_like(guitar);
        let depth_at_start = self.depth;
        for ((gate, guitar), gains) in self.gates.iter_mut().zip(guitar).zip(&mut gains) {
            if gains.is_empty() {
                continue;
            }
            self.depth = depth_at_start;
            let is_open = gate.stays_wide_open(guitar);
            for (gain, &key) in gains.iter_mut().zip(guitar.iter()) {
                let closed = if is_open { 0.0 } else { 1.0 - gate.gain_for(key) };
                *gain = 1.0 - self.depth.advance() * closed;
            }
        }
        Some(gains)
    }

    fn process(&mut self, bus: &mut Bus) {
        let mut scratch = Scratch::new();
        let Some(gains) = self.gains(&bus.guitar.pair(), &mut scratch) else { return };
        for amp in [bus.main.pair(), bus.amp_b.pair()] {
            for (channel, gains) in amp.into_iter().zip(&gains) {
                channel.iter_mut().zip(gains.iter()).for_each(|(sample, gain)| *sample *= gain);
            }
        }
    }
}

pub struct Amps {
    a: Linked<AmpPath>,
    b: Option<AmpB>,
    /// It is the gate block's, so it goes when that is taken out of the chain.
    late_gate: Option<LateGate>,
    latency_frames: usize,
}

impl Amps {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        let latency_of = |position| {
            let offline =
                gear.model(position).as_ref().filter(|loaded| loaded.model.is_offline_only());
            offline.map_or(0, |loaded| loaded.model.player(rate).latency_frames())
        };
        let latency_frames = latency_of(Position::Amp).max(latency_of(Position::AmpB));
        let path = |position: Position, shift: Shift| {
            Linked::new(layout.inputs(), rate, || AmpPath {
                amp: gear
                    .amp(position, rate)
                    .map(|amp| Switched::new(position.switch(), amp, rate)),
                wait: Shift::new((latency_frames - latency_of(position)) as f64, false, rate),
                alignment: Switched::new(Control::AmpB, shift.clone(), rate),
                tone: Switched::new(Control::Tone, tone::tone(rate), rate),
            })
        };
        let [shift_a, shift_b] = Shift::aligning(gear, rate);
        let silent = Ramp::new(0.0, rate);
        let b = gear.amp_b.as_ref().map(|_| AmpB {
            path: path(Position::AmpB, shift_b),
            has_amp_a: gear.model(Position::Amp).is_some(),
            gain_of_a: silent,
            shared_gain: silent,
            split_gain: silent,
        });
        let late_gate =
            gear.has_late_gate().then(|| LateGate { gates: [Gate::new(rate); 2], depth: silent });
        Self { a: path(Position::Amp, shift_a), b, late_gate, latency_frames }
    }
}

impl Part for Amps {
    fn adjust(&mut self, settings: &Settings, _: Tempo) {
        self.a.adjust(settings);
        if let Some(b) = &mut self.b {
            let Routing { mix, is_split, .. } = Routing::of(settings, b.has_amp_a);
            b.gain_of_a.set(1.0 - mix);
            b.shared_gain.set(if is_split { 0.0 } else { mix });
            b.split_gain.set(if is_split { mix } else { 0.0 });
            b.path.adjust(settings);
        }
        if let Some(late_gate) = &mut self.late_gate {
            late_gate.gates.iter_mut().for_each(|gate| gate.adjust(settings));
            let is_on = settings.is_on(Control::Gate) && settings.is_on(Control::GateAfterAmp);
            late_gate.depth.set(is_on.into());
        }
    }

    fn process(&mut self, bus: &mut Bus) {
        let b = self.b.as_mut().filter(|b| b.is_running());
        match b {
            Some(_) => bus.amp_b.copy_from(bus.main.read()),
            None => bus.amp_b.clear_like(&bus.main),
        }
        self.a.process(bus.main.pair());
        if let Some(b) = b {
            b.join(bus.main.pair(), bus.amp_b.pair());
        }
        if let Some(late_gate) = &mut self.late_gate {
            late_gate.process(bus);
        }
    }

    fn reset(&mut self) {
        self.a.reset();
        if let Some(b) = &mut self.b {
            b.path.reset();
            b.gain_of_a.settle();
            b.shared_gain.settle();
            b.split_gain.settle();
        }
        if let Some(late_gate) = &mut self.late_gate {
            late_gate.gates.iter_mut().for_each(Gate::reset);
            late_gate.depth.settle();
        }
    }

    fn latency_frames(&self) -> usize {
        self.latency_frames
    }

    fn tail_frames(&self) -> usize {
        self.a.tail_frames().max(self.b.as_ref().map_or(0, |b| b.path.tail_frames()))
    }
}
