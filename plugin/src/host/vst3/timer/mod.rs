//! Turns on the host's UI thread, which is the only one that a VST3 may call the host from.

#[cfg(any(windows, target_os = "macos"))]
mod system;

use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

/// Start it and drop it on the UI thread. It ticks until it is dropped.
pub struct Timer {
    /// Never read: each kind stops when it is dropped.
    _running: Box<dyn Send + Sync>,
}

impl Timer {
    /// On Linux the host has the only timers, in its `run_loop`. `None` if there are none.
    pub fn start(
        run_loop: Option<ComPtr<IRunLoop>>,
        period_ms: u32,
        tick: impl Fn() + Send + Sync + 'static,
    ) -> Option<Self> {
        let running: Box<dyn Send + Sync> = match run_loop {
            Some(run_loop) => Box::new(HostTimer::start(run_loop, period_ms, Box::new(tick))?),
            #[cfg(any(windows, target_os = "macos"))]
            None => Box::new(system::Timer::start(period_ms, std::sync::Arc::new(tick))?),
            #[cfg(not(any(windows, target_os = "macos")))]
            None => return None,
        };
        Some(Self { _running: running })
    }
}

struct Handler(Box<dyn Fn() + Send + Sync>);

impl Class for Handler {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Handler {
    unsafe fn onTimer(&self) {
        (self.0)();
    }
}

struct HostTimer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl HostTimer {
    fn start(
        run_loop: ComPtr<IRunLoop>,
        period_ms: u32,
        tick: Box<dyn Fn() + Send + Sync>,
    ) -> Option<Self> {
        let handler = ComWrapper::new(Handler(tick)).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: the host's own object, on its UI thread.
        let result = unsafe { run_loop.registerTimer(handler.as_ptr(), period_ms.into()) };
        (result == kResultOk).then(|| Self { run_loop, handler })
    }
}

impl Drop for HostTimer {
    fn drop(&mut self) {
        // SAFETY: the host's own object, on its UI thread.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}
