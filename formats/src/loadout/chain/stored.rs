//! The chain, the slots, the scenes and the foot control as a preset's `gear` holds them.

use std::collections::BTreeMap;

use brasa_dsp::rig::{BlockId, Order, Side};
use brasa_dsp::settings::{Control, Settings};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::blocks::{BlockFile, Slot};
use super::dial::Dial;
use super::performance::{MOST_SCENES, Performance, Scene, Sweep, SwitchJob, is_stage_switch};
use crate::body::{BodyFile, StoredBody};
use crate::cabinet::{Cabinet, StoredCabinet};
use crate::loadout::Loadout;
use crate::model::{ModelFile, StoredModel};
use crate::{Problem, printable};

/// New effects and knobs need no new version of the format, so a name that is unknown is most likely
/// a newer Brasa's.
pub(crate) fn lacking(what: &str, name: &str) -> Problem {
    Problem::new(format!(
        "needs a newer Brasa, with the {what} \"{name}\". Update Brasa to open it."
    ))
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredSlot {
    kind: String,
    /// How many its kind had. A host's state holds a travel for every control of the slot, and this
    /// tells a later release which of them were not yet in use.
    parameters: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    body: Option<StoredBody>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<StoredModel>,
    #[serde(skip_serializing_if = "Option::is_none")]
    response: Option<StoredCabinet>,
}

impl StoredSlot {
    pub(crate) fn of(Slot { kind, file }: &Slot) -> Self {
        let file = file.as_ref();
        Self {
            kind: kind.id.into(),
            parameters: kind.parameters.len(),
            body: file.and_then(BlockFile::body).map(BodyFile::stored),
            model: file.and_then(BlockFile::model).map(ModelFile::stored),
            response: file.and_then(BlockFile::response).map(Cabinet::stored),
        }
    }

    pub(crate) fn restore(self) -> Result<Slot, Problem> {
        let kind =
            brasa_effects::kind_with_id(&self.kind).ok_or_else(|| lacking("effect", &self.kind))?;
        if self.parameters > kind.parameters.len() {
            return Err(lacking("latest knobs of the effect", &self.kind));
        }
        let file = match (self.body, self.model, self.response) {
            (Some(body), ..) => Some(BlockFile::Body(BodyFile::restore(body)?)),
            (_, Some(model), _) => Some(BlockFile::Model(ModelFile::restore(model)?)),
            (.., Some(response)) => Some(BlockFile::Response(Cabinet::restore(response)?)),
            _ => None,
        };
        if file.as_ref().is_some_and(|file| !file.is_taken_by(kind)) {
            return Err(Problem::damaged(format!("its {} holds the wrong kind of file", kind.id)));
        }
        Ok(Slot { kind, file })
    }
}

#[derive(Serialize, Deserialize)]
struct StoredScene {
    name: String,
    values: BTreeMap<String, Value>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredJob {
    Toggle(Vec<String>),
    /// Counted from 1.
    Scene(usize),
}

#[derive(Serialize, Deserialize)]
struct StoredSweep {
    knob: String,
    heel: Value,
    toe: Value,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredChain {
    before: Vec<String>,
    after: Vec<String>,
    #[serde(default)]
    placed: Vec<String>,
    #[serde(default)]
    slots: BTreeMap<String, StoredSlot>,
    #[serde(default)]
    scenes: Vec<StoredScene>,
    /// These two are by number, counted from 1.
    #[serde(default)]
    switches: BTreeMap<String, StoredJob>,
    #[serde(default)]
    pedals: BTreeMap<String, Vec<StoredSweep>>,
}

fn id_of(block: &BlockId) -> String {
    block.switch().spec().id.into()
}

fn block_with(id: &str) -> Result<BlockId, Problem> {
    BlockId::ALL.into_iter().find(|block| id_of(block) == id).ok_or_else(|| lacking("block", id))
}

/// The item of `list` that has this number, counted from 1.
fn numbered<'a, T>(list: &'a mut [T], what: &str, number: &str) -> Result<&'a mut T, Problem> {
    let index = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    index.and_then(|index| list.get_mut(index)).ok_or_else(|| lacking(what, number))
}

impl StoredChain {
    /// `None` if the loadout has nothing that the releases with a fixed chain lacked.
    pub(crate) fn of(loadout: &Loadout) -> Option<Self> {
        let Loadout { order, placed_blocks, performance, .. } = loadout;
        if *order == Order::default() && placed_blocks.is_empty() && performance.is_empty() {
            return None;
        }
        let slot = |block: &BlockId| {
            let BlockId::Slot(slot) = block else { return None };
            Some((id_of(block), StoredSlot::of(loadout.slots[usize::from(*slot)].as_ref()?)))
        };
        let dials: BTreeMap<Control, Dial> =
            Dial::all(loadout).map(|dial| (dial.control, dial)).collect();
        let scene = |scene: &Scene| {
            let remembered = dials.values().filter(|dial| performance.is_in_scenes(dial.control));
            let value = |dial: &Dial| (dial.key(), dial.stored(scene.settings[dial.control]));
            StoredScene { name: scene.name.clone(), values: remembered.map(value).collect() }
        };
        let job = |job: &SwitchJob| match job {
            SwitchJob::Toggle(controls) => {
                let keys = controls.iter().filter_map(|control| dials.get(control)).map(Dial::key);
                StoredJob::Toggle(keys.collect())
            }
            SwitchJob::Scene(index) => StoredJob::Scene(index + 1),
        };
        let sweep = |sweep: &Sweep| {
            let dial = dials.get(&sweep.control)?;
            Some(StoredSweep {
                knob: dial.key(),
                heel: dial.stored(sweep.heel),
                toe: dial.stored(sweep.toe),
            })
        };
        let numbers = || (1..).map(|number: usize| number.to_string());
        let switches = numbers().zip(&performance.switches);
        let pedals = numbers().zip(&performance.pedals).filter(|(_, sweeps)| !sweeps.is_empty());
        Some(Self {
            before: order.on(Side::Before).iter().map(id_of).collect(),
            after: order.on(Side::After).iter().map(id_of).collect(),
            placed: placed_blocks.iter().map(id_of).collect(),
            slots: BlockId::ALL.iter().filter_map(slot).collect(),
            scenes: performance.scenes.iter().map(scene).collect(),
            switches: switches
                .filter_map(|(number, own)| Some((number, job(own.as_ref()?))))
                .collect(),
            pedals: pedals
                .map(|(number, own)| (number, own.iter().filter_map(sweep).collect()))
                .collect(),
        })
    }

    pub(crate) fn restore_into(mut self, loadout: &mut Loadout) -> Result<(), Problem> {
        loadout.order = Order::EMPTY;
        for (side, ids) in [(Side::Before, &self.before), (Side::After, &self.after)] {
            for id in ids {
                let block = block_with(id)?;
                if loadout.order.side_of(block).is_some() {
                    return Err(Problem::damaged(format!("its chain has {id} twice")));
                }
                loadout.order.insert(block, side, None);
                if let BlockId::Slot(slot) = block {
                    let missing = || Problem::damaged(format!("its {id} is not described"));
                    let stored = self.slots.remove(id).ok_or_else(missing)?;
                    loadout.slots[usize::from(slot)] = Some(stored.restore()?);
                }
            }
        }
        for id in &self.placed {
            loadout.mark_as_placed(block_with(id)?);
        }
        loadout.performance = self.performance_for(loadout)?.into();
        Ok(())
    }

    fn performance_for(&self, loadout: &Loadout) -> Result<Performance, Problem> {
        let dial =
            |key: &String| Dial::with_key(key, loadout).ok_or_else(|| lacking("control", key));
        let mut performance = Performance::default();
        if self.scenes.len() > MOST_SCENES {
            return Err(lacking("scene", &self.scenes[MOST_SCENES].name));
        }
        for StoredScene { name, values } in &self.scenes {
            let mut settings = Settings::default();
            for (key, value) in values {
                let dial = dial(key)?;
                settings.set(dial.control, dial.read(value).map_err(Problem::damaged)?);
                if !is_stage_switch(dial.control) {
                    performance.scene_knobs.insert(dial.control);
                }
            }
            performance.scenes.push(Scene { name: printable(name), settings });
        }
        for (number, job) in &self.switches {
            let job = match job {
                StoredJob::Toggle(keys) => {
                    let controls = keys.iter().map(|key| dial(key).map(|dial| dial.control));
                    SwitchJob::Toggle(controls.collect::<Result<_, _>>()?)
                }
                StoredJob::Scene(scene) if (1..=self.scenes.len()).contains(scene) => {
                    SwitchJob::Scene(scene - 1)
                }
                StoredJob::Scene(scene) => {
                    return Err(Problem::damaged(format!("it has no scene {scene}")));
                }
            };
            *numbered(&mut performance.switches, "footswitch", number)? = Some(job);
        }
        for (number, sweeps) in &self.pedals {
            for StoredSweep { knob, heel, toe } in sweeps {
                let dial = dial(knob)?;
                let [heel, toe] = [heel, toe].map(|end| dial.read(end).map_err(Problem::damaged));
                let sweep = Sweep { control: dial.control, heel: heel?, toe: toe? };
                numbered(&mut performance.pedals, "pedal", number)?.push(sweep);
            }
        }
        Ok(performance)
    }
}
