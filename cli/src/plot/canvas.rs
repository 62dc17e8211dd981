//! Drawing panels, one under another, into a PNG.

use anyhow::{Result, anyhow};
use brasa_capture::analysis::heat_colour;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

const WIDTH: u32 = 1280;
const PANEL_HEIGHT: u32 = 340;
const FONT: &str = "sans-serif";
const DB_SHOWN: f64 = 80.0;
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];

pub struct Trace {
    pub name: String,
    pub points: Vec<[f64; 2]>,
}

impl Trace {
    pub fn line(name: &str, points: Vec<[f64; 2]>) -> Self {
        Self { name: name.into(), points }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    /// Against sample values.
    Seconds,
    /// Against dB.
    Hertz,
}

pub enum Panel {
    Lines {
        title: String,
        axis: Axis,
        traces: Vec<Trace>,
    },
    Heat {
        title: String,
        seconds: f64,
        levels: Vec<Vec<f32>>,
    },
    /// Zeros, then poles, in the z-plane.
    Roots([Vec<[f64; 2]>; 2]),
}

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

pub fn draw(panels: &[Panel]) -> Result<Vec<u8>> {
    plotters::style::register_font(FONT, FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
        .map_err(|_| anyhow!("the built-in font is damaged"))?;
    let height = PANEL_HEIGHT * panels.len() as u32;
    let mut pixels = vec![255; 3 * (WIDTH * height) as usize];
    {
        let root = BitMapBackend::with_buffer(&mut pixels, (WIDTH, height)).into_drawing_area();
        for (panel, area) in panels.iter().zip(root.split_evenly((panels.len(), 1))) {
            match panel {
                Panel::Lines { title, axis, traces } => lines(&area, title, *axis, traces)?,
                Panel::Heat { title, seconds, levels } => heat(&area, title, *seconds, levels)?,
                Panel::Roots(roots) => z_plane(&area, roots)?,
            }
        }
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, WIDTH, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&pixels)?;
    Ok(file)
}

fn frame<'a, 'b>(area: &'a Area<'b>, title: &str) -> ChartBuilder<'a, 'static, BitMapBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder
        .caption(title, (FONT, 22))
        .margin(12)
        .margin_right(30)
        .x_label_area_size(44)
        .y_label_area_size(70);
    builder
}

fn audible() -> impl AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>> {
    let marks = vec![20.0, 50.0, 100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4, 2e4];
    (20.0..20_000.0).log_scale().with_key_points(marks)
}

fn short(value: &f64) -> String {
    let (value, suffix) = if *value >= 1e3 { (value / 1e3, "k") } else { (*value, "") };
    format!("{}{suffix}", (value * 1e5).round() / 1e5 + 0.0)
}

fn lines(area: &Area, title: &str, axis: Axis, traces: &[Trace]) -> Result<()> {
    let most = |of: fn(&[f64; 2]) -> f64| {
        traces.iter().flat_map(|trace| &trace.points).map(of).fold(f64::MIN, f64::max)
    };
    let mut builder = frame(area, title);
    match axis {
        Axis::Seconds => {
            let (end, top) =
                (most(|point| point[0]).max(1e-4), 1.05 * most(|point| point[1].abs()).max(1e-6));
            traces_on(
                builder.build_cartesian_2d(0.0..end, -top..top)?,
                ["seconds", "sample"],
                traces,
            )
        }
        Axis::Hertz => {
            let top = 10.0 * (most(|point| point[1]).max(-200.0) / 10.0 + 0.2).ceil();
            traces_on(
                builder.build_cartesian_2d(audible(), top - DB_SHOWN..top)?,
                ["Hz", "dB"],
                traces,
            )
        }
    }
}

fn traces_on<'a, 'b: 'a, X: Ranged<ValueType = f64> + ValueFormatter<f64>>(
    mut chart: ChartContext<'a, BitMapBackend<'b>, Cartesian2d<X, RangedCoordf64>>,
    [x, y]: [&str; 2],
    traces: &[Trace],
) -> Result<()> {
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(x).y_desc(y).x_label_formatter(&short).y_label_formatter(&short);
    mesh.label_style((FONT, 17)).max_light_lines(0).bold_line_style(BLACK.mix(0.1)).draw()?;
    for (trace, &colour) in traces.iter().zip(COLOURS.iter().cycle()) {
        let style = colour.mix(0.8).stroke_width(if trace.points.len() > 1000 { 1 } else { 2 });
        let key = move |(x, y)| Rectangle::new([(x, y - 4), (x + 16, y + 4)], colour.filled());
        let points = trace.points.iter().map(|&[x, y]| (x, y));
        chart.draw_series(LineSeries::new(points, style))?.label(&trace.name).legend(key);
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperRight).label_font((FONT, 17));
    Ok(legend.background_style(WHITE.mix(0.8)).draw()?)
}

fn heat(area: &Area, title: &str, seconds: f64, levels: &[Vec<f32>]) -> Result<()> {
    let mut chart = frame(area, title).build_cartesian_2d(0.0..seconds, audible())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("seconds").y_desc("Hz").x_label_formatter(&short).y_label_formatter(&short);
    mesh.label_style((FONT, 17)).disable_mesh().draw()?;
    let plot = chart.plotting_area().strip_coord_spec();
    let (width, height) = plot.dim_in_pixel();
    for (x, y) in (0..width).flat_map(|x| (0..height).map(move |y| (x, y))) {
        let column = &levels[x as usize * levels.len() / width as usize];
        let [r, g, b] =
            heat_colour(column[(height - 1 - y) as usize * column.len() / height as usize]);
        plot.draw_pixel((x as i32, y as i32), &RGBColor(r, g, b))?;
    }
    Ok(())
}
/// The whole circle, and two closer views of z = 1, where the audible sections crowd.
fn z_plane(area: &Area, [zeros, poles]: &[Vec<[f64; 2]>; 2]) -> Result<()> {
    let views = [
        ("Zeros (o) and poles (x)", -1.3..1.3, -1.05..1.05),
        ("Up to 2 kHz", 0.9..1.01, 0.0..0.27),
        ("Up to 400 Hz", 0.985..1.002, 0.0..0.053),
    ];
    for ((title, x, y), area) in views.into_iter().zip(area.split_evenly((1, 3))) {
        let mut chart = frame(&area, title).build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .x_labels(5)
            .y_labels(5)
            .label_style((FONT, 17))
            .disable_mesh()
            .draw()?;
        let is_shown = |point: &(f64, f64)| x.contains(&point.0) && y.contains(&point.1);
        let circle =
            (-3142..=3142).map(|step| (f64::from(step) / 1e3).sin_cos()).map(|(y, x)| (x, y));
        chart.draw_series(LineSeries::new(circle.filter(is_shown), BLACK.mix(0.4)))?;
        let shown = |roots: &[[f64; 2]]| {
            roots.iter().map(|&[x, y]| (x, y)).filter(is_shown).collect::<Vec<_>>()
        };
        chart.draw_series(
            shown(zeros).into_iter().map(|point| Circle::new(point, 4, COLOURS[1].stroke_width(1))),
        )?;
        chart.draw_series(
            shown(poles).into_iter().map(|point| Cross::new(point, 4, COLOURS[0].stroke_width(2))),
        )?;
    }
    Ok(())
}
