//! The objects that a VST3 host lends to a plugin.

#![allow(non_snake_case, clippy::unnecessary_cast)]
// The plugin passes valid pointers.
#![allow(clippy::undocumented_unsafe_blocks)]

use std::ffi::c_void;
use std::thread::ThreadId;

use nice_assert_no_alloc::permit_alloc;
use parking_lot::Mutex;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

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

pub struct Handler {
    pub told: Mutex<Vec<&'static str>>,
    ui_thread: ThreadId,
}

impl Handler {
    pub fn on_this_thread() -> Self {
        Self { told: Mutex::default(), ui_thread: std::thread::current().id() }
    }

    fn record(&self, word: &'static str) -> tresult {
        let is_on_ui_thread = std::thread::current().id() == self.ui_thread;
        self.told.lock().push(if is_on_ui_thread { word } else { "off the UI thread" });
        kResultOk
    }
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2, IUnitHandler);
}

impl IUnitHandlerTrait for Handler {
    unsafe fn notifyUnitSelection(&self, _: UnitID) -> tresult {
        self.record("unit")
    }

    unsafe fn notifyProgramListChange(&self, _: ProgramListID, _: i32) -> tresult {
        self.record("names")
    }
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
        } else if flags == RestartFlags_::kParamTitlesChanged as i32 {
            "names"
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
pub struct Events(pub Mutex<Vec<Event>>);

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
pub struct Stream(pub Mutex<Vec<u8>>);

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

/// A Linux host's context, whose timers tick when the test says.
#[derive(Default)]
pub struct Context(Mutex<Vec<ComPtr<ITimerHandler>>>);

impl Context {
    pub fn timer_count(&self) -> usize {
        self.0.lock().len()
    }

    pub fn tick(&self) {
        let timers = self.0.lock().clone();
        for timer in timers {
            unsafe { timer.onTimer() };
        }
    }
}

impl Class for Context {
    type Interfaces = (IRunLoop,);
}

impl IRunLoopTrait for Context {
    unsafe fn registerEventHandler(&self, _: *mut Linux::IEventHandler, _: i32) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut Linux::IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: u64) -> tresult {
        self.0.lock().push(unsafe { ComRef::from_raw(timer) }.unwrap().to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.0.lock().retain(|known| known.as_ptr() != timer);
        kResultOk
    }
}
