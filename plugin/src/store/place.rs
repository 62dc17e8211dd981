//! The places in a rig that a file can be loaded into.

use std::sync::Arc;

use brasa_dsp::block::classic::{FIRST_MODEL_KNOB, REVERB};
use brasa_dsp::block::{Parameter, Takes};
use brasa_dsp::model::{MOST_KNOBS, Position};
use brasa_dsp::rig::BlockId;
use brasa_dsp::settings::{Control, REVERB_RESPONSE, Settings};
use brasa_formats::chain::Dial;
use brasa_formats::loadout::Loadout;
use brasa_formats::model::ModelFile;

/// What a load replaces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Preset,
    Body,
    Model(Position),
    Cabinet(usize),
    Reverb,
    /// Counted from 0, with what its present kind takes.
    Slot(u8, Takes),
    Preparation,
    NamOptions,
}

impl Place {
    /// Where a block's file is loaded. `None` if it takes none.
    pub fn of_block(block: BlockId, loadout: &Loadout) -> Option<Self> {
        match (block, loadout.kind_of(block)?.takes) {
            (_, Takes::Nothing) => None,
            (BlockId::Slot(slot), takes) => Some(Self::Slot(slot, takes)),
            (_, Takes::Body) => Some(Self::Body),
            (_, Takes::Model) => Some(Self::Model(Position::Pedal)),
            (_, Takes::Response) => Some(Self::Reverb),
        }
    }

    /// The reverse of `of_block`.
    pub fn block(self) -> Option<BlockId> {
        match self {
            Self::Body => Some(BlockId::Body),
            Self::Model(Position::Pedal) => Some(BlockId::Pedal),
            Self::Reverb => Some(BlockId::Reverb),
            Self::Slot(slot, _) => Some(BlockId::Slot(slot)),
            _ => None,
        }
    }

    pub fn model_in(self, loadout: &Loadout) -> Option<&ModelFile> {
        match self {
            Self::Model(position) => loadout.model(position),
            _ => loadout.model_in(self.block()?),
        }
    }

    /// The stage to switch on, if `loadout` has something here.
    pub fn stage_in(self, loadout: &Loadout) -> Option<Control> {
        match self {
            Self::Model(position) => loadout.model(position).map(|_| position.switch()),
            Self::Cabinet(side) => loadout.cabinets[side].as_ref().map(|_| Control::Cabinet),
            _ => {
                self.block().filter(|&block| loadout.file_in(block).is_some()).map(BlockId::switch)
            }
        }
    }

    /// For a place that takes a model: its Input, its Output, and then the controls of its own knobs.
    fn model_controls(self) -> Vec<Control> {
        match self {
            Self::Model(at) => [&[at.drive(), at.level()][..], &at.knobs()].concat(),
            Self::Slot(slot, Takes::Model) => {
                let places = 0..FIRST_MODEL_KNOB + MOST_KNOBS;
                places.filter_map(|place| BlockId::Slot(slot).control(place)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The control that chooses the type of a reverb here.
    fn reverb_type(self, loadout: &Loadout) -> Option<Control> {
        let block = self.block().filter(|&block| loadout.kind_of(block) == Some(&REVERB))?;
        let is_type = |parameter: &Parameter| parameter.control == Some(Control::ReverbType);
        block.control(REVERB.parameters.iter().position(is_type)?)
    }

    /// Makes what has just been loaded here heard. `old` is the loadout before that.
    pub fn set_up(self, old: &Loadout, loadout: &mut Loadout, settings: &mut Settings) {
        let Some(stage) = self.stage_in(loadout) else { return };
        if let Some(block) = self.block() {
            loadout.bring_back(block);
        }
        settings.set(stage, 1.0);
        // An amp may have brought its cabinet.
        if old.cabinets[0].is_none() && loadout.cabinets[0].is_some() {
            settings.set(Control::Cabinet, 1.0);
            Arc::make_mut(&mut loadout.performance).remember(Control::Cabinet, settings);
        }
        let dial = |control| Dial::of(control, loadout);
        // Input and Output were set to suit the old model. A light copy of it has its name.
        let name_in = |loadout| self.model_in(loadout).map(|file| file.credits.name.clone());
        let kept = if name_in(old) == name_in(loadout) { FIRST_MODEL_KNOB } else { 0 };
        let reset: Vec<Dial> =
            self.model_controls().into_iter().skip(kept).filter_map(dial).collect();
        if let Some(choice) = self.reverb_type(loadout).and_then(dial) {
            settings.set(choice.control, choice.setting_for(REVERB_RESPONSE.into()));
        }
        for dial in &reset {
            settings.set(dial.control, dial.usual_setting());
        }
        if !loadout.performance.scenes.is_empty() {
            let performance = Arc::make_mut(&mut loadout.performance);
            performance.remember(stage, settings);
            for dial in &reset {
                performance.set_in_every_scene(dial.control, dial.usual_setting());
            }
        }
    }

    /// What `set_up` may move besides the stage's switch.
    pub fn controls(self, loadout: &Loadout) -> Vec<Control> {
        let cabinet = (self == Self::Model(Position::Amp)).then_some(Control::Cabinet);
        self.model_controls().into_iter().chain(self.reverb_type(loadout)).chain(cabinet).collect()
    }
}
