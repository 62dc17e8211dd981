//! Colours and type.

use egui::{Color32, Context, FontId, Stroke, TextStyle, Theme, vec2};

pub const CASE: Color32 = Color32::from_rgb(17, 16, 16);
pub const PANEL: Color32 = Color32::from_rgb(33, 31, 30);
pub const RAISED: Color32 = Color32::from_rgb(52, 49, 47);
pub const WELL: Color32 = Color32::from_rgb(13, 12, 12);
pub const LINE: Color32 = Color32::from_rgb(66, 62, 59);
pub const TEXT: Color32 = Color32::from_rgb(238, 231, 221);
pub const DIM: Color32 = Color32::from_rgb(168, 159, 149);
pub const FAINT: Color32 = Color32::from_rgb(116, 109, 102);
pub const EMBER: Color32 = Color32::from_rgb(255, 132, 52);
pub const SKY: Color32 = Color32::from_rgb(104, 184, 232);
pub const GOOD: Color32 = Color32::from_rgb(126, 208, 128);
pub const WARNING: Color32 = Color32::from_rgb(246, 202, 92);
pub const FAULT: Color32 = Color32::from_rgb(255, 112, 100);

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn apply(context: &Context) {
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        for (kind, size) in [
            (TextStyle::Body, 14.0),
            (TextStyle::Button, 14.0),
            (TextStyle::Small, 12.0),
            (TextStyle::Heading, 19.0),
        ] {
            style.text_styles.insert(kind, font(size));
        }
        style.interaction.selectable_labels = false;
        style.spacing.scroll = egui::style::ScrollStyle::thin();
        (style.spacing.button_padding, style.spacing.item_spacing) =
            (vec2(9.0, 4.0), vec2(6.0, 6.0));
        style.spacing.interact_size.y = 24.0;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, WELL);
        visuals.weak_text_color = Some(DIM);
        (visuals.selection.bg_fill, visuals.selection.stroke) =
            (Color32::from_rgb(128, 62, 22), Stroke::new(1.0, TEXT));
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = TEXT;
        widgets.noninteractive.bg_stroke.color = LINE;
        for (state, fill) in [
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, LINE),
            (&mut widgets.active, LINE),
            (&mut widgets.open, LINE),
        ] {
            (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, TEXT);
            (state.corner_radius, state.expansion) = (4.into(), 0.0);
        }
    });
}
