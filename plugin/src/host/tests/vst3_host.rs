//! A VST3 host that keeps no rules, and a record of what the plugin tells it.

#![allow(non_snake_case, clippy::unnecessary_cast)]
// Every call here is to a live object, which promises to survive null in any pointer.
#![allow(clippy::undocumented_unsafe_blocks)]

use std::ffi::c_void;

use brasa_formats::home::Home;
use nice_assert_no_alloc::permit_alloc;
use parking_lot::Mutex;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use super::*;
use crate::host::vst3::Component;

/// A parameter's id, and its points as frames and travels.
pub struct Queue(pub u32, pub Mutex<Vec<(i32, f64)>>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> u32 {
        self.0
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.1.lock().len() as i32
    }

    unsafe fn getPoint(&self, index: i32, frame: *mut i32, travel: *mut f64) -> tresult {
        unsafe { (*frame, *travel) = self.1.lock()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, frame: i32, travel: f64, _: *mut i32) -> tresult {
        permit_alloc(|| self.1.lock().push((frame, travel)));
        kResultOk
    }
}

#[derive(Default)]
pub struct Changes(Mutex<Vec<ComWrapper<Queue>>>);

impl Changes {
    pub fn add(&self, id: u32, points: &[(i32, f64)]) {
        self.0.lock().push(ComWrapper::new(Queue(id, points.to_vec().into())));
    }

    /// Each parameter's id and last travel.
    pub fn take(&self) -> Vec<(u32, f64)> {
        self.0.lock().drain(..).map(|queue| (queue.0, queue.1.lock().last().unwrap().1)).collect()
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.lock().len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.0.lock()[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, id: *const u32, _: *mut i32) -> *mut IParamValueQueue {
        permit_alloc(|| self.add(unsafe { *id }, &[]));
        unsafe { self.getParameterData(self.getParameterCount() - 1) }
    }
}

#[derive(Default)]
pub struct Handler(Mutex<Vec<&'static str>>);

impl Handler {
    fn record(&self, word: &'static str) -> tresult {
        self.0.lock().push(word);
        kResultOk
    }
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: u32) -> tresult {
        self.record("begin")
    }

    unsafe fn performEdit(&self, _: u32, _: f64) -> tresult {
        self.record("move")
    }

    unsafe fn endEdit(&self, _: u32) -> tresult {
        self.record("end")
    }

    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        self.record(if flags == RestartFlags_::kParamValuesChanged as i32 {
            "values"
        } else {
            "restart"
        })
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.record("dirty")
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

#[derive(Default)]
struct Events(Mutex<Vec<Event>>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> i32 {
        self.0.lock().len() as i32
    }

    unsafe fn getEvent(&self, index: i32, place: *mut Event) -> tresult {
        unsafe { *place = self.0.lock()[index as usize] };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

/// It can only be written.
#[derive(Default)]
struct Stream(Mutex<Vec<u8>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, _: *mut c_void, _: i32, _: *mut i32) -> tresult {
        kResultFalse
    }

    unsafe fn write(&self, bytes: *mut c_void, size: i32, written: *mut i32) -> tresult {
        self.0
            .lock()
            .extend(unsafe { std::slice::from_raw_parts(bytes.cast::<u8>(), size as usize) });
        unsafe { *written = size };
        kResultOk
    }

    unsafe fn seek(&self, _: i64, _: i32, _: *mut i64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut i64) -> tresult {
        kNotImplemented
    }
}

pub fn state_of(component: &impl IComponentTrait) -> Vec<u8> {
    let stream = ComWrapper::new(Stream::default());
    assert_eq!(unsafe { component.getState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
    stream.0.lock().clone()
}

pub struct Vst3Host {
    pub component: Component,
    /// For the next block.
    pub input: ComWrapper<Changes>,
    pub output: ComWrapper<Changes>,
    notes: ComWrapper<Events>,
    tempo: Option<f64>,
    pub is_offline: bool,
    handler: ComWrapper<Handler>,
    _folder: tempfile::TempDir,
}

impl Vst3Host {
    pub fn new() -> Self {
        let (folder, handler) = (tempfile::tempdir().unwrap(), ComWrapper::new(Handler::default()));
        let component = Component::new(Home(folder.path().into())).unwrap();
        unsafe { component.setComponentHandler(handler.as_com_ref().unwrap().as_ptr()) };
        let [input, output] = [(); 2].map(|()| ComWrapper::new(Changes::default()));
        Self {
            component,
            input,
            output,
            notes: ComWrapper::new(Events::default()),
            tempo: None,
            is_offline: false,
            handler,
            _folder: folder,
        }
    }

    /// All that the plugin has told since the last call, once an editor has lent it the main thread.
    pub fn take_told(&mut self) -> Vec<&'static str> {
        self.component.plugin.tell_host();
        std::mem::take(&mut self.handler.0.lock())
    }

    pub fn send_controller(&self, number: i16, points: &[(i32, f64)]) {
        let mut id = 0;
        assert_eq!(
            unsafe { self.component.getMidiControllerAssignment(0, 3, number, &mut id) },
            kResultOk
        );
        self.input.add(id, points);
    }
}

impl Host for Vst3Host {
    fn hosted(&self) -> &Hosted {
        &self.component.plugin.hosted
    }

    fn activate(&mut self, layout: Layout, rate: f64) -> bool {
        let [mut inputs, mut outputs] =
            [layout.inputs(), layout.outputs()].map(|channels| (1 << channels) - 1);
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: 64,
            sampleRate: rate,
        };
        unsafe {
            assert_eq!(
                self.component.setBusArrangements(&mut inputs, 1, &mut outputs, 1),
                kResultOk
            );
            self.component.setupProcessing(&mut setup) == kResultOk
                && self.component.setActive(1) == kResultOk
                && self.component.setProcessing(1) == kResultOk
        }
    }

    fn deactivate(&mut self) {
        unsafe { self.component.setActive(0) };
    }

    fn process(&mut self, inputs: Bus, outputs: Bus, frames: usize) -> bool {
        let [mut input, mut output] = [inputs, outputs].map(|bus| AudioBusBuffers {
            numChannels: bus.map_or(2, <[_]>::len) as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 {
                channelBuffers32: bus.map_or(null_mut(), |channels| channels.as_ptr().cast_mut()),
            },
        });
        let mut context =
            ProcessContext { tempo: self.tempo.unwrap_or(99.0), ..unsafe { std::mem::zeroed() } };
        context.state =
            self.tempo.map_or(0, |_| ProcessContext_::StatesAndFlags_::kTempoValid as u32);
        let mut block = ProcessData {
            processContext: &mut context,
            inputEvents: self.notes.as_com_ref().unwrap().as_ptr(),
            processMode: if self.is_offline { ProcessModes_::kOffline as i32 } else { 0 },
            numSamples: frames as i32,
            numInputs: 1,
            numOutputs: 1,
            inputs: &mut input,
            outputs: &mut output,
            inputParameterChanges: self.input.as_com_ref().unwrap().as_ptr(),
            outputParameterChanges: self.output.as_com_ref().unwrap().as_ptr(),
            ..unsafe { std::mem::zeroed() }
        };
        let result = unsafe { self.component.process(&mut block) };
        self.input.take();
        self.notes.0.lock().clear();
        result == kResultOk
    }

    fn send_note(&mut self, channel: i16, pitch: i16, is_held: bool) {
        let mut event: Event = unsafe { std::mem::zeroed() };
        if is_held {
            event.r#type = Event_::EventTypes_::kNoteOnEvent as u16;
            event.__field0.noteOn =
                NoteOnEvent { channel, pitch, tuning: 0.0, velocity: 0.5, length: 0, noteId: -1 };
        } else {
            event.r#type = Event_::EventTypes_::kNoteOffEvent as u16;
            event.__field0.noteOff =
                NoteOffEvent { channel, pitch, velocity: 0.5, noteId: -1, tuning: 0.0 };
        }
        self.notes.0.lock().push(event);
    }

    fn set_tempo(&mut self, tempo: Option<f64>) {
        self.tempo = tempo;
    }

    fn odd_call(&mut self, random: &mut Random) {
        let component = &self.component;
        unsafe {
            let index = [-1, 0, 1, component.getParameterCount(), i32::MAX][random.below(5)];
            let view = vst3::ComPtr::from_raw(component.createView(std::ptr::null())).unwrap();
            match random.below(14) {
                0 => component.setActive(1),
                1 => component.setProcessing(random.below(2) as u8),
                2 => component.terminate(),
                3 => component.process(null_mut()),
                4 => component.process(&mut ProcessData {
                    numSamples: index.min(9),
                    numOutputs: index,
                    ..std::mem::zeroed()
                }),
                5 => component.setupProcessing(null_mut()),
                6 => component.setBusArrangements(null_mut(), index, null_mut(), index),
                7 => component.getParameterInfo(index, &mut std::mem::zeroed()),
                8 => component.getBusInfo(index, index, index, null_mut()),
                9 => IComponentTrait::setState(component, null_mut()),
                10 => component
                    .setParamNormalized(crate::host::parameters::id_of(Control::Bass), f64::NAN),
                11 => view.removed(),
                12 => view.attached(null_mut(), std::ptr::null()),
                _ => view.onSize(&mut ViewRect { left: -9, top: 9, right: index, bottom: index }),
            };
        }
    }

    fn save(&mut self) -> Vec<u8> {
        state_of(&self.component)
    }
}
