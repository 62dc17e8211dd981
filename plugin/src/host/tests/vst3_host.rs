//! A VST3 host that keeps no rules, and a record of what the plugin tells it.

#![allow(non_snake_case, clippy::unnecessary_cast)]
// Every call here is to a live object, which promises to survive null in any pointer.
#![allow(clippy::undocumented_unsafe_blocks)]

use brasa_formats::home::Home;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::kIsProgramChange;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use super::vst3_objects::{Changes, Context, Events, Handler, Stream};
use super::*;
use crate::host::vst3::Component;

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
    transport: Transport,
    is_offline: bool,
    pub context: ComWrapper<Context>,
    handler: ComWrapper<Handler>,
    _folder: tempfile::TempDir,
}

impl Vst3Host {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let handler = ComWrapper::new(Handler::on_this_thread());
        let context = ComWrapper::new(Context::default());
        let component = Component::new(Home(folder.path().into())).unwrap();
        unsafe { component.initialize(context.as_com_ref().unwrap().as_ptr()) };
        unsafe { component.setComponentHandler(handler.as_com_ref().unwrap().as_ptr()) };
        let [input, output] = [(); 2].map(|()| ComWrapper::new(Changes::default()));
        Self {
            component,
            input,
            output,
            notes: ComWrapper::new(Events::default()),
            transport: Transport::default(),
            is_offline: false,
            context,
            handler,
            _folder: folder,
        }
    }

    /// All that the plugin has told since the last call, once its timers have ticked.
    pub fn take_told(&mut self) -> Vec<&'static str> {
        self.context.tick();
        std::mem::take(&mut self.handler.told.lock())
    }

    /// As a Linux host that has no run loop.
    pub fn take_timers_away(&mut self) {
        unsafe {
            self.component.terminate();
            self.component.setComponentHandler(self.handler.as_com_ref().unwrap().as_ptr());
        }
        self.activate(Layout::Stereo, RATE);
    }

    pub fn view(&self) -> ComPtr<IPlugView> {
        unsafe { ComPtr::from_raw(self.component.createView(std::ptr::null())) }.unwrap()
    }

    pub fn parameters(&self) -> Vec<ParameterInfo> {
        let info_at = |index| unsafe {
            let mut info = std::mem::zeroed();
            assert_eq!(self.component.getParameterInfo(index, &mut info), kResultOk);
            info
        };
        (0..unsafe { self.component.getParameterCount() }).map(info_at).collect()
    }

    /// Found as the SDK describes: by the unit of the event bus's channel.
    pub fn program_parameter(&self, channel: u8) -> ParameterInfo {
        let (media, direction) = (MediaTypes_::kEvent as i32, BusDirections_::kInput as i32);
        let mut unit = 0;
        let result =
            unsafe { self.component.getUnitByBus(media, direction, 0, channel.into(), &mut unit) };
        assert_eq!(result, kResultOk);
        let is_it =
            |info: &ParameterInfo| info.unitId == unit && info.flags & kIsProgramChange != 0;
        self.parameters().into_iter().find(is_it).unwrap()
    }

    fn controller_id(&self, channel: u8, number: u8) -> u32 {
        let mut id = 0;
        let result = unsafe {
            self.component.getMidiControllerAssignment(0, channel.into(), number.into(), &mut id)
        };
        assert_eq!(result, kResultOk);
        id
    }

    /// A controller's frames and travels, with the next block.
    pub fn send_points(&self, number: u8, points: &[(i32, f64)]) {
        self.input.add(self.controller_id(3, number), points);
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
        use ProcessContext_::StatesAndFlags_::{kPlaying, kProjectTimeMusicValid, kTempoValid};
        let Transport { tempo, beats } = self.transport;
        let mut context = ProcessContext {
            state: tempo.map_or(0, |_| kTempoValid as u32)
                | beats.map_or(0, |_| (kPlaying | kProjectTimeMusicValid) as u32),
            tempo: tempo.unwrap_or(99.0),
            projectTimeMusic: beats.unwrap_or(99.0),
            ..unsafe { std::mem::zeroed() }
        };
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

    fn send_controller(&mut self, frame: u32, channel: u8, number: u8, value: u8) {
        let point = (frame as i32, f64::from(value) / 127.0);
        self.input.add(self.controller_id(channel, number), &[point]);
    }

    fn send_program(&mut self, frame: u32, channel: u8, program: u8) {
        let ParameterInfo { id, stepCount, .. } = self.program_parameter(channel);
        let travel = f64::from(program) / f64::from(stepCount);
        unsafe { self.component.setParamNormalized(id, travel) };
        self.input.add(id, &[(frame as i32, travel)]);
    }

    fn go_offline(&mut self) {
        self.is_offline = true;
    }

    fn set_transport(&mut self, transport: Transport) {
        self.transport = transport;
    }

    fn odd_call(&mut self, random: &mut Random) {
        let component = &self.component;
        unsafe {
            let index = [-1, 0, 1, component.getParameterCount(), i32::MAX][random.below(5)];
            let view = self.view();
            match random.below(19) {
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
                13 => component.initialize(null_mut()),
                14 => component.getUnitInfo(index, null_mut()),
                15 => component.getProgramName(index, index, null_mut()),
                16 => component.getUnitByBus(index, index, index, index, null_mut()),
                17 => view.onKeyDown(index as u16, index as i16, index as i16),
                _ => view.onSize(&mut ViewRect { left: -9, top: 9, right: index, bottom: index }),
            };
        }
    }

    fn save(&mut self) -> Vec<u8> {
        state_of(&self.component)
    }
}
