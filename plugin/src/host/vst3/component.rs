//! The one VST3 object that is both processor and controller: its life, its buses and its state.

use std::sync::Arc;

use brasa_formats::home::Home;
use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::{
    BusDirection, BusInfo, IAudioProcessor, IComponent, IComponentTrait, IEditController,
    IMidiMapping, IProcessContextRequirements, IUnitInfo, IoMode, MediaType, RoutingInfo,
};
use vst3::Steinberg::{
    FUnknown, IBStream, IBStreamTrait, IPluginBaseTrait, TBool, TUID, kInvalidArgument,
    kNoInterface, kNotImplemented, kResultOk, tresult,
};
use vst3::{Class, ComRef};

use super::automation::Automation;
use super::buses;
use super::plugin::{Plugin, answer};
use super::timer::Timer;
use crate::host::hosted::Hosted;
use crate::host::streams::{read_all, write_all};

/// How soon a host hears of a program change while the editor is closed.
const TELL_MS: u32 = 50;

pub struct Component {
    /// It runs from `initialize` until `terminate`.
    timer: Mutex<Option<Timer>>,
    pub plugin: Arc<Plugin>,
    /// Only the audio thread tries this lock.
    pub(super) automation: Mutex<Automation>,
    pub(super) is_processing: AtomicCell<bool>,
    /// The host's set-up was for an offline bounce.
    pub(super) is_set_up_offline: AtomicCell<bool>,
    /// The host has marked a block as offline, so its blocks can be trusted to say.
    pub(super) marks_blocks: AtomicCell<bool>,
}

impl Class for Component {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

impl Component {
    pub fn new(home: Home) -> Option<Self> {
        Some(Self {
            timer: Mutex::new(None),
            plugin: Arc::new(Plugin::new(Hosted::new(home, || ())?)),
            automation: Mutex::default(),
            is_processing: false.into(),
            is_set_up_offline: false.into(),
            marks_blocks: false.into(),
        })
    }
}

impl IPluginBaseTrait for Component {
    unsafe fn initialize(&self, host: *mut FUnknown) -> tresult {
        // SAFETY: the host lends its object, and `cast` takes a reference of its own.
        let run_loop = unsafe { ComRef::from_raw(host) }.and_then(|host| host.cast::<IRunLoop>());
        self.plugin.attempt(|_| {
            let timer = self.plugin.start_timer(run_loop, TELL_MS, Plugin::tell_host);
            let previous = std::mem::replace(&mut *self.timer.lock(), timer);
            drop(previous);
            true
        })
    }

    unsafe fn terminate(&self) -> tresult {
        let timer = self.timer.lock().take();
        drop(timer);
        let handler = self.plugin.handler.lock().take();
        drop(handler);
        // SAFETY: `setActive` takes no pointer, and has no conditions.
        unsafe { self.setActive(0) }
    }
}

impl IComponentTrait for Component {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNoInterface
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kResultOk
    }

    unsafe fn getBusCount(&self, media: MediaType, direction: BusDirection) -> i32 {
        buses::info(self.plugin.hosted.layout(), media, direction, 0).is_some().into()
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        place: *mut BusInfo,
    ) -> tresult {
        // SAFETY: the host lends `place` for the call.
        unsafe { answer(place, buses::info(self.plugin.hosted.layout(), media, direction, index)) }
    }

    unsafe fn getRoutingInfo(&self, _: *mut RoutingInfo, _: *mut RoutingInfo) -> tresult {
        kNotImplemented
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        _: TBool,
    ) -> tresult {
        buses::info(self.plugin.hosted.layout(), media, direction, index)
            .map_or(kInvalidArgument, |_| kResultOk)
    }

    unsafe fn setActive(&self, is_active: TBool) -> tresult {
        self.plugin.attempt(|hosted| {
            self.plugin.release_held_values();
            let has_succeeded = if is_active != 0 {
                hosted.activate()
            } else {
                self.is_processing.store(false);
                hosted.deactivate();
                true
            };
            hosted.print_complaints();
            has_succeeded
        })
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host lends the stream for the call.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        // Hosts differ in what they return for a short read, so only the count is believed.
        let read = |piece: &mut [u8]| {
            let mut count = 0;
            // SAFETY: as above.
            unsafe { stream.read(piece.as_mut_ptr().cast(), piece.len() as i32, &mut count) };
            count.into()
        };
        self.plugin.attempt(|_| read_all(read).is_some_and(|json| self.plugin.restore(&json)))
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host lends the stream for the call.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let write = |bytes: &[u8]| {
            // A host that takes everything may leave the count alone.
            let mut count = bytes.len().min(i32::MAX as usize) as i32;
            // SAFETY: as above, and the host only reads the bytes.
            let result =
                unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), count, &mut count) };
            if result == kResultOk { count.into() } else { 0 }
        };
        self.plugin.attempt(|hosted| {
            self.plugin.release_held_values();
            let json = hosted.save();
            hosted.print_complaints();
            json.is_some_and(|json| write_all(&json, write))
        })
    }
}
