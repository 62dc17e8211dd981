//! `--set ID=VALUE`.

use anyhow::{Context, anyhow};
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::Control;
use brasa_formats::chain::Dial;
use brasa_formats::controls;
use brasa_formats::loadout::Loadout;

#[derive(Clone)]
pub enum Assignment {
    Control(Control, f32),
    /// Such as `slot1.time`. What it means is known only once the preset is loaded.
    SlotKnob {
        key: String,
        value: String,
    },
}

impl Assignment {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (id, value) = text.split_once('=').ok_or("write it as ID=VALUE, such as bass=3")?;
        let id = id.trim();
        if id.starts_with("slot") && id.contains('.') {
            return Ok(Self::SlotKnob { key: id.into(), value: value.into() });
        }
        let control = Control::from_id(id).ok_or("there is no such control; --help lists them")?;
        Ok(Self::Control(control, controls::parse(control, value)?))
    }

    /// The control and its setting.
    pub fn resolve(&self, loadout: &Loadout) -> anyhow::Result<(Control, f32)> {
        let (key, value) = match self {
            &Self::Control(control, setting) => return Ok((control, setting)),
            Self::SlotKnob { key, value } => (key, value),
        };
        let dial = Dial::with_key(key, loadout).with_context(|| {
            format!("this rig has no {key}. `brasa info` lists a preset's knobs.")
        })?;
        let value = controls::parse_value(&dial.parameter, value)
            .map_err(|range| anyhow!("{key} takes {range}."))?;
        Ok((dial.control, dial.setting_for(value)))
    }
}

/// For `--help`.
pub fn control_list() -> String {
    let line = |&control: &Control| {
        format!("\n  {:19}{}", control.spec().id, controls::describe_range(control))
    };
    let is_fixed = |control: &&Control| !matches!(BlockId::of(**control), Some(BlockId::Slot(_)));
    let lines: String = Control::ALL.iter().filter(is_fixed).map(line).collect();
    format!(
        "Set a control, which switches its stage on:\n{lines}\n\nA block in one of a preset's slots \
         goes by that slot, as in slot1=off or slot1.time=350."
    )
}
