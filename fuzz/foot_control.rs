//! The bytes as the user's setlists and settings, and as stored MIDI bindings.

#![no_main]
#![expect(dead_code, reason = "of each module, only its reading and writing are used")]

// These are private to the plugin.
#[path = "../plugin/src/store/midi/bindings.rs"]
mod bindings;
#[path = "../tests/exercise.rs"]
mod exercise;
#[path = "../plugin/src/store/midi/message.rs"]
mod message;
#[path = "../plugin/src/store/midi/stored.rs"]
mod stored;
#[path = "../plugin/src/travel.rs"]
mod travel;

use std::collections::BTreeMap;

use bindings::{Bindings, Target};

fn bindings(bytes: &[u8]) {
    let stored = BTreeMap::from([("midi".into(), String::from_utf8_lossy(bytes).into())]);
    let (read, mut fields) = (Bindings::restore(&BTreeMap::new(), &stored), BTreeMap::new());
    let again = Bindings::restore(&read.store(&mut fields), &fields);
    for (target, binding) in read.iter() {
        assert_eq!(again.of(target), Some(binding));
        if let Target::Control(control) = target {
            let (low, high) = control.spec().range.bounds();
            assert!((low - 0.01..=high + 0.01).contains(&binding.followed_value(control, 0.7)));
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::user_folder(bytes);
    bindings(bytes);
});
