//! Layout and drawing.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Figure, Marker, Panel, Series};

/// Everything is drawn this many times larger and scaled back, since plotters has whole pixels.
const ZOOM: i32 = 4;
const PANEL_WIDTH: i32 = 640 * ZOOM;
const PANEL_HEIGHT: i32 = 430 * ZOOM;
const LINE_HEIGHT: i32 = 26 * ZOOM;
/// A generous width for one character of a label.
const LETTER: i32 = 9 * ZOOM;
const SWATCH: i32 = 36 * ZOOM;

/// Okabe and Ito's colours, which stay distinct under colour blindness; grey replaces yellow.
const PALETTE: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(136, 136, 136),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
type Pixel = (i32, i32);

pub fn figure(figure: &Figure) -> Drawn<String> {
    let columns = figure.columns.min(figure.panels.len()).max(1);
    let rows = figure.panels.len().div_ceil(columns).max(1);
    let legends = figure.panels.iter().flat_map(legend_layout);
    let legend_height = legends.map(|(_, (_, y))| y + LINE_HEIGHT).max().unwrap_or(0);
    let title_height = if figure.title.is_empty() { 0 } else { 2 * LINE_HEIGHT };
    let width = columns as i32 * PANEL_WIDTH;
    let height = title_height + rows as i32 * (PANEL_HEIGHT + legend_height);

    let mut svg = String::new();
    {
        let root =
            SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        let (top, body) = root.split_vertically(title_height);
        let centered = font(26).pos(Pos::new(HPos::Center, VPos::Center));
        top.draw_text(&printable(&figure.title), &centered, (width / 2, LINE_HEIGHT))?;
        for (cell, panel) in body.split_evenly((rows, columns)).iter().zip(&figure.panels) {
            let (chart, legend) = cell.split_vertically(PANEL_HEIGHT);
            draw_panel(&root, &chart, panel)?;
            draw_legend(&legend, panel)?;
        }
        root.present()?;
    }
    let size = |zoom: i32| format!(r#"width="{}" height="{}""#, width / zoom, height / zoom);
    Ok(svg.replacen(&size(1), &size(ZOOM), 1))
}

/// The backend escapes markup; this removes what XML cannot hold at all.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), " ")
}

fn font(size: i32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into_font().color(&BLACK)
}

fn pen(color: RGBColor, width: i32) -> ShapeStyle {
    color.stroke_width((width * ZOOM) as u32)
}

fn color(series: &Series, place: usize) -> RGBColor {
    PALETTE[series.color.unwrap_or(place) % PALETTE.len()]
}

fn draw_panel(root: &Area, area: &Area, panel: &Panel) -> Drawn<()> {
    let locate = |&(x, y): &(f64, f64)| panel.x.coordinate(x).zip(panel.y.coordinate(y));
    let all = || {
        let series = panel.series.iter();
        series.flat_map(|one| one.points.iter().chain(one.bars.iter().flatten())).filter_map(locate)
    };
    let (x, y) = (panel.x.fit(all().map(|(x, _)| x)), panel.y.fit(all().map(|(_, y)| y)));
    let y_labels = 42 * ZOOM + LETTER * y.widest_label().clamp(4, 32) as i32;
    let x = x.uncrowded(f64::from(PANEL_WIDTH - y_labels - 36 * ZOOM) / f64::from(LETTER));
    let mut chart = ChartBuilder::on(area)
        .caption(printable(&panel.title), font(23))
        .margin(12 * ZOOM)
        .margin_right(24 * ZOOM)
        .x_label_area_size(54 * ZOOM)
        .y_label_area_size(y_labels)
        .build_cartesian_2d(x, y)?;
    chart
        .configure_mesh()
        .x_desc(printable(&panel.x.label))
        .y_desc(printable(&panel.y.label))
        .label_style(font(19))
        .axis_desc_style(font(21))
        .axis_style(pen(BLACK, 1))
        .bold_line_style(pen(RGBColor(228, 228, 228), 1))
        .set_all_tick_mark_size(5 * ZOOM)
        .draw()?;

    let pixel = |point: &(f64, f64)| locate(point).map(|point| chart.backend_coord(&point));
    for (place, series) in panel.series.iter().enumerate() {
        let color = color(series, place);
        for (from, to) in series.bars.iter().filter_map(|[from, to]| pixel(from).zip(pixel(to))) {
            let (dx, dy) = if from.0 == to.0 { (4 * ZOOM, 0) } else { (0, 4 * ZOOM) };
            let cap = |(x, y): Pixel| [(x - dx, y - dy), (x + dx, y + dy)];
            for ends in [[from, to], cap(from), cap(to)] {
                root.draw(&PathElement::new(ends, pen(color, 1)))?;
            }
        }
        let pixels: Vec<Pixel> = series.points.iter().filter_map(pixel).collect();
        draw_series(root, series, color, &pixels, &pixels)?;
    }
    Ok(())
}

fn draw_series(
    area: &Area,
    series: &Series,
    color: RGBColor,
    path: &[Pixel],
    marks: &[Pixel],
) -> Drawn<()> {
    let (mut path, pen) = (path.to_vec(), pen(color, 2));
    path.dedup();
    if series.is_joined {
        area.draw(&PathElement::new(path, pen))?;
    }
    for &center in marks {
        match series.marker {
            Some(Marker::Filled) => area.draw(&Circle::new(center, 4 * ZOOM, color.filled()))?,
            Some(Marker::Hollow) => area.draw(&Circle::new(center, 7 * ZOOM, pen))?,
            None => {}
        }
    }
    Ok(())
}

/// The place in the panel and the corner of each legend entry, flowing into as many rows as needed.
fn legend_layout(panel: &Panel) -> Vec<(usize, Pixel)> {
    let indent = 2 * SWATCH;
    let (mut x, mut y) = (indent, 0);
    let named = panel.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty());
    let place_entry = |(place, series): (usize, &Series)| {
        let width = SWATCH + LETTER * (series.name.chars().count().min(200) as i32 + 2);
        if x > indent && x + width > PANEL_WIDTH {
            (x, y) = (indent, y + LINE_HEIGHT);
        }
        x += width;
        (place, (x - width, y))
    };
    named.map(place_entry).collect()
}

fn draw_legend(area: &Area, panel: &Panel) -> Drawn<()> {
    let style = font(19).pos(Pos::new(HPos::Left, VPos::Center));
    for (place, (x, top)) in legend_layout(panel) {
        let (series, y, end) = (&panel.series[place], top + LINE_HEIGHT / 3, x + SWATCH - LETTER);
        draw_series(
            area,
            series,
            color(series, place),
            &[(x, y), (end, y)],
            &[(x.midpoint(end), y)],
        )?;
        area.draw_text(&printable(&series.name), &style, (x + SWATCH, y))?;
    }
    Ok(())
}
