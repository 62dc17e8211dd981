//! The values and notes that come and go with a VST3 block. Other MIDI comes as parameters.

use brasa_dsp::settings::Control;
use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_::{kNoteOffEvent, kNoteOnEvent};
use vst3::Steinberg::Vst::{
    IEventList, IEventListTrait, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait,
};
use vst3::Steinberg::kResultOk;

use super::echoes::Echoes;
use super::parameter_list::{CHANNELS, Parameter};
use super::plugin::Plugin;
use super::programs::{is_marked, program_at};
use crate::host::event::{BANK_SELECT, Event};
use crate::host::parameters::id_of;
use crate::store::Midi;

/// More than there are parameters, so that each one's last point always fits.
const MOST_EVENTS: usize = Parameter::COUNT as usize + 2048;
/// A host that sends back the program of this many channels at once is sending back everything.
const PROGRAMS_OF_A_REPLAY: usize = CHANNELS as usize / 2;

struct Timed {
    frame: usize,
    turn: Turn,
    /// It keeps the sort stable.
    arrival: usize,
    event: Event,
}

/// Each parameter has a queue of its own, so the order within a frame is lost. A pedal sends the
/// bank, then the program, and then whatever is to differ from that preset.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    Bank,
    Program,
    Rest,
}

impl Turn {
    fn of(parameter: Parameter) -> Self {
        match parameter {
            Parameter::Controller { number, .. } if BANK_SELECT.contains(&number) => Self::Bank,
            Parameter::Program { .. } => Self::Program,
            _ => Self::Rest,
        }
    }
}

/// It allocates only when it is made.
pub struct Automation {
    events: Vec<Timed>,
    pub echoes: Echoes,
    /// How many program parameters came back in this block as Brasa gave them out.
    returned_programs: usize,
}

impl Default for Automation {
    fn default() -> Self {
        let events = Vec::with_capacity(MOST_EVENTS);
        Self { events, echoes: Echoes::default(), returned_programs: 0 }
    }
}

/// With its frame. `None` for any other event.
fn note_at(list: ComRef<IEventList>, index: i32) -> Option<(usize, Midi)> {
    // SAFETY: `list` is a live reference to the host's object. An event is plain numbers and
    // pointers, so zeros are one, and so is either view of its union.
    unsafe {
        let mut event: vst3::Steinberg::Vst::Event = std::mem::zeroed();
        let is_there = list.getEvent(index, &mut event) == kResultOk;
        let (on, off) = (event.__field0.noteOn, event.__field0.noteOff);
        let note = match event.r#type {
            _ if !is_there => None,
            kind if kind == kNoteOnEvent as u16 => {
                Midi::note(on.channel, on.pitch, on.velocity > 0.0)
            }
            kind if kind == kNoteOffEvent as u16 => Midi::note(off.channel, off.pitch, false),
            _ => None,
        };
        Some((event.sampleOffset.max(0) as usize, note?))
    }
}

impl Automation {
    /// Reads one block's events.
    pub fn read(
        &mut self,
        plugin: &Plugin,
        changes: Option<ComRef<IParameterChanges>>,
        notes: Option<ComRef<IEventList>>,
    ) {
        self.events.clear();
        self.returned_programs = 0;
        if let Some(changes) = changes {
            self.read_parameters(plugin, changes);
        }
        if self.returned_programs >= PROGRAMS_OF_A_REPLAY {
            // No one has touched a pedal: these are the values that the host had kept.
            self.events.retain(|timed| timed.frame > 0 || !matches!(timed.event, Event::Midi(_)));
        }
        if let Some(list) = notes {
            // SAFETY: `list` is a live reference to the host's object.
            let count = unsafe { list.getEventCount() };
            for (frame, note) in (0..count).filter_map(|index| note_at(list, index)) {
                self.push(frame, Turn::Rest, Event::Midi(note));
            }
        }
        self.events.sort_unstable_by_key(|timed| (timed.frame, timed.turn, timed.arrival));
    }

    /// With their frames.
    pub fn events(&self) -> impl Iterator<Item = (usize, Event)> {
        self.events.iter().map(|timed| (timed.frame, timed.event))
    }

    fn push(&mut self, frame: usize, turn: Turn, event: Event) {
        if self.events.len() < MOST_EVENTS {
            let arrival = self.events.last().map_or(0, |last| last.arrival + 1);
            self.events.push(Timed { frame, turn, arrival, event });
        }
    }

    fn read_parameters(&mut self, plugin: &Plugin, changes: ComRef<IParameterChanges>) {
        // SAFETY: `changes` is a live reference to the host's object, and so is each queue.
        unsafe {
            let queues = changes.getParameterCount();
            for index in 0..queues {
                let Some(queue) = ComRef::from_raw(changes.getParameterData(index)) else {
                    continue;
                };
                let Some(parameter) = Parameter::with_id(queue.getParameterId()) else { continue };
                let later_queues = (queues - 1 - index) as usize;
                let room = MOST_EVENTS.saturating_sub(self.events.len() + later_queues);
                let points = queue.getPointCount().max(0);
                for point in (points - room as i32).max(0)..points {
                    let mut frame = 0;
                    let mut travel = 0.0;
                    if queue.getPoint(point, &mut frame, &mut travel) == kResultOk
                        && let Some(event) = self.event_for(plugin, parameter, travel)
                    {
                        self.push(frame.max(0) as usize, Turn::of(parameter), event);
                    }
                }
            }
        }
    }

    /// `None` for a value that is only coming back, or means nothing to Brasa.
    fn event_for(&mut self, plugin: &Plugin, parameter: Parameter, travel: f64) -> Option<Event> {
        match parameter {
            _ if !travel.is_finite() => None,
            Parameter::Control(control) => {
                plugin.held.note_block_value(control, travel as f32);
                let is_echo = self.echoes.take(control, travel as f32);
                (!is_echo).then_some(Event::Automation(control, travel))
            }
            Parameter::Controller { channel, number } => {
                Midi::controller(channel, number, travel as f32).map(Event::Midi)
            }
            Parameter::Program { .. } if is_marked(travel) => {
                self.returned_programs += 1;
                None
            }
            Parameter::Program { channel } => {
                let program = program_at(travel);
                plugin.programs[usize::from(channel)].store(program);
                Some(Event::Midi(Midi::program(channel, program)))
            }
        }
    }
}

/// Returns whether the host took it.
pub fn write(changes: ComRef<IParameterChanges>, control: Control, travel: f32) -> bool {
    // SAFETY: `changes` is a live reference to the host's object, and so is the queue.
    unsafe {
        let queue = ComRef::from_raw(changes.addParameterData(&id_of(control), &mut 0));
        queue.is_some_and(|queue| queue.addPoint(0, travel.into(), &mut 0) == kResultOk)
    }
}
