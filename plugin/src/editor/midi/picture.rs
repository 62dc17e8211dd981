//! The foot controller as it lies on the floor, with what each switch and pedal does now.

use brasa_dsp::settings::Control;
use brasa_formats::chain::{PEDALS, SWITCHES, SwitchJob};
use egui::accesskit::Role;
use egui::{Color32, Id, Rect, Sense, Stroke, StrokeKind, Ui, vec2};

use super::jobs::targets_in_every_preset;
use crate::editor::context::EditorContext;
use crate::editor::{icons, theme, widgets};
use crate::store::Target;

const HEIGHT: f32 = 196.0;
const PEDAL_WIDTH: f32 = 84.0;
const SWITCHES_PER_ROW: usize = SWITCHES / 2;

/// What it does, and whether its light is on.
fn job_of(hardware: Target, context: &EditorContext) -> (String, bool) {
    let (loadout, settings) = (context.loadout(), context.settings());
    let performance = &loadout.performance;
    let names = |targets: Vec<Target>| {
        let is_on =
            matches!(targets.first(), Some(&Target::Control(first)) if settings.is_on(first));
        let names: Vec<_> = targets.iter().map(|target| target.name_in(loadout)).collect();
        (names.join(", "), is_on)
    };
    let in_every_preset = targets_in_every_preset(hardware, context);
    match hardware {
        _ if !in_every_preset.is_empty() => names(in_every_preset),
        Target::Pedal(pedal) => names(
            performance.pedals[usize::from(pedal)]
                .iter()
                .map(|sweep| sweep.control.into())
                .collect(),
        ),
        Target::Footswitch(switch) => {
            let preset = context.snapshot.project.bindings.footswitch_presets[usize::from(switch)];
            match (preset, &performance.switches[usize::from(switch)]) {
                (Some(number), _) => {
                    let entry = context.snapshot.programs.library.entry(number);
                    let name = entry.map_or_else(|| format!("Preset {number}"), |entry| entry.name);
                    let is_playing = name == context.preset_name();
                    (name, is_playing)
                }
                (None, Some(SwitchJob::Toggle(controls))) => {
                    names(controls.iter().map(|&control| control.into()).collect())
                }
                (None, Some(SwitchJob::Scene(scene))) => {
                    let name = performance.scenes.get(*scene).map(|scene| scene.name.clone());
                    (name.unwrap_or_default(), settings[Control::Scene] as usize == *scene)
                }
                (None, None) => Default::default(),
            }
        }
        _ => Default::default(),
    }
}

pub fn show(ui: &mut Ui, context: &EditorContext, chosen: &mut Target) {
    let board = ui.allocate_space(vec2(ui.available_width(), HEIGHT)).1;
    ui.painter().rect(board, 10.0, theme::WELL, Stroke::new(1.0, theme::LINE), StrokeKind::Inside);
    let board = board.shrink(6.0);
    let (switches, pedals) =
        board.split_left_right_at_x(board.right() - PEDALS as f32 * PEDAL_WIDTH);
    let size = switches.size() / vec2(SWITCHES_PER_ROW as f32, 2.0);
    for switch in 0..SWITCHES {
        // The first ones are in the bottom row, as on most controllers.
        let cell = vec2((switch % SWITCHES_PER_ROW) as f32, (1 - switch / SWITCHES_PER_ROW) as f32);
        let area = Rect::from_min_size(switches.min + cell * size, size);
        part(ui, area.shrink(3.0), context, Target::Footswitch(switch as u8), chosen);
    }
    for pedal in 0..PEDALS {
        let corner = pedals.min + vec2(pedal as f32 * PEDAL_WIDTH, 0.0);
        let area = Rect::from_min_size(corner, vec2(PEDAL_WIDTH, pedals.height()));
        part(ui, area.shrink(3.0), context, Target::Pedal(pedal as u8), chosen);
    }
}

fn part(ui: &mut Ui, area: Rect, context: &EditorContext, hardware: Target, chosen: &mut Target) {
    let (job, is_lit) = job_of(hardware, context);
    let is_taught = context.snapshot.project.bindings.of(hardware).is_some();
    let response = ui.interact(area, Id::unique(hardware.id()), Sense::click());
    let label =
        format!("{}: {}", hardware.names()[1], if job.is_empty() { "nothing" } else { &job });
    if widgets::named(response, Role::Button, &label).on_hover_text(&label).clicked() {
        *chosen = hardware;
    }
    let painter = ui.painter();
    let edge = if *chosen == hardware { Stroke::new(2.0, theme::TEXT) } else { Stroke::NONE };
    painter.rect(area, 6.0, theme::PANEL, edge, StrokeKind::Inside);
    let metal = if is_taught { Color32::from_gray(176) } else { Color32::from_gray(72) };
    let (display, below) = area.shrink(5.0).split_top_bottom_at_y(area.top() + 41.0);
    let number = match hardware {
        Target::Footswitch(number) => {
            painter.circle(
                below.center(),
                17.0,
                metal,
                Stroke::new(4.0, metal.gamma_multiply(0.5)),
            );
            icons::light(
                painter,
                below.left_center() + vec2(9.0, 0.0),
                4.0,
                is_lit.then_some(theme::EMBER),
            );
            number
        }
        Target::Pedal(number) => {
            let treadle = below.shrink2(vec2(6.0, 4.0));
            painter.rect_filled(treadle, 8.0, metal);
            for share in [0.1, 0.2, 0.3, 0.7, 0.8, 0.9] {
                let height = treadle.lerp_inside([0.0, share]).y;
                painter.hline(treadle.shrink(8.0).x_range(), height, Stroke::new(4.0, theme::WELL));
            }
            number
        }
        _ => return,
    };
    widgets::bold_text(ui, below, &(number + 1).to_string(), 15.0, Color32::BLACK);
    painter.rect_filled(display, 4.0, theme::WELL);
    let colour = if is_taught { theme::TEXT } else { theme::DIM };
    widgets::wrapped_text(ui, display.shrink2(vec2(2.0, 0.0)), &job, 12.5, colour);
}
