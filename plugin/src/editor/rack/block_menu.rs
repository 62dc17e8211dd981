//! What can be done with a block: moving, copying and removing it, and its own presets.

use std::path::PathBuf;

use brasa_dsp::block::Kind;
use brasa_dsp::rig::BlockId;
use brasa_formats::chain::BlockPreset;
use brasa_formats::home::new_file_for;
use brasa_formats::loadout::name_of;
use egui::{Button, Key, Popup, PopupCloseBehavior, ScrollArea, Ui};

use super::arranging;
use super::unit::UnitId;
use crate::editor::context::EditorContext;
use crate::editor::widgets;
use crate::pool::Job;
use crate::store::{Edit, Place};

#[derive(Default)]
pub struct BlockMenu {
    typed_name: String,
    /// The id of the kind, and the count of changes to files, that `presets` are or will be for.
    listed_for: Option<(&'static str, usize)>,
    listing: Job<Vec<PathBuf>>,
    presets: Vec<PathBuf>,
}

impl BlockMenu {
    /// Returns any unit that is to be chosen.
    pub fn button(
        &mut self,
        ui: &mut Ui,
        context: &EditorContext,
        chosen: UnitId,
    ) -> Option<(UnitId, Place)> {
        let block =
            chosen.block().filter(|&block| context.loadout().order.side_of(block).is_some())?;
        let response =
            ui.button("Edit block").on_hover_text("Move, copy or remove it, and its own presets");
        let menu = Popup::menu(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        menu.show(|ui| self.contents(ui, context, block))?.inner
    }

    /// As a menu. Returns any unit that is to be chosen.
    pub fn contents(
        &mut self,
        ui: &mut Ui,
        context: &EditorContext,
        block: BlockId,
    ) -> Option<(UnitId, Place)> {
        let as_set = BlockPreset::of(block, context.loadout(), context.settings())?;
        ui.set_width(220.0);
        let choice = Self::actions(ui, context, block, &as_set);
        self.own_presets(ui, context, block, as_set);
        choice
    }

    /// The same, across a panel.
    pub fn panel(
        &mut self,
        ui: &mut Ui,
        context: &EditorContext,
        block: BlockId,
    ) -> Option<(UnitId, Place)> {
        let as_set = BlockPreset::of(block, context.loadout(), context.settings())?;
        let choice = ui.horizontal_wrapped(|ui| Self::actions(ui, context, block, &as_set)).inner;
        self.own_presets(ui, context, block, as_set);
        choice
    }

    fn actions(
        ui: &mut Ui,
        context: &EditorContext,
        block: BlockId,
        as_set: &BlockPreset,
    ) -> Option<(UnitId, Place)> {
        let mut choice = None;
        for (text, is_later) in [("Move earlier", false), ("Move later", true)] {
            let gap = arranging::gap_beside(block, is_later, context);
            if ui.add_enabled(gap.is_some(), Button::new(text)).clicked()
                && let Some(gap) = gap
            {
                arranging::move_to(block, gap, context);
            }
        }
        if ui.button("Duplicate").clicked() {
            choice = arranging::add(
                as_set.clone(),
                arranging::gap_after(block, context.loadout())?,
                context,
            );
            ui.close();
        }
        if ui.button("Copy").on_hover_text("To paste it into another rig or instance").clicked() {
            let (copied, path) = (as_set.clone(), BlockPreset::clipboard(&context.instance.home));
            context.run_and_report(move || {
                copied.save(&path)?;
                Ok(format!("Copied the {}. Paste it with + in any rig.", copied.kind.name))
            });
            ui.close();
        }
        if ui.button("Remove block").clicked() {
            choice = Some(arranging::remove(block, context));
            ui.close();
        }
        choice
    }

    fn own_presets(
        &mut self,
        ui: &mut Ui,
        context: &EditorContext,
        block: BlockId,
        as_set: BlockPreset,
    ) {
        ui.separator();
        ui.weak(format!("Your {} presets", as_set.kind.name));
        self.list_presets(ui, context, block, as_set.kind);
        self.save_field(ui, context, as_set);
    }

    fn list_presets(
        &mut self,
        ui: &mut Ui,
        context: &EditorContext,
        block: BlockId,
        kind: &'static Kind,
    ) {
        if let Some(presets) = self.listing.take() {
            self.presets = presets;
        }
        let wanted = Some((kind.id, context.file_changes()));
        if self.listed_for != wanted {
            let home = context.instance.home.clone();
            self.presets.clear();
            self.listing = context.pool.start(move || BlockPreset::files(&home, kind));
            self.listed_for = wanted;
        }
        ScrollArea::vertical().max_height(200.0).show(ui, |ui| {
            for path in &self.presets {
                if ui.button(name_of(path)).clicked() {
                    let path = path.clone();
                    context.edit_once(Edit::Arrange(Box::new(move |loadout, settings| {
                        let preset = BlockPreset::load(&path)?;
                        if loadout.kind_of(block) != Some(preset.kind) {
                            let other = format!(
                                "is a preset for another kind of block: {}.",
                                preset.kind.name
                            );
                            return Err(brasa_formats::Problem::new(other).of(&path));
                        }
                        preset.apply_to(block, loadout, settings);
                        Ok(())
                    })));
                }
            }
        });
    }

    /// A name that is taken gets a number, so that no preset is lost.
    fn save_field(&mut self, ui: &mut Ui, context: &EditorContext, as_set: BlockPreset) {
        ui.horizontal(|ui| {
            let field = widgets::text_field(ui, &mut self.typed_name, "Block preset's name", 140.0);
            let has_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            let has_name = !self.typed_name.trim().is_empty();
            if ui.add_enabled(has_name, Button::new("Keep")).clicked() || has_entered && has_name {
                let name = std::mem::take(&mut self.typed_name);
                let folder = BlockPreset::folder(&context.instance.home, as_set.kind);
                context.run_and_report(move || {
                    let path = new_file_for(&folder, &name, BlockPreset::EXTENSION)?;
                    as_set.save(&path)?;
                    Ok(format!("Saved the {} preset \"{}\".", as_set.kind.name, name_of(&path)))
                });
            }
        });
    }
}
