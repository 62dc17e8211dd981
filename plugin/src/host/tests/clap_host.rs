//! A CLAP host that keeps no rules, and a record of what the plugin tells it.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};

use brasa_formats::home::Home;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::configurable_audio_ports::*;
use clap_sys::ext::{
    audio_ports::*, gui::*, log::*, params::*, render::*, state::*, timer_support::*,
};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process};
use clap_sys::stream::clap_ostream;
use parking_lot::Mutex;

use super::*;
use crate::host::clap::{Plugin, create};

/// What the plugin has said and asked.
#[derive(Default)]
struct Record {
    told: Vec<&'static str>,
    /// A parameter's id and value, from the last event that had one.
    last_value: Option<(u32, f64)>,
    log: Vec<String>,
    wants_main_thread: bool,
}

pub struct ClapHost {
    /// For the next block.
    events: Vec<AnyEvent>,
    transport: Transport,
    plugin: &'static clap_plugin,
    /// The plugin points to both.
    record: Box<Mutex<Record>>,
    _host: Box<clap_host>,
    _folder: tempfile::TempDir,
}

#[repr(C)]
union AnyEvent {
    note: clap_event_note,
    midi: clap_event_midi,
}

fn header<T>(type_: u16, time: u32) -> clap_event_header {
    let size = size_of::<T>() as u32;
    clap_event_header { size, time, space_id: CLAP_CORE_EVENT_SPACE_ID, type_, flags: 0 }
}

fn write_to(record: *mut c_void, write: impl FnOnce(&mut Record)) {
    // SAFETY: every context that the plugin is given leads to the host's record.
    let record = unsafe { &*record.cast::<Mutex<Record>>() };
    nice_assert_no_alloc::permit_alloc(|| write(&mut record.lock()));
}

fn record_of(host: *const clap_host) -> *mut c_void {
    // SAFETY: the plugin passes back the host that it was given.
    unsafe { (*host).host_data }
}

extern "C" fn request_callback(host: *const clap_host) {
    write_to(record_of(host), |record| record.wants_main_thread = true);
}

unsafe extern "C" fn extension(_: *const clap_host, id: *const c_char) -> *const c_void {
    extern "C" fn rescan(host: *const clap_host, flags: u32) {
        let word = if flags & CLAP_PARAM_RESCAN_INFO != 0 { "names" } else { "values" };
        write_to(record_of(host), |record| record.told.push(word));
    }
    extern "C" fn mark_dirty(host: *const clap_host) {
        write_to(record_of(host), |record| record.told.push("dirty"));
    }
    extern "C" fn register(host: *const clap_host, _: u32, _: *mut u32) -> bool {
        write_to(record_of(host), |record| record.told.push("timer"));
        true
    }
    unsafe extern "C" fn log(host: *const clap_host, _: i32, line: *const c_char) {
        // SAFETY: the plugin lends a string.
        let line = unsafe { CStr::from_ptr(line) }.to_string_lossy();
        write_to(record_of(host), |record| record.log.push(line.into()));
    }
    static LOG: clap_host_log = clap_host_log { log: Some(log) };
    static TIMERS: clap_host_timer_support =
        clap_host_timer_support { register_timer: Some(register), unregister_timer: None };
    static PARAMS: clap_host_params =
        clap_host_params { rescan: Some(rescan), clear: None, request_flush: None };
    static STATE: clap_host_state = clap_host_state { mark_dirty: Some(mark_dirty) };
    // SAFETY: the plugin passes a string.
    match unsafe { CStr::from_ptr(id) } {
        id if id == CLAP_EXT_LOG => (&raw const LOG).cast(),
        id if id == CLAP_EXT_PARAMS => (&raw const PARAMS).cast(),
        id if id == CLAP_EXT_STATE => (&raw const STATE).cast(),
        id if id == CLAP_EXT_TIMER_SUPPORT => (&raw const TIMERS).cast(),
        _ => null(),
    }
}

/// Calls a method of the plugin, or of one of its extensions.
macro_rules! call {
    ($host:expr, $method:ident($($argument:expr),*)) => {
        // SAFETY: the plugin is alive, and promises to survive null in any pointer.
        unsafe { $host.plugin.$method.unwrap()($host.plugin $(, $argument)*) }
    };
    ($host:expr, $id:ident: $kind:ty, $method:ident($($argument:expr),*)) => {{
        let extension = call!($host, get_extension($id.as_ptr())).cast::<$kind>();
        // SAFETY: as above, and the id names this type.
        unsafe { (*extension).$method.unwrap()($host.plugin $(, $argument)*) }
    }};
}

impl ClapHost {
    pub fn new() -> Self {
        let record = Box::<Mutex<Record>>::default();
        let folder = tempfile::tempdir().unwrap();
        // SAFETY: it is all pointers and numbers.
        let mut host: Box<clap_host> = Box::new(unsafe { std::mem::zeroed() });
        host.host_data = (&raw const *record).cast_mut().cast();
        host.get_extension = Some(extension);
        host.request_callback = Some(request_callback);
        // SAFETY: `drop` destroys the plugin before the host goes.
        let plugin = unsafe { &*create(&*host, Home(folder.path().into())) };
        let host = Self {
            events: Vec::new(),
            transport: Transport::default(),
            plugin,
            record,
            _host: host,
            _folder: folder,
        };
        assert!(call!(host, init()));
        host
    }

    /// All that the plugin has told since the last call, once it has had the main thread.
    pub fn take_told(&mut self) -> Vec<&'static str> {
        call!(self, on_main_thread());
        std::mem::take(&mut self.record.lock().told)
    }

    /// Lends the main thread only if the plugin has asked for it.
    pub fn answer_requests(&mut self) {
        let is_wanted = std::mem::take(&mut self.record.lock().wants_main_thread);
        if is_wanted {
            call!(self, on_main_thread());
        }
    }

    pub fn take_log(&mut self) -> Vec<String> {
        std::mem::take(&mut self.record.lock().log)
    }

    pub fn last_value(&self) -> Option<(u32, f64)> {
        self.record.lock().last_value
    }

    /// A knob's group, its name, and its value at full travel.
    pub fn describe(&self, knob: Control) -> [String; 3] {
        // SAFETY: it is numbers and a pointer.
        let mut info: clap_param_info = unsafe { std::mem::zeroed() };
        let mut value = [0; 64];
        call!(self, CLAP_EXT_PARAMS: clap_plugin_params, get_info(knob as u32, &mut info));
        call!(self, CLAP_EXT_PARAMS: clap_plugin_params, value_to_text(info.id, 1.0, value.as_mut_ptr(), 64));
        let texts = [info.module.as_ptr(), info.name.as_ptr(), value.as_ptr()];
        // SAFETY: each ends in a zero.
        texts.map(|text| unsafe { CStr::from_ptr(text) }.to_string_lossy().into())
    }

    fn send_midi(&mut self, frame: u32, data: [u8; 3]) {
        let header = header::<clap_event_midi>(CLAP_EVENT_MIDI, frame);
        self.events.push(AnyEvent { midi: clap_event_midi { header, port_index: 0, data } });
    }
}

impl Drop for ClapHost {
    fn drop(&mut self) {
        call!(self, destroy());
    }
}

impl Host for ClapHost {
    fn hosted(&self) -> &Hosted {
        // SAFETY: the plugin lives as long as `self`.
        &unsafe { Plugin::from_raw(self.plugin) }.unwrap().hosted
    }

    fn activate(&mut self, layout: Layout, rate: f64) -> bool {
        let id = LAYOUTS.iter().position(|offered| offered.0 == layout).unwrap() as u32;
        call!(self, CLAP_EXT_AUDIO_PORTS_CONFIG: clap_plugin_audio_ports_config, select(id));
        call!(self, activate(rate, 1, 64))
    }

    fn deactivate(&mut self) {
        call!(self, deactivate());
    }

    fn process(&mut self, inputs: Bus, outputs: Bus, frames: usize) -> bool {
        unsafe extern "C" fn push(
            list: *const clap_output_events,
            event: *const clap_event_header,
        ) -> bool {
            // SAFETY: the plugin passes back the list, and lends the event.
            let (record, clap_event_header { type_, flags, .. }) = unsafe { ((*list).ctx, *event) };
            let word = match type_ {
                CLAP_EVENT_PARAM_GESTURE_BEGIN => "begin",
                CLAP_EVENT_PARAM_GESTURE_END => "end",
                CLAP_EVENT_PARAM_VALUE if flags & CLAP_EVENT_DONT_RECORD != 0 => "unrecorded move",
                CLAP_EVENT_PARAM_VALUE => "move",
                _ => "another event",
            };
            write_to(record, |record| record.told.push(word));
            if type_ == CLAP_EVENT_PARAM_VALUE {
                // SAFETY: the header names this type.
                let event = unsafe { *event.cast::<clap_event_param_value>() };
                write_to(record, |record| record.last_value = Some((event.param_id, event.value)));
            }
            true
        }
        let [input, mut output] = [inputs, outputs].map(|bus| clap_audio_buffer {
            data32: bus.map_or(null_mut(), |channels| channels.as_ptr().cast_mut()),
            data64: null_mut(),
            channel_count: bus.map_or(2, <[_]>::len) as u32,
            latency: 0,
            constant_mask: 0,
        });
        let events = clap_output_events {
            ctx: (&raw const *self.record).cast_mut().cast(),
            try_push: Some(push),
        };
        unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
            // SAFETY: the plugin passes back the list, whose context is the vector below.
            unsafe { (*(*list).ctx.cast::<Vec<AnyEvent>>()).len() as u32 }
        }
        unsafe extern "C" fn get(
            list: *const clap_input_events,
            index: u32,
        ) -> *const clap_event_header {
            // SAFETY: as above.
            let events = unsafe { &*(*list).ctx.cast::<Vec<AnyEvent>>() };
            (&raw const events[index as usize]).cast()
        }
        let mut sent = std::mem::take(&mut self.events);
        let ctx = (&raw mut sent).cast();
        let notes = clap_input_events { ctx, size: Some(size), get: Some(get) };
        let transport = self.transport.tempo.map(|tempo| {
            let beats = self.transport.beats;
            let playing = CLAP_TRANSPORT_HAS_BEATS_TIMELINE | CLAP_TRANSPORT_IS_PLAYING;
            // SAFETY: it is all numbers.
            clap_event_transport {
                flags: CLAP_TRANSPORT_HAS_TEMPO | beats.map_or(0, |_| playing),
                song_pos_beats: (beats.unwrap_or(0.0) * 2f64.powi(31)) as i64,
                tempo,
                ..unsafe { std::mem::zeroed() }
            }
        });
        let block = clap_process {
            steady_time: -1,
            frames_count: frames as u32,
            transport: transport.as_ref().map_or(null(), |transport| transport),
            audio_inputs: &input,
            audio_outputs: &mut output,
            audio_inputs_count: 1,
            audio_outputs_count: 1,
            in_events: &notes,
            out_events: &events,
        };
        call!(self, process(&block)) != CLAP_PROCESS_ERROR
    }

    fn send_note(&mut self, channel: i16, key: i16, is_held: bool) {
        let type_ = if is_held { CLAP_EVENT_NOTE_ON } else { CLAP_EVENT_NOTE_OFF };
        let header = header::<clap_event_note>(type_, 0);
        let note =
            clap_event_note { header, note_id: -1, port_index: 0, channel, key, velocity: 0.5 };
        self.events.push(AnyEvent { note });
    }

    fn send_controller(&mut self, frame: u32, channel: u8, number: u8, value: u8) {
        self.send_midi(frame, [0xb0 | channel, number, value]);
    }

    fn send_program(&mut self, frame: u32, channel: u8, program: u8) {
        self.send_midi(frame, [0xc0 | channel, program, 0]);
    }

    fn go_offline(&mut self) {
        call!(self, CLAP_EXT_RENDER: clap_plugin_render, set(CLAP_RENDER_OFFLINE));
    }

    fn set_transport(&mut self, transport: Transport) {
        self.transport = transport;
    }

    fn odd_call(&mut self, random: &mut Random) {
        let index = [0, 1, Control::ALL.len() as u32, u32::MAX][random.below(4)];
        // SAFETY: these are all pointers and numbers.
        let (empty_block, mut info) =
            unsafe { std::mem::zeroed::<(clap_process, clap_param_info)>() };
        match random.below(16) {
            0 => _ = call!(self, init()),
            1 => _ = call!(self, start_processing()),
            2 => call!(self, stop_processing()),
            3 => call!(self, reset()),
            4 => call!(self, on_main_thread()),
            5 => _ = call!(self, process(null())),
            6 => {
                _ = call!(
                    self,
                    process(&clap_process {
                        frames_count: 9,
                        audio_outputs_count: 3,
                        ..empty_block
                    })
                )
            }
            7 => _ = call!(self, CLAP_EXT_PARAMS: clap_plugin_params, get_info(index, &mut info)),
            8 => call!(self, CLAP_EXT_PARAMS: clap_plugin_params, flush(null(), null())),
            9 => _ = call!(self, CLAP_EXT_STATE: clap_plugin_state, load(null())),
            10 => {
                _ = call!(self, CLAP_EXT_AUDIO_PORTS: clap_plugin_audio_ports, get(index, true, null_mut()))
            }
            11 => _ = call!(self, CLAP_EXT_GUI: clap_plugin_gui, show()),
            12 => _ = call!(self, CLAP_EXT_GUI: clap_plugin_gui, set_size(index, index)),
            13 => _ = call!(self, CLAP_EXT_GUI: clap_plugin_gui, set_parent(null())),
            14 => {
                _ = call!(self, CLAP_EXT_CONFIGURABLE_AUDIO_PORTS: clap_plugin_configurable_audio_ports, apply_configuration(null(), index))
            }
            _ => call!(self, CLAP_EXT_GUI: clap_plugin_gui, destroy()),
        }
    }

    /// The stream takes a few bytes at a time.
    fn save(&mut self) -> Vec<u8> {
        unsafe extern "C" fn write(
            stream: *const clap_ostream,
            bytes: *const c_void,
            size: u64,
        ) -> i64 {
            let size = size.min(1000) as usize;
            // SAFETY: the context is the vector below, and the plugin lends `bytes`.
            unsafe {
                (*(*stream).ctx.cast::<Vec<u8>>())
                    .extend(std::slice::from_raw_parts(bytes.cast::<u8>(), size))
            };
            size as i64
        }
        let mut bytes = Vec::<u8>::new();
        let stream = clap_ostream { ctx: (&raw mut bytes).cast(), write: Some(write) };
        assert!(call!(self, CLAP_EXT_STATE: clap_plugin_state, save(&stream)));
        bytes
    }
}

#[test]
fn a_host_that_ignores_requests_for_the_main_thread_is_told_by_timer() {
    let (host, mut api) = (ClapHost::new(), null());
    call!(host, CLAP_EXT_GUI: clap_plugin_gui, get_preferred_api(&mut api, &mut false));
    assert!(call!(host, CLAP_EXT_GUI: clap_plugin_gui, create(api, false)));
    host.hosted().instance.store.automate(Control::Bass, 1.0);
    call!(host, CLAP_EXT_TIMER_SUPPORT: clap_plugin_timer_support, on_timer(0));
    assert_eq!(host.record.lock().told, ["timer", "values", "dirty"]);
}
