//! The live app with no window, for a small computer on a pedalboard. It prints what a window would
//! have said.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::Duration;

use super::device_manager::print_line;
use crate::instance::Instance;

const ROUND: Duration = Duration::from_millis(20);

/// Until `is_ending` is set.
pub fn run(instance: &Instance, is_ending: &AtomicBool) {
    let (mut name, mut message) = (None, None);
    while !is_ending.load(SeqCst) {
        let snapshot = instance.store.snapshot();
        // With nothing to show it on, the tuner's footswitch just mutes.
        instance.monitor.set_watched(snapshot.is_tuning);
        instance.clips.mutes_for_tuning.store(snapshot.is_tuning, Relaxed);

        let playing = snapshot.project.playing.name;
        if name.replace(playing.clone()).as_ref() != Some(&playing) {
            print_line(&format!("Playing \"{playing}\"."));
        }
        let fault = instance.fault.message().map(|fault| Err(fault.into()));
        let newest = fault.or(snapshot.message);
        if std::mem::replace(&mut message, newest.clone()) != newest {
            match newest {
                Some(Ok(news)) => print_line(&news),
                Some(Err(failure)) => print_line(&format!("error: {failure}")),
                None => {}
            }
        }
        std::thread::sleep(ROUND);
    }
}
