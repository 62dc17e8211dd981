//! The values and notes that come and go with a VST3 block. MIDI controllers come as hidden parameters.

use brasa_dsp::settings::Control;
use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_::{kNoteOffEvent, kNoteOnEvent};
use vst3::Steinberg::Vst::{
    IEventList, IEventListTrait, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait,
};
use vst3::Steinberg::kResultOk;

use crate::host::hosted::Event;
use crate::host::parameters::{control_with, id_of};
use crate::store::Midi;

/// For each channel: 128 controllers, channel pressure and pitch bend.
pub const MIDI_KINDS: u32 = 130;
pub const MIDI_PARAMETERS: u32 = 16 * MIDI_KINDS;
pub const FIRST_MIDI_ID: u32 = (1 << 31) - MIDI_PARAMETERS;

/// More than there are parameters, so that each one's last point always fits.
const MOST_EVENTS: usize = 4096;
/// Some hosts send a value that they were given back as automation, within a few blocks.
const ECHO_S: f64 = 0.2;
const MOST_ECHOES: usize = 256;

struct Echo {
    control: Control,
    travel: f32,
    seconds_left: f64,
}

/// It allocates only when it is made.
pub struct Automation {
    /// With their frames, and their order of arrival to keep the sort stable.
    events: Vec<(usize, usize, Event)>,
    /// Values that the host may still send back. Taken for new ones, they would overwrite a pedal's
    /// later position.
    echoes: Vec<Echo>,
}

impl Default for Automation {
    fn default() -> Self {
        Self { events: Vec::with_capacity(MOST_EVENTS), echoes: Vec::with_capacity(MOST_ECHOES) }
    }
}

fn event_for(id: u32, travel: f64) -> Option<Event> {
    match id.checked_sub(FIRST_MIDI_ID) {
        Some(index @ ..MIDI_PARAMETERS) => {
            Midi::controller((index / MIDI_KINDS) as u8, (index % MIDI_KINDS) as u8, travel as f32)
                .map(Event::Midi)
        }
        _ => control_with(id).map(|control| Event::Automation(control, travel)),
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
    /// Reads the changes for a block that lasts `seconds`.
    pub fn read(
        &mut self,
        changes: Option<ComRef<IParameterChanges>>,
        notes: Option<ComRef<IEventList>>,
        seconds: f64,
    ) {
        self.events.clear();
        // SAFETY: `changes` is a live reference to the host's object, and so is each queue.
        unsafe {
            let queues = changes.map_or(0, |changes| changes.getParameterCount());
            for index in 0..queues {
                let queue =
                    changes.and_then(|changes| ComRef::from_raw(changes.getParameterData(index)));
                let Some(queue) = queue else { continue };
                let room =
                    MOST_EVENTS.saturating_sub(self.events.len() + (queues - 1 - index) as usize);
                let (id, points) = (queue.getParameterId(), queue.getPointCount().max(0));
                for point in (points - room as i32).max(0)..points {
                    let (mut frame, mut travel) = (0, 0.0);
                    if queue.getPoint(point, &mut frame, &mut travel) == kResultOk
                        && let Some(event) =
                            event_for(id, travel).filter(|event| !self.is_echo(*event))
                    {
                        self.events.push((frame.max(0) as usize, self.events.len(), event));
                    }
                }
            }
        }
        if let Some(list) = notes {
            // SAFETY: `list` is a live reference to the host's object.
            let count = unsafe { list.getEventCount() };
            let notes = (0..count).filter_map(|index| note_at(list, index));
            for (frame, note) in notes.take(MOST_EVENTS.saturating_sub(self.events.len())) {
                self.events.push((frame, self.events.len(), Event::Midi(note)));
            }
        }
        self.events.sort_unstable_by_key(|&(frame, arrival, _)| (frame, arrival));
        self.echoes.retain_mut(|echo| {
            echo.seconds_left -= seconds;
            echo.seconds_left > 0.0
        });
    }

    pub fn events(&self) -> impl Iterator<Item = (usize, Event)> {
        self.events.iter().map(|&(frame, _, event)| (frame, event))
    }

    fn is_echo(&mut self, event: Event) -> bool {
        let Event::Automation(control, travel) = event else { return false };
        let at = self
            .echoes
            .iter()
            .position(|echo| (echo.control, echo.travel) == (control, travel as f32));
        // Echoes come in order, so this control's earlier ones are no longer expected. After a
        // value that is no echo, none of this control's are.
        let mut index = 0..;
        self.echoes
            .retain(|echo| index.next() > at.or(Some(usize::MAX)) || echo.control != control);
        at.is_some()
    }

    /// `written` has the travel of each control that was sent to the host with a block.
    pub fn expect_echoes(&mut self, written: &[Option<f32>; Control::ALL.len()]) {
        for (&control, &travel) in Control::ALL.iter().zip(written) {
            if let Some(travel) = travel {
                self.echoes.drain(..(self.echoes.len() + 1).saturating_sub(MOST_ECHOES));
                self.echoes.push(Echo { control, travel, seconds_left: ECHO_S });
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
