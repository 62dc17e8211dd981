//! The Capture page's choices: what is captured, from where, and into what.

use std::path::PathBuf;

use brasa_capture::Method;
use brasa_capture::cascade::Effort;
use brasa_capture::network::Sizes;
use brasa_dsp::model::Position;
use brasa_formats::model::ModelFile;
use egui::accesskit::Role;
use egui::{Popup, PopupCloseBehavior, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::cabling::{self, Gear};
use super::details;
use crate::capturing::{Details, Order, Source};
use crate::editor::context::Conversion;
use crate::editor::{theme, widgets};

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Gear,
    Knobs,
    Folder,
    File,
    Pair,
    Model,
}

/// Each origin, its label, and whether a cabinet can come from it.
const ORIGINS: [(Origin, &str, bool); 6] = [
    (Origin::Gear, "My gear, recorded here", true),
    (Origin::Knobs, "My gear with its knobs, recorded here", false),
    (Origin::File, "A recording of the test signal", true),
    (Origin::Pair, "A dry and wet pair of files", true),
    (Origin::Folder, "A folder of settings, for knobs", false),
    (Origin::Model, "The loaded model", false),
];

pub struct Form {
    pub gear: Gear,
    pub origin: Origin,
    /// The recording, then what was played.
    pub files: [Option<PathBuf>; 2],
    /// In place of the loaded one.
    pub model: Option<ModelFile>,
    pub folder: Option<PathBuf>,
    typed_name: String,
    details: Details,
    /// Counted from 1. With 0, the gear's channel is detected.
    channel: usize,
    pub method: Method,
    pub effort: Effort,
    pub slot: Position,
}

impl Default for Form {
    fn default() -> Self {
        Self {
            gear: Gear::Amp,
            origin: Origin::Gear,
            files: [None, None],
            model: None,
            folder: None,
            typed_name: String::new(),
            details: Details::default(),
            channel: 0,
            method: Method::Cascade(Default::default()),
            effort: Effort::Standard,
            slot: Position::Amp,
        }
    }
}

impl Form {
    /// What was typed, or else "My amp" or the like.
    pub fn name(&self) -> String {
        match self.typed_name.trim() {
            "" => format!("My {}", self.gear.name().to_lowercase()),
            typed => typed.into(),
        }
    }

    pub fn fill_in(&mut self, Conversion { source, slot, method }: Conversion) {
        match source {
            Source::Model(file) => {
                let ending = if matches!(method, Method::Cascade(_)) { " light" } else { "" };
                (self.origin, self.typed_name) =
                    (Origin::Model, format!("{}{ending}", file.credits.name));
                self.model = Some(file);
            }
            Source::Folder(folder) => {
                (self.origin, self.typed_name) =
                    (Origin::Folder, brasa_formats::loadout::name_of(&folder));
                self.folder = Some(folder);
            }
            _ => return,
        }
        self.gear = if slot == Position::Pedal { Gear::Pedal } else { Gear::Amp };
        (self.method, self.slot) = (method, slot);
    }

    pub fn channel(&self) -> Option<usize> {
        (self.channel > 0).then_some(self.channel)
    }

    pub fn order(&self, source: Source) -> Order {
        let (channel, name) = (self.channel(), self.name());
        let was_miked = self.details.was_miked && self.can_be_miked();
        let details = Details { was_miked, ..self.details.clone() };
        Order { source, channel, method: self.method.clone(), name, details, slot: self.slot }
    }

    /// A loaded model says so itself.
    fn can_be_miked(&self) -> bool {
        self.gear == Gear::Amp && self.origin != Origin::Model
    }

    fn has_knobs(&self) -> bool {
        matches!(self.origin, Origin::Knobs | Origin::Folder)
    }

    /// Returns whether the user has begun on another capture.
    pub fn show(&mut self, ui: &mut Ui) -> bool {
        ui.heading("What are you capturing?");
        let mut has_begun = self.choose_gear(ui);
        ui.add_space(4.0);
        ui.weak("From");
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for (origin, name, _) in
                ORIGINS.into_iter().filter(|own| own.2 || self.gear != Gear::Cabinet)
            {
                has_begun |= ui.radio_value(&mut self.origin, origin, name).clicked();
            }
        });
        if self.has_knobs() {
            self.method = Method::Cascade(Default::default());
        }
        if has_begun {
            self.model = None;
        }
        if self.can_be_miked() {
            ui.separator();
            let hint = "Leave this off if the amp went into a load box with no speaker simulation";
            ui.checkbox(&mut self.details.was_miked, "A microphone records the amp's cabinet")
                .on_hover_text(hint);
        }
        ui.add_space(4.0);
        self.choose_result(ui);
        ui.add_space(4.0);
        ui.weak("Name");
        let (hint, width) = (self.name(), ui.available_width());
        let field = widgets::text_field(ui, &mut self.typed_name, &hint, width);
        widgets::named(field, Role::TextInput, "Name of the capture");
        ui.horizontal(|ui| {
            if self.gear != Gear::Cabinet {
                details::menu(ui, &mut self.details, matches!(self.method, Method::Network(_)));
            }
            let menu = Popup::menu(&ui.button("Advanced"))
                .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            menu.show(|ui| self.advanced(ui));
        });
        has_begun
    }

    fn choose_gear(&mut self, ui: &mut Ui) -> bool {
        let (before, row) = (self.gear, ui.allocate_space(vec2(ui.available_width(), 92.0)).1);
        for (index, gear) in [Gear::Amp, Gear::Pedal, Gear::Cabinet].into_iter().enumerate() {
            let pitch = (row.width() + 6.0) / 3.0;
            let card = Rect::from_min_size(
                row.min + vec2(pitch * index as f32, 0.0),
                vec2(pitch - 6.0, row.height()),
            );
            let response = ui.interact(card, ui.scope_id().with(gear.name()), Sense::click());
            response.widget_info(|| {
                WidgetInfo::selected(Role::RadioButton, true, gear == before, gear.name())
            });
            let (fill, edge) = match gear == before {
                true => (ui.visuals().selection.bg_fill, Stroke::new(2.0, theme::TEXT)),
                false => (ui.style().interact(&response).bg_fill, Stroke::NONE),
            };
            ui.painter().rect(card, 6.0, fill, edge, StrokeKind::Inside);
            cabling::paint_gear(ui.painter(), card.center() - vec2(0.0, 10.0), gear);
            widgets::bold_text(
                ui,
                card.with_min_y(card.bottom() - 28.0),
                gear.name(),
                14.0,
                theme::TEXT,
            );
            if response.clicked() {
                self.gear = gear;
            }
        }
        if self.gear == before {
            return false;
        }
        self.slot = if self.gear == Gear::Pedal { Position::Pedal } else { Position::Amp };
        self.method = Method::Cascade(Default::default());
        if self.gear == Gear::Cabinet {
            self.method = Method::Ir(Default::default());
            if !ORIGINS.iter().any(|own| own.0 == self.origin && own.2) {
                self.origin = Origin::Gear;
            }
        }
        true
    }

    fn choose_result(&mut self, ui: &mut Ui) {
        let row = |ui: &mut Ui, label: &str, add: &mut dyn FnMut(&mut Ui)| {
            ui.horizontal(|ui| {
                widgets::within(ui, ui.available_rect_before_wrap())
                    .horizontal(|ui| ui.weak(label));
                ui.add_space(54.0);
                add(ui);
            });
        };
        if self.gear != Gear::Cabinet && !self.has_knobs() {
            let choices = [
                (Method::Cascade(Default::default()), "Brasa (least CPU)"),
                (Method::Network(Default::default()), "Any .nam player"),
            ];
            row(ui, "For", &mut |ui| {
                for (method, name) in &choices {
                    if ui.selectable_label(self.method.name() == method.name(), *name).clicked() {
                        self.method = method.clone();
                    }
                }
            });
        }
        if self.method.effort_mut().is_some() {
            let efforts = [
                (Effort::Quick, "Quick"),
                (Effort::Standard, "Standard"),
                (Effort::Thorough, "Thorough"),
            ];
            row(ui, "Quality", &mut |ui| {
                _ = efforts
                    .map(|(effort, name)| ui.selectable_value(&mut self.effort, effort, name))
            });
        } else if self.gear != Gear::Cabinet {
            ui.weak("It is made by the method that you chose under Advanced.");
        }
        if let Method::Network(options) = &mut self.method {
            let sizes = [(Sizes::Both, "Both sizes"), (Sizes::Full, "Full"), (Sizes::Lite, "Lite")];
            row(ui, "Size", &mut |ui| {
                _ = sizes.map(|(sizes, name)| ui.selectable_value(&mut options.sizes, sizes, name))
            });
        }
    }

    fn advanced(&mut self, ui: &mut Ui) {
        ui.weak("The gear's channel in the recording");
        ui.horizontal(|ui| {
            for (channel, name) in ["Find it", "Channel 1", "Channel 2"].into_iter().enumerate() {
                ui.radio_value(&mut self.channel, channel, name);
            }
        });
        // A loaded model is captured at the knobs of its own slot.
        if self.gear == Gear::Amp && self.origin != Origin::Model {
            let mut is_second = self.slot == Position::AmpB;
            ui.checkbox(&mut is_second, "Load it as the second amp");
            self.slot = if is_second { Position::AmpB } else { Position::Amp };
        }
        if self.gear == Gear::Cabinet || self.has_knobs() {
            return;
        }
        ui.weak("Method. The last four are from published papers, and are less accurate.");
        for method in Method::list().into_iter().filter(|method| !matches!(method, Method::Ir(_))) {
            if ui
                .radio(
                    method.name() == self.method.name(),
                    format!("{}: {}", method.title(), method.purpose()),
                )
                .clicked()
            {
                self.method = method;
            }
        }
    }
}
