//! VST3's blocks, and how they are set up.

use brasa_dsp::settings::Control;
use vst3::ComRef;
use vst3::Steinberg::Vst::{
    AudioBusBuffers, BusDirection, IAudioProcessorTrait, IProcessContextRequirements_,
    IProcessContextRequirementsTrait, ProcessContext_, ProcessData, ProcessModes_, ProcessSetup,
    SpeakerArr, SpeakerArrangement, SymbolicSampleSizes_,
};
use vst3::Steinberg::{TBool, kInvalidArgument, kResultFalse, kResultOk, tresult};

use super::component::Component;
use super::plugin::answer;
use super::{automation, buses};
use crate::audio::{Engine, Pace, Transport};
use crate::host::buffers::{Buffers, Channels};
use crate::host::event::Event;
use crate::host::hosted::LAYOUTS;
use crate::travel::travel_of;

const FLOAT_32: i32 = SymbolicSampleSizes_::kSample32 as i32;
const OFFLINE: i32 = ProcessModes_::kOffline as i32;

/// # Safety
/// `buses` is null or leads to `count` valid ones of 32-bit samples.
unsafe fn main_bus<'a>(buses: *const AudioBusBuffers, count: i32) -> Channels<'a> {
    // SAFETY: by the contract above.
    unsafe {
        let main = if count > 0 { buses.as_ref() } else { None };
        main.map(|main| Channels::new(main.__field0.channelBuffers32, main.numChannels))
            .unwrap_or_default()
    }
}

impl Component {
    /// # Safety
    /// All that `data` points to is valid, and its samples have 32 bits.
    unsafe fn play(&self, data: &ProcessData) -> bool {
        // SAFETY: by the contract above.
        let (buffers, context, notes, input, output) = unsafe {
            let (inputs, outputs) =
                (main_bus(data.inputs, data.numInputs), main_bus(data.outputs, data.numOutputs));
            (
                Buffers::new(inputs, outputs, data.numSamples.max(0) as usize),
                data.processContext.as_ref(),
                ComRef::from_raw(data.inputEvents),
                ComRef::from_raw(data.inputParameterChanges),
                ComRef::from_raw(data.outputParameterChanges),
            )
        };
        let hosted = &self.plugin.hosted;
        let Some(mut automation) = self.automation.try_lock() else {
            buffers.silence();
            return false;
        };
        if let Some(read) = self.plugin.take_values_read_by_host() {
            for &control in Control::ALL {
                automation.echoes.expect(control, travel_of(control, read[control]));
            }
        }
        let seconds = buffers.frames() as f64 / hosted.rate();
        automation.read(&self.plugin, input, notes);
        automation.echoes.age(seconds);
        let mut written = [None; Control::ALL.len()];
        let report = |engine: &Engine| {
            self.plugin.release_overdue_values(seconds, &engine.settings());
            let Some(output) = output else { return };
            self.plugin.has_processed.store(true);
            for (control, value) in hosted.reports.unknown_values(|| engine.settings()) {
                let travel = travel_of(control, value);
                if automation::write(output, control, travel) {
                    self.plugin.has_sent_values.store(true);
                    hosted.reports.set_known(control, value);
                    written[control as usize] = Some(travel);
                }
            }
        };
        let context_with = |flag| context.filter(|context| context.state & flag as u32 != 0);
        let is_playing = context_with(ProcessContext_::StatesAndFlags_::kPlaying).is_some();
        let tempo = context_with(ProcessContext_::StatesAndFlags_::kTempoValid)
            .map(|context| context.tempo);
        let beats = context_with(ProcessContext_::StatesAndFlags_::kProjectTimeMusicValid)
            .filter(|_| is_playing)
            .map(|context| context.projectTimeMusic);
        let transport = Event::Transport(Transport { tempo, beats });
        let pace = self.pace(data.processMode, is_playing);
        self.plugin.is_offline.store(pace == Pace::Offline);
        let events = [(0, transport)].into_iter().chain(automation.events());
        let has_played = hosted.process(&buffers, pace, events, report);
        for (&control, travel) in Control::ALL.iter().zip(written) {
            if let Some(travel) = travel {
                automation.echoes.expect(control, travel);
            }
        }
        // A host that only renders may never lend its UI thread, and no one listens to a bounce.
        if pace == Pace::Offline {
            nice_assert_no_alloc::permit_alloc(|| hosted.print_complaints());
        }
        has_played
    }

    /// Ardour says "offline" with each block and may leave an old set-up standing; others say it
    /// only in the set-up.
    fn pace(&self, block_mode: i32, is_playing: bool) -> Pace {
        self.marks_blocks.fetch_or(block_mode == OFFLINE);
        let is_offline = if self.marks_blocks.load() {
            block_mode == OFFLINE
        } else {
            self.is_set_up_offline.load()
        };
        match (is_offline, is_playing) {
            (true, _) => Pace::Offline,
            (false, true) => Pace::Rolling,
            (false, false) => Pace::Stopped,
        }
    }
}

impl IAudioProcessorTrait for Component {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        if (input_count, output_count) != (1, 1) || inputs.is_null() || outputs.is_null() {
            return kResultFalse;
        }
        // SAFETY: the host lends one arrangement each way for the call.
        let channels =
            unsafe { [*inputs, *outputs] }.map(|speakers| speakers.count_ones() as usize);
        let layout =
            LAYOUTS.iter().find(|(layout, _)| [layout.inputs(), layout.outputs()] == channels);
        self.plugin.attempt(|hosted| layout.map(|&(layout, _)| hosted.set_layout(layout)).is_some())
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: i32,
        place: *mut SpeakerArrangement,
    ) -> tresult {
        let bus = buses::info(self.plugin.hosted.layout(), buses::AUDIO, direction, index);
        let speakers = bus
            .map(|bus| if bus.channelCount == 1 { SpeakerArr::kMono } else { SpeakerArr::kStereo });
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, speakers) }
    }

    unsafe fn canProcessSampleSize(&self, size: i32) -> tresult {
        if size == FLOAT_32 { kResultOk } else { kResultFalse }
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        0
    }

    /// Blocks of any length are played, whatever is agreed here.
    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host lends `setup` for the call.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        self.is_set_up_offline.store(setup.processMode == OFFLINE);
        self.plugin.attempt(|hosted| {
            setup.symbolicSampleSize == FLOAT_32 && hosted.set_rate(setup.sampleRate)
        })
    }

    unsafe fn setProcessing(&self, is_processing: TBool) -> tresult {
        self.is_processing.store(is_processing != 0);
        if is_processing != 0 {
            self.plugin.hosted.with_engine(Engine::reset);
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host lends `data`, and all that it points to, for the call.
        match unsafe { data.as_ref() } {
            Some(data) if data.symbolicSampleSize == FLOAT_32 => {
                // SAFETY: as above.
                self.plugin.attempt(|_| unsafe { self.play(data) })
            }
            _ => kInvalidArgument,
        }
    }

    unsafe fn getTailSamples(&self) -> u32 {
        self.plugin.hosted.tail_frames()
    }
}

impl IProcessContextRequirementsTrait for Component {
    unsafe fn getProcessContextRequirements(&self) -> u32 {
        use IProcessContextRequirements_::Flags_::{
            kNeedProjectTimeMusic, kNeedTempo, kNeedTransportState,
        };
        (kNeedTransportState | kNeedTempo | kNeedProjectTimeMusic) as u32
    }
}
