//! The stage view, which is read from three metres away. Every size is a share of the window's.

use brasa_dsp::model::Position;
use brasa_dsp::settings::Control;
use egui::accesskit::Role;
use egui::{Color32, Rect, Sense, Stroke, StrokeKind, Ui, vec2};

use super::context::EditorContext;
use super::rack::{self, UnitId};
use super::{practice, scenes, spoken, theme, widgets};
use crate::store::{Edit, Program, Song};

/// More blocks than this take a second row.
const MOST_IN_ROW: usize = 6;

fn band(whole: Rect, from: f32, to: f32) -> Rect {
    Rect::from_x_y_ranges(
        whole.x_range(),
        whole.lerp_inside(vec2(0.0, from)).y..=whole.lerp_inside(vec2(0.0, to)).y,
    )
}

/// `fault` is why nothing is heard, if that is not the player's doing.
pub fn show(ui: &mut Ui, whole: Rect, context: &mut EditorContext, fault: Option<String>) {
    let whole = whole.shrink(0.02 * whole.height());
    let (listing, name) = (context.snapshot.programs.clone(), context.preset_name().to_owned());
    let song =
        listing.place_of(&name).map(|place| &listing.songs[place]).filter(|song| song.name == name);
    status(ui, band(whole, 0.0, 0.09).shrink2(vec2(70.0, 0.0)), context, fault);

    let has_scenes = !context.loadout().performance.scenes.is_empty();
    let [title_end, next_end] = if has_scenes { [0.4, 0.51] } else { [0.5, 0.64] };

    let (number, title) = band(whole, 0.1, title_end).split_left_right_at_fraction(0.22);
    let program = song.map_or("–".into(), |song| song.program.to_string());
    widgets::large_text(
        ui,
        number.shrink2(vec2(0.0, 0.1 * number.height())),
        &program,
        theme::EMBER,
    );
    let song_title = song.and_then(|song| song.title.as_ref());
    widgets::large_text(ui, title, song_title.unwrap_or(&name), Color32::WHITE);

    let next = listing.step_from(&name, 1).map(|Song { program, name, title, .. }| {
        format!("next   {program}   {}", title.as_ref().unwrap_or(name))
    });
    let next_area = band(whole, title_end + 0.01, next_end);
    let next = widgets::large_text(ui, next_area, &next.unwrap_or_default(), theme::DIM);
    if next.interact(Sense::click()).clicked() {
        context.edit(Edit::GoTo(Program::Step(1)));
    }
    if has_scenes {
        scene_tiles(ui, band(whole, 0.53, 0.72), context);
    }
    blocks(ui, band(whole, if has_scenes { 0.73 } else { 0.67 }, 1.0), context);
}

/// The areas of `count` tiles that fill `area`, on one row or on two.
fn tiles(area: Rect, count: usize) -> impl Iterator<Item = Rect> {
    let rows = if count > MOST_IN_ROW { 2 } else { 1 };
    let columns = count.div_ceil(rows).max(1);
    let size = area.size() / vec2(columns as f32, rows as f32);
    (0..count).map(move |index| {
        let corner = area.min + size * vec2((index % columns) as f32, (index / columns) as f32);
        Rect::from_min_size(corner, size).shrink(5.0)
    })
}

fn scene_tiles(ui: &mut Ui, area: Rect, context: &mut EditorContext) {
    let performance = context.loadout().performance.clone();
    let numbered = performance.scenes.iter().enumerate();
    for ((index, scene), area) in numbered.zip(tiles(area, performance.scenes.len())) {
        let is_playing = context.settings()[Control::Scene] as usize == index;
        let name = scenes::spoken_name(index, &scene.name);
        if tile(ui, area, [&scene.name, &name], is_playing, Color32::WHITE) {
            context.set(Control::Scene, index as f32);
        }
    }
}

/// Those in use, and the amps.
fn blocks(ui: &mut Ui, area: Rect, context: &mut EditorContext) {
    let mut units = rack::units_in_use(context);
    let has_amp = context.loadout().model(Position::Amp).is_some();
    units.retain(|unit| match unit.id {
        UnitId::Amp => has_amp,
        id => matches!(id, UnitId::Block(_) | UnitId::AmpB),
    });
    for (unit, area) in units.iter().zip(tiles(area, units.len())) {
        let Some(switch) = unit.switch else { continue };
        let label = unit.title.to_uppercase();
        let is_on = context.settings().is_on(switch);
        if tile(ui, area, [&label, &format!("{label} switch")], is_on, theme::EMBER) {
            context.set(switch, f32::from(!is_on));
        }
    }
}

fn status(ui: &mut Ui, place: Rect, context: &EditorContext, fault: Option<String>) {
    let (project, settings) = (&context.snapshot.project, context.settings());
    let silenced = [(Control::Mute, "MUTED"), (Control::Bypass, "BYPASSED")]
        .into_iter()
        .find(|state| settings.is_on(state.0));
    let failure = context.snapshot.message.clone().and_then(Result::err);
    if let Some(alarm) = fault.or(silenced.map(|state| state.1.into())).or(failure) {
        ui.painter().rect_filled(place, 8.0, theme::FAULT);
        spoken::announce(&widgets::large_text(ui, place, &alarm, Color32::BLACK));
        return;
    }
    let parts = [
        practice::activity(context).map(String::from),
        project.setlist.as_deref().map(brasa_formats::printable),
        project.is_playing_b.then(|| "Compare is on".into()),
        rack::tempo_in_use(context).map(|tempo| format!("{tempo:.0} BPM")),
        Some(format!("master {:+.0} dB", settings[Control::MasterVolume])),
    ];
    widgets::large_text(
        ui,
        place,
        &parts.into_iter().flatten().collect::<Vec<_>>().join("   ·   "),
        theme::DIM,
    );
}

/// Filled while it is on, and an outline while it is off. `name` is for screen readers. Returns
/// whether it was clicked.
fn tile(ui: &mut Ui, area: Rect, [label, name]: [&str; 2], is_on: bool, colour: Color32) -> bool {
    let (fill, edge, print) = if is_on {
        (colour, colour, Color32::BLACK)
    } else {
        (Color32::BLACK, theme::DIM, theme::DIM)
    };
    ui.painter().rect(area, 10.0, fill, Stroke::new(3.0, edge), StrokeKind::Inside);
    let margin = vec2(0.04 * area.width(), 0.16 * area.height());
    widgets::large_text(ui, area.shrink2(margin), label, print);
    let response = ui.allocate_rect(area, Sense::click());
    response.widget_info(|| egui::WidgetInfo::selected(Role::CheckBox, true, is_on, name));
    response.clicked()
}
