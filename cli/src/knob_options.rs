//! `--knob NAME=VALUE`.

use anyhow::{Context, bail};
use brasa_dsp::model::Knob;

#[derive(Clone)]
pub struct KnobValue {
    name: String,
    value: f32,
}

impl KnobValue {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let (name, value) =
            text.rsplit_once('=').ok_or("write it as NAME=VALUE, such as gain=7")?;
        let value =
            value.trim().replace(',', ".").parse().map_err(|_| "its value must be a number")?;
        Ok(Self { name: name.trim().to_lowercase(), value })
    }

    /// Which of `models` has the knob, the knob's place, and its travel. Each model comes with its slot's
    /// name. A plain name goes to the first that has it, and `pedal.gain` to that slot.
    pub fn find(&self, models: &[(&str, &[Knob])]) -> anyhow::Result<(usize, usize, f32)> {
        for (model, (slot, knobs)) in models.iter().enumerate() {
            let name = self.name.strip_prefix(&format!("{slot}.")).unwrap_or(&self.name);
            if let Some((index, knob)) =
                knobs.iter().enumerate().find(|(_, knob)| knob.name.to_lowercase() == name)
            {
                let travel = knob.travel_of(self.value);
                return Ok((
                    model,
                    index,
                    travel.with_context(|| {
                        format!("the knob {name} takes {} to {}.", knob.low, knob.high)
                    })?,
                ));
            }
        }
        let names: Vec<&str> =
            models.iter().flat_map(|model| model.1).map(|knob| &*knob.name).collect();
        match names[..] {
            [] => bail!("there is no knob {:?}: no model here has knobs.", self.name),
            _ => bail!("there is no knob {:?}. There are: {}.", self.name, names.join(", ")),
        }
    }
}
