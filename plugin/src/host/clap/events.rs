//! CLAP's blocks, and the events that come and go with them.

use brasa_dsp::settings::{Control, Settings};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process};

use super::plugin::{Plugin, methods};
use crate::audio::{Engine, Pace, Transport};
use crate::host::buffers::{Buffers, Channels};
use crate::host::event::{BANK_SELECT, Event};
use crate::host::parameters;
use crate::host::window::Frame;
use crate::store::{Gesture, Midi};
use crate::travel::{step_count, travel_of};

/// A MIDI status byte, without its channel.
const CONTROL_CHANGE: u8 = 0xb0;

/// A CLAP value is the travel for a knob, and the step's number for a switch or a choice.
pub fn greatest_value(control: Control) -> f64 {
    step_count(control).unwrap_or(1).into()
}

pub fn clap_value(control: Control, value: f32) -> f64 {
    step_count(control).map_or_else(|| travel_of(control, value), |_| value).into()
}

fn transport_of(event: &clap_event_transport) -> Transport {
    let has = |flags| event.flags & flags == flags;
    let beats = event.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64;
    Transport {
        tempo: has(CLAP_TRANSPORT_HAS_TEMPO).then_some(event.tempo),
        beats: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE | CLAP_TRANSPORT_IS_PLAYING).then_some(beats),
    }
}

#[derive(Clone, Copy)]
struct Timed {
    frame: usize,
    is_bank_select: bool,
    event: Event,
}

/// # Safety
/// `header` begins an event of the size that it states.
unsafe fn parse(header: *const clap_event_header) -> Option<Timed> {
    /// # Safety
    /// As for `parse`, and `T` is the type that the header names.
    unsafe fn whole<T: Copy>(header: *const clap_event_header) -> Option<T> {
        // SAFETY: by the contract above.
        unsafe {
            ((*header).size as usize >= size_of::<T>()).then(|| header.cast::<T>().read_unaligned())
        }
    }
    let scaled = |id, value: f64| {
        parameters::control_with(id).map(|control| (control, value / greatest_value(control)))
    };
    // SAFETY: by the contract above; each arm reads the type that it matched.
    unsafe {
        let clap_event_header { time, space_id, type_, .. } = *header.as_ref()?;
        let mut is_bank_select = false;
        let event = match type_ {
            _ if space_id != CLAP_CORE_EVENT_SPACE_ID => return None,
            CLAP_EVENT_PARAM_VALUE => {
                let event: clap_event_param_value = whole(header)?;
                scaled(event.param_id, event.value)
                    .map(|(control, travel)| Event::Automation(control, travel))?
            }
            CLAP_EVENT_PARAM_MOD => {
                let event: clap_event_param_mod = whole(header)?;
                scaled(event.param_id, event.amount)
                    .map(|(control, travel)| Event::Modulation(control, travel))?
            }
            CLAP_EVENT_MIDI => {
                let bytes @ [status, number, _] = whole::<clap_event_midi>(header)?.data;
                is_bank_select = status & 0xf0 == CONTROL_CHANGE && BANK_SELECT.contains(&number);
                Event::Midi(Midi::parse(&bytes)?)
            }
            CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF => {
                let note: clap_event_note = whole(header)?;
                Event::Midi(Midi::note(note.channel, note.key, type_ == CLAP_EVENT_NOTE_ON)?)
            }
            CLAP_EVENT_TRANSPORT => Event::Transport(transport_of(&whole(header)?)),
            _ => return None,
        };
        Some(Timed { frame: time as usize, is_bank_select, event })
    }
}

/// In the host's order, except that a bank select comes first in its frame.
///
/// # Safety
/// `list` is null, or valid for as long as the result is used.
unsafe fn read_events(list: *const clap_input_events) -> impl Iterator<Item = (usize, Event)> {
    // SAFETY: by the contract above.
    let functions = unsafe { list.as_ref() }.and_then(|list| list.size.zip(list.get));
    // SAFETY: as above.
    let count = functions.map_or(0, |(size, _)| unsafe { size(list) });
    // SAFETY: as above, and only indices within the list are asked for.
    let event_at = move |index| functions.and_then(|(_, get)| unsafe { parse(get(list, index)) });
    banks_first((0..count).filter_map(event_at)).map(|timed| (timed.frame, timed.event))
}

/// From a frame's first MIDI message on, it goes over that frame's events twice, since it may not
/// allocate. Other events are read once, since there may be one on every frame.
fn banks_first(mut rest: impl Iterator<Item = Timed> + Clone) -> impl Iterator<Item = Timed> {
    let mut reordered = None;
    std::iter::from_fn(move || {
        if let Some(frame) = &mut reordered {
            match Iterator::next(frame) {
                Some(timed) => return Some(timed),
                None => reordered = None,
            }
        }
        let first = rest.next()?;
        if !matches!(first.event, Event::Midi(_)) {
            return Some(first);
        }
        let followers = rest.clone().take_while(move |timed| timed.frame == first.frame);
        for _ in followers.clone() {
            rest.next();
        }
        let of_frame = std::iter::once(first).chain(followers);
        let banks = of_frame.clone().filter(|timed| timed.is_bank_select);
        let others = of_frame.filter(|timed| !timed.is_bank_select);
        reordered.insert(banks.chain(others)).next()
    })
}

/// A gesture's event is the first two fields of a value's, so one type serves for both.
fn event_of(control: Control, gesture: Gesture, flags: u32) -> clap_event_param_value {
    let gesture_size = size_of::<clap_event_param_gesture>();
    let (type_, size, value) = match gesture {
        Gesture::Begin => (CLAP_EVENT_PARAM_GESTURE_BEGIN, gesture_size, 0.0),
        Gesture::End => (CLAP_EVENT_PARAM_GESTURE_END, gesture_size, 0.0),
        Gesture::Move(value) => {
            (CLAP_EVENT_PARAM_VALUE, size_of::<clap_event_param_value>(), value)
        }
    };
    clap_event_param_value {
        header: clap_event_header {
            size: size as u32,
            time: 0,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_,
            flags,
        },
        param_id: parameters::id_of(control),
        cookie: std::ptr::null_mut(),
        note_id: -1,
        port_index: -1,
        channel: -1,
        key: -1,
        value: clap_value(control, value),
    }
}

/// Tells the host of the user's gestures, and of the controls that MIDI has turned.
///
/// # Safety
/// `list` is null or valid.
unsafe fn write_moves(
    plugin: &Plugin,
    list: *const clap_output_events,
    settings: impl Fn() -> Settings,
) {
    // SAFETY: by the contract above.
    let Some(try_push) = unsafe { list.as_ref() }.and_then(|list| list.try_push) else { return };
    // SAFETY: as above; the host copies the event.
    let push = |event: clap_event_param_value| unsafe { try_push(list, (&raw const event).cast()) };
    let reports = &plugin.hosted.reports;
    for (control, gesture) in reports.take_gestures(&settings) {
        push(event_of(control, gesture, CLAP_EVENT_IS_LIVE));
    }
    for control in reports.take_midi_moves() {
        // The host may be recording the MIDI, and automation of the same move would fight with it.
        let value = settings()[control];
        if push(event_of(control, Gesture::Move(value), CLAP_EVENT_DONT_RECORD)) {
            reports.set_known(control, value);
        }
    }
}

/// # Safety
/// `buffers` is null or leads to `count` valid ones.
unsafe fn main_bus<'a>(buffers: *const clap_audio_buffer, count: u32) -> Channels<'a> {
    // SAFETY: by the contract above.
    unsafe {
        let main = if count > 0 { buffers.as_ref() } else { None };
        main.map(|main| Channels::new(main.data32, main.channel_count)).unwrap_or_default()
    }
}

methods! {
    fn process(plugin, call: *const clap_process) -> i32 {
        // SAFETY: the host lends `call`, and all that it points to, until this returns.
        let Some(call) = (unsafe { call.as_ref() }) else { return CLAP_PROCESS_ERROR };
        // SAFETY: as above.
        let (buffers, events, transport) = unsafe {
            let inputs = main_bus(call.audio_inputs, call.audio_inputs_count);
            let outputs = main_bus(call.audio_outputs, call.audio_outputs_count);
            let buffers = Buffers::new(inputs, outputs, call.frames_count as usize);
            (buffers, read_events(call.in_events), call.transport.as_ref())
        };
        let pace = match transport {
            _ if plugin.is_offline.load() => Pace::Offline,
            Some(transport) if transport.flags & CLAP_TRANSPORT_IS_PLAYING != 0 => Pace::Rolling,
            _ => Pace::Stopped,
        };
        let (hosted, tail_before) = (&plugin.hosted, plugin.hosted.tail_frames());
        let report = |engine: &Engine| {
            // SAFETY: as above.
            unsafe { write_moves(plugin, call.out_events, || engine.settings()) };
            if hosted.reports.unknown_values(|| engine.settings()).next().is_some() {
                plugin.host.wake();
            }
        };
        let transport = transport.map(transport_of).unwrap_or_default();
        let events = [(0, Event::Transport(transport))].into_iter().chain(events);
        let has_played = hosted.process(&buffers, pace, events, report);
        if !has_played || hosted.has_unannounced_complaint() {
            plugin.host.wake();
        }
        if hosted.tail_frames() != tail_before {
            plugin.host.tail_changed();
        }
        if has_played { CLAP_PROCESS_CONTINUE } else { CLAP_PROCESS_ERROR }
    }

    // On the audio thread while the plugin is active, and otherwise on the main thread.
    fn flush(plugin, input: *const clap_input_events, output: *const clap_output_events) -> () {
        let (hosted, store) = (&plugin.hosted, &plugin.hosted.instance.store);
        // SAFETY: the host lends both lists until this returns.
        let mut events = unsafe { read_events(input) }.map(|(_, event)| event);
        let through_engine = |engine: &mut Engine| {
            engine.update();
            events.by_ref().for_each(|event| hosted.handle(engine, event));
            // SAFETY: as above.
            unsafe { write_moves(plugin, output, || engine.settings()) };
        };
        if hosted.with_engine(through_engine).is_none() {
            for event in events {
                if let Event::Automation(control, travel) = event {
                    hosted.automate(control, travel, &store.settings());
                }
            }
            // SAFETY: as above.
            unsafe { write_moves(plugin, output, || store.settings()) };
        }
    }
}
