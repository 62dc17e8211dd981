//! Bindings as a project and the live app's settings hold them.

use std::collections::BTreeMap;

use brasa_formats::preferences::MidiBindings;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::bindings::{Binding, Bindings, Mode, Target};
use super::message::Source;

/// The field that holds all bindings, once there is one that Brasa 0.1 could not make.
pub const FIELD: &str = "midi";

#[derive(Serialize, Deserialize)]
struct StoredBinding {
    target: String,
    #[serde(flatten)]
    source: Source,
    channel: Option<u8>,
    mode: Mode,
    range: [f32; 2],
    #[serde(flatten)]
    unknown_keys: Map<String, Value>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Entry {
    Readable(StoredBinding),
    Unreadable(Value),
}

#[derive(Serialize, Deserialize)]
struct Stored {
    bindings: Vec<Entry>,
    program_channel: Option<u8>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ignores_clock: bool,
    /// In the order of the footswitches.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    footswitch_presets: Vec<Option<usize>>,
    #[serde(flatten)]
    unknown_keys: Map<String, Value>,
}

fn is_channel(channel: &u8) -> bool {
    (1..=16).contains(channel)
}

impl Bindings {
    /// Returns the ones that Brasa 0.1 could make, in its form. If there are others, all go into
    /// `fields`.
    pub fn store(&self, fields: &mut BTreeMap<String, String>) -> MidiBindings {
        let mut plain = MidiBindings::new();
        for (target, binding) in self.iter() {
            if let Source::Controller(number) = binding.source
                && binding == Binding::plain(binding.source)
                && !target.is_hardware()
            {
                plain.insert(number, target.id().into());
            }
        }
        let unknown = &self.unknown;
        let is_all_plain = plain.len() == self.iter().count()
            && self.program_channel.is_none()
            && !self.ignores_clock
            && !self.has_foot_controller()
            && unknown.bindings.is_empty()
            && unknown.keys.is_empty()
            && unknown.keys_by_target.is_empty();
        let text = if is_all_plain { unknown.whole_field.clone() } else { self.to_json() };
        fields.extend(text.map(|text| (FIELD.into(), text)));

        let mut with_unknown = unknown.plain_bindings.clone();
        with_unknown.extend(plain);
        with_unknown
    }

    fn to_json(&self) -> Option<String> {
        let entry = |(target, Binding { source, channel, mode, range }): (Target, Binding)| {
            let unknown_keys = self.unknown.keys_by_target.get(target.id());
            let unknown_keys = unknown_keys.cloned().unwrap_or_default();
            let target = target.id().into();
            Entry::Readable(StoredBinding { target, source, channel, mode, range, unknown_keys })
        };
        let unknown = self.unknown.bindings.iter().cloned().map(Entry::Unreadable);
        let stored = Stored {
            bindings: self.iter().map(entry).chain(unknown).collect(),
            program_channel: self.program_channel,
            ignores_clock: self.ignores_clock,
            footswitch_presets: match self.footswitch_presets.iter().any(Option::is_some) {
                true => self.footswitch_presets.into(),
                false => Vec::new(),
            },
            unknown_keys: self.unknown.keys.clone(),
        };
        serde_json::to_string(&stored).ok()
    }

    pub fn restore(plain: &MidiBindings, fields: &BTreeMap<String, String>) -> Self {
        let mut bindings = Self::default();
        let text = fields.get(FIELD);
        let stored = text.and_then(|text| serde_json::from_str::<Stored>(text).ok());
        for (&number, id) in plain {
            match Target::with_id(id) {
                None => _ = bindings.unknown.plain_bindings.insert(number, id.clone()),
                // The field has them too.
                Some(_) if stored.is_some() => {}
                Some(target) => {
                    bindings.set(target, Some(Binding::plain(Source::Controller(number))))
                }
            }
        }
        let Some(stored) = stored else {
            bindings.unknown.whole_field = text.cloned();
            return bindings;
        };
        bindings.program_channel = stored.program_channel.filter(is_channel);
        bindings.ignores_clock = stored.ignores_clock;
        for (own, preset) in bindings.footswitch_presets.iter_mut().zip(stored.footswitch_presets) {
            *own = preset;
        }
        bindings.unknown.keys = stored.unknown_keys;
        for entry in stored.bindings {
            bindings.restore_one(entry);
        }
        bindings
    }

    /// The foot controller alone, for the user's settings. `None` if none has been taught.
    pub fn foot_controller_text(&self) -> Option<String> {
        let mut alone = Self::default();
        alone.copy_foot_controller(self);
        alone.to_json().filter(|_| alone.has_foot_controller())
    }

    /// The reverse of `foot_controller_text`.
    pub fn take_foot_controller(&mut self, text: &str) {
        let fields = BTreeMap::from([(FIELD.into(), text.into())]);
        self.copy_foot_controller(&Self::restore(&MidiBindings::new(), &fields));
    }

    fn copy_foot_controller(&mut self, other: &Self) {
        self.forget_foot_controller();
        for (target, binding) in other.iter().filter(|(target, _)| target.is_hardware()) {
            self.set(target, Some(binding));
        }
        self.footswitch_presets = other.footswitch_presets;
    }

    fn restore_one(&mut self, entry: Entry) {
        let stored = match entry {
            Entry::Readable(stored) => stored,
            Entry::Unreadable(value) => return self.unknown.bindings.push(value),
        };
        let Some(target) = Target::with_id(&stored.target) else {
            // By way of text, so that 0.1 does not become 0.10000000149.
            let text = serde_json::to_string(&stored).unwrap_or_default();
            return self.unknown.bindings.extend(serde_json::from_str::<Value>(&text));
        };
        let binding = Binding {
            source: stored.source,
            channel: stored.channel.filter(is_channel),
            mode: stored.mode,
            range: stored.range.map(|end| end.clamp(0.0, 1.0)),
        };
        self.set(target, Some(binding));
        if !stored.unknown_keys.is_empty() {
            self.unknown.keys_by_target.insert(target.id(), stored.unknown_keys);
        }
    }
}
