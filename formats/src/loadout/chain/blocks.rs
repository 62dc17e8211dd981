//! What each block of a loadout is, and holds.

use brasa_dsp::block::{Content, Kind, Takes};
use brasa_dsp::model::Position;
use brasa_dsp::rig::{BlockId, SlotGear};

use crate::body::BodyFile;
use crate::cabinet::Cabinet;
use crate::model::ModelFile;

/// What is loaded into a block. Cheap to clone.
#[derive(Clone)]
pub enum BlockFile {
    Body(BodyFile),
    Model(ModelFile),
    Response(Cabinet),
}

impl BlockFile {
    pub fn name(&self) -> &str {
        match self {
            Self::Body(file) => &file.name,
            Self::Model(file) => &file.credits.name,
            Self::Response(file) => &file.name,
        }
    }

    pub fn is_taken_by(&self, kind: &Kind) -> bool {
        matches!(
            (self, kind.takes),
            (Self::Body(_), Takes::Body)
                | (Self::Model(_), Takes::Model)
                | (Self::Response(_), Takes::Response)
        )
    }

    pub fn body(&self) -> Option<&BodyFile> {
        if let Self::Body(file) = self { Some(file) } else { None }
    }

    pub fn model(&self) -> Option<&ModelFile> {
        if let Self::Model(file) = self { Some(file) } else { None }
    }

    pub fn response(&self) -> Option<&Cabinet> {
        if let Self::Response(file) = self { Some(file) } else { None }
    }
}

#[derive(Clone)]
pub struct Slot {
    pub kind: &'static Kind,
    pub file: Option<BlockFile>,
}

impl Slot {
    pub(crate) fn gear(&self) -> SlotGear {
        let content = match &self.file {
            Some(BlockFile::Body(file)) => Content::Body(file.body.clone()),
            Some(BlockFile::Model(file)) => Content::Model(file.loaded.clone()),
            Some(BlockFile::Response(file)) => Content::Response(file.response.clone()),
            None => Content::Nothing,
        };
        SlotGear { kind: self.kind, content }
    }
}

#[doc(hidden)]
impl crate::loadout::Loadout {
    /// `None` for an empty slot.
    pub fn kind_of(&self, block: BlockId) -> Option<&'static Kind> {
        match block {
            BlockId::Slot(slot) => Some(self.slots[usize::from(slot)].as_ref()?.kind),
            _ => block.fixed_kind(),
        }
    }

    pub fn file_in(&self, block: BlockId) -> Option<BlockFile> {
        match block {
            BlockId::Body => self.body.clone().map(BlockFile::Body),
            BlockId::Pedal => self.model(Position::Pedal).cloned().map(BlockFile::Model),
            BlockId::Reverb => self.reverb.clone().map(BlockFile::Response),
            BlockId::Slot(slot) => self.slots[usize::from(slot)].as_ref()?.file.clone(),
            _ => None,
        }
    }

    pub fn model_in(&self, block: BlockId) -> Option<&ModelFile> {
        match block {
            BlockId::Pedal => self.model(Position::Pedal),
            BlockId::Slot(slot) => self.slots[usize::from(slot)].as_ref()?.file.as_ref()?.model(),
            _ => None,
        }
    }

    /// A file that the block does not take leaves it empty.
    pub fn set_file(&mut self, block: BlockId, file: Option<BlockFile>) {
        let kind = self.kind_of(block);
        let file = file.filter(|file| kind.is_some_and(|kind| file.is_taken_by(kind)));
        match block {
            BlockId::Body => self.body = file.and_then(|file| file.body().cloned()),
            BlockId::Pedal => {
                *self.model_mut(Position::Pedal) = file.and_then(|file| file.model().cloned());
            }
            BlockId::Reverb => self.reverb = file.and_then(|file| file.response().cloned()),
            BlockId::Slot(slot) => {
                if let Some(slot) = &mut self.slots[usize::from(slot)] {
                    slot.file = file;
                }
            }
            _ => {}
        }
    }

    /// Whether it would be heard if it were on. A reverb needs no file.
    pub fn can_sound(&self, block: BlockId) -> bool {
        self.kind_of(block).is_some_and(|kind| {
            kind.takes == Takes::Nothing
                || *kind == brasa_dsp::block::classic::REVERB
                || self.file_in(block).is_some()
        })
    }

    /// Its kind's name, with a number if it is not the first of that kind. A move does not change it.
    pub fn name_of_block(&self, block: BlockId) -> String {
        let Some(kind) = self.kind_of(block) else { return block.switch().spec().name.into() };
        let is_namesake = |&&other: &&BlockId| {
            self.order.side_of(other).is_some() && self.kind_of(other) == Some(kind)
        };
        match BlockId::ALL[..block.index()].iter().filter(is_namesake).count() {
            0 => kind.name.into(),
            earlier => format!("{} {}", kind.name, earlier + 1),
        }
    }
}
