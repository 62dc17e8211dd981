//! The editor: plain controls, and a path to load into each cabinet slot.

use std::path::PathBuf;
use std::sync::Arc;

use brasa_dsp::settings::Control;
use brasa_formats::loadout::Cabinet;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{EguiEditor, EguiEditorState, Frame, NiceEguiApp, create_egui_editor};

use crate::loader::{Place, Requests};
use crate::shared::Shared;

pub type Window = EguiEditor<App>;

pub struct App {
    shared: Arc<Shared>,
    requests: Requests,
    host: Option<GuiContext>,
    path: String,
}

pub fn window(shared: Arc<Shared>, requests: Requests) -> Option<Window> {
    let state = EguiEditorState::from_size(LogicalSize::new(520.0, 680.0), 1.0);
    let app = App { shared, requests, host: None, path: String::new() };
    create_egui_editor(state, Default::default(), Default::default(), app)
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        _: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        let Some(host) = &self.host else { return };
        let loaded = self.shared.loaded.lock().clone();
        ui.text_edit_singleline(&mut self.path);
        for (slot, cabinet) in loaded.loadout.cabinets.iter().enumerate() {
            let name = cabinet.as_ref().map_or("the empty slot", |it| &it.name);
            if ui.button(format!("Load in place of {name}")).clicked() {
                let path = PathBuf::from(&self.path);
                self.requests.change(Place::Cabinet(slot), move |loadout| {
                    loadout.cabinets[slot] = Some(Cabinet::load(&path)?);
                    Ok(())
                });
            }
        }
        for slot in brasa_dsp::model::Slot::ALL {
            if ui.button(format!("Load as {slot:?}")).clicked() {
                let path = PathBuf::from(&self.path);
                self.requests.change(Place::Model(slot), move |loadout| {
                    let model = brasa_formats::model::ModelFile::load(&path)?;
                    loadout.models[slot as usize] = Some(model.for_live_use()?);
                    Ok(())
                });
            }
        }
        let mut preparation = loaded.loadout.preparation;
        ui.checkbox(&mut preparation.align, "Align");
        ui.checkbox(&mut preparation.minimum_phase, "Minimum phase");
        if preparation != loaded.loadout.preparation {
            self.requests.change(Place::Preparation, move |loadout| {
                loadout.preparation = preparation;
                Ok(())
            });
        }
        ui.label(loaded.message.unwrap_or_default());
        for &control in Control::ALL {
            let pointer = self.shared.parameters.pointer(control);
            // SAFETY: `self.shared` keeps the parameter alive.
            unsafe {
                nice_plug_egui::widgets::generic_ui::ParamWidget::add_widget_raw(
                    &nice_plug_egui::widgets::generic_ui::GenericSlider,
                    ui,
                    &pointer,
                    &host.param_setter(),
                )
            };
        }
        ui.ctx().request_repaint_after_secs(0.1);
    }
}
