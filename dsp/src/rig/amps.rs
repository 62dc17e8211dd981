//! The section of both amps, their tone controls, and the gate after them.

use super::alignment::Shift;
use super::gear::Gear;
use super::lanes::{LaneProcessor, Lanes};
use super::series::{Optional, Series};
use super::stereo::Linked;
use super::switch::Switched;
use crate::Processor;
use crate::channels::{Layout, Pair, Scratch, add};
use crate::gate::Gate;
use crate::model::{Position, Stage};
use crate::ramp::Ramp;
use crate::settings::{Adjustable, Control, Settings};
use crate::tone::{self, Equaliser};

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

/// An amp, a wait that makes it as late as the other, its alignment, and the tone controls.
type Path = Series<
    Series<Optional<Switched<Stage>>, Shift>,
    Series<Switched<Shift>, Switched<Equaliser<4>>>,
>;

struct AmpB {
    path: Linked<Path>,
    has_amp_a: bool,
    /// Of A, of B into the same cabinets, and of B into its own.
    gains: [Ramp; 3],
}

impl AmpB {
    /// Until it has faded out and gone to sleep, so that it wakes with a clean state.
    fn is_running(&self) -> bool {
        self.path.running().any(|path| path.0.0.0.as_ref().is_some_and(Switched::is_awake))
            || self.gains.iter().any(Ramp::is_moving)
    }

    /// `b` comes as the amps' input, and leaves as what goes to B's own cabinet.
    fn join(&mut self, mut a: Pair, mut b: Pair) {
        self.path.process(b.each_mut().map(|channel| &mut **channel));
        let mut scratch = Scratch::new();
        let mut blended = scratch.copy_of(&b);
        self.gains[0].apply_to_pair(&mut a);
        self.gains[1].apply_to_pair(&mut blended);
        self.gains[2].apply_to_pair(&mut b);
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
        let (mut gains, start) = (scratch.sized_like(guitar), self.depth);
        for ((gate, guitar), gains) in self.gates.iter_mut().zip(guitar).zip(&mut gains) {
            let (is_open, mut depth) = (gate.stays_wide_open(guitar), start);
            for (gain, &key) in gains.iter_mut().zip(guitar.iter()) {
                let closed = if is_open { 0.0 } else { 1.0 - gate.gain_for(key) };
                *gain = 1.0 - depth.advance() * closed;
            }
            self.depth = if gains.is_empty() { self.depth } else { depth };
        }
        Some(gains)
    }
}

pub struct AmpSection {
    a: Linked<Path>,
    b: Option<AmpB>,
    gate: LateGate,
    latency_frames: usize,
}

impl AmpSection {
    pub fn new(gear: &Gear, layout: Layout, rate: f64) -> Self {
        let latency_of = |position| {
            let offline =
                gear.model(position).as_ref().filter(|loaded| loaded.model.is_offline_only());
            offline.map_or(0, |loaded| loaded.model.player(rate).latency_frames())
        };
        let latency_frames = latency_of(Position::Amp).max(latency_of(Position::AmpB));
        let path = |position: Position, shift: Shift| {
            Linked::new(layout.inputs(), rate, || {
                let amp = gear
                    .stage(position, rate)
                    .map(|amp| Switched::new(position.switch(), amp, rate));
                let wait = Shift::new((latency_frames - latency_of(position)) as f64, false, rate);
                let tone = Switched::new(Control::Tone, tone::tone(rate), rate);
                Series(
                    Series(Optional(amp), wait),
                    Series(Switched::new(Control::AmpB, shift.clone(), rate), tone),
                )
            })
        };
        let ([shift_a, shift_b], silent) = (Shift::aligning(gear, rate), Ramp::new(0.0, rate));
        let b = gear.amp_b.as_ref().map(|_| AmpB {
            path: path(Position::AmpB, shift_b),
            has_amp_a: gear.model(Position::Amp).is_some(),
            gains: [silent; 3],
        });
        let gate = LateGate { gates: [Gate::new(rate); 2], depth: silent };
        Self { a: path(Position::Amp, shift_a), b, gate, latency_frames }
    }
}

impl Adjustable for AmpSection {
    fn adjust(&mut self, settings: &Settings) {
        self.a.adjust(settings);
        if let Some(b) = &mut self.b {
            let Routing { mix, is_split, .. } = Routing::of(settings, b.has_amp_a);
            let gains = if is_split { [1.0 - mix, 0.0, mix] } else { [1.0 - mix, mix, 0.0] };
            b.gains.iter_mut().zip(gains).for_each(|(ramp, gain)| ramp.set(gain));
            b.path.adjust(settings);
        }
        self.gate.gates.iter_mut().for_each(|gate| gate.adjust(settings));
        self.gate
            .depth
            .set(f32::from(settings.is_on(Control::Gate) && settings.is_on(Control::GateAfterAmp)));
    }
}

impl LaneProcessor for AmpSection {
    fn process(&mut self, [left, right, b_left, b_right]: Lanes) {
        let mut scratch = Scratch::new();
        let gains = self.gate.gains(&[b_left, b_right], &mut scratch);
        b_left.copy_from_slice(left);
        b_right.copy_from_slice(right);
        self.a.process([left, right]);
        match &mut self.b {
            Some(b) if b.is_running() => b.join([left, right], [b_left, b_right]),
            _ => {
                b_left.fill(0.0);
                b_right.fill(0.0);
            }
        }
        for (lane, gains) in
            [left, right, b_left, b_right].into_iter().zip(gains.iter().flatten().cycle())
        {
            lane.iter_mut().zip(gains.iter()).for_each(|(sample, gain)| *sample *= gain);
        }
    }

    fn reset(&mut self) {
        self.a.reset();
        if let Some(b) = &mut self.b {
            b.path.reset();
            b.gains.iter_mut().for_each(Ramp::settle);
        }
        self.gate.gates.iter_mut().for_each(Gate::reset);
        self.gate.depth.settle();
    }

    fn latency_frames(&self) -> usize {
        self.latency_frames
    }

    fn tail_frames(&self) -> usize {
        self.a.tail_frames().max(self.b.as_ref().map_or(0, |b| b.path.tail_frames()))
    }
}
