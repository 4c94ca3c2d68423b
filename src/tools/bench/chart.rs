//! `--plot`: time and space against size, side by side. The axes are logarithmic, so a power is a
//! straight line and its exponent is the slope.

use super::row::Row;
use super::verdict::Results;
use crate::figures::UNITS;
use crate::source::{clipped, cut};
use crate::tools::markup::{self, svg_text, text_width};
use crate::tools::plot::{Area, BOLD, COLOURS, FAINT, FAINT_MIDDLE, LEGEND_LINE};

const WIDTH: u32 = 880;
const TIME: Area = Area { left: 84, right: 420, top: 40, bottom: 280 };
const SPACE: Area = Area { left: 520, right: 856, ..TIME };
const LEGEND_TOP: u32 = TIME.bottom + 68;
/// The characters that fit in a line of the legend.
const LEGEND_ROOM: usize = 100;
/// Dash patterns, to tell apart series that overlap or share a colour.
const DASHES: [&str; 4] = ["none", "7 4", "2 3", "10 3 2 3"];
/// Smaller amounts are drawn at these floors. A shorter time is lost in the noise of start-up.
const MIN_SECONDS: f64 = 1e-3;
const MIN_BYTES: f64 = 1024.0;
const MAX_MARKS: i32 = 7;
/// The margin before the first size and after the last.
const INSET: f64 = 16.0;

/// The logarithms of the ends of an axis.
struct Scale(f64, f64);

impl Scale {
    fn around(amounts: impl Iterator<Item = f64>) -> Option<Scale> {
        let each = amounts.map(|amount| Scale(amount.ln(), amount.ln()));
        each.reduce(|one, other| Scale(one.0.min(other.0), one.1.max(other.1)))
    }

    fn fraction(&self, amount: f64) -> f64 {
        if self.0 < self.1 { (amount.ln() - self.0) / (self.1 - self.0) } else { 0.5 }
    }

    /// Powers of `base` from just below the scale to just above it.
    fn marks(&self, base: f64) -> Vec<f64> {
        let first = (self.0 / base.ln() + 1e-9).floor() as i32;
        let last = ((self.1 / base.ln()).ceil() as i32).max(first + 2);
        let stride = (last - first) / MAX_MARKS + 1;
        (first..last + stride).step_by(stride as usize).map(|power| base.powi(power)).collect()
    }
}

struct Panel {
    title: &'static str,
    area: Area,
    amount: fn(&Row) -> Option<f64>,
    /// The smallest and the largest measurement.
    range: fn(&Row) -> Option<(f64, f64)>,
    least: f64,
    base: f64,
    label: fn(f64) -> String,
}

const PANELS: [Panel; 2] = [
    Panel {
        title: "Time, less start-up",
        area: TIME,
        amount: Row::seconds,
        range: |row| row.fastest().zip(row.slowest()),
        least: MIN_SECONDS,
        base: 10.0,
        label: |seconds| match seconds {
            ..0.5 => format!("{:.0} ms", seconds * 1000.0),
            _ => format!("{seconds:.0} s"),
        },
    },
    Panel {
        title: "Space: peak live bytes",
        area: SPACE,
        amount: |row| Some(row.count(|counts| counts.peak_live_bytes)? as f64),
        range: |_| None,
        least: MIN_BYTES,
        base: 4.0,
        label: |bytes| {
            let power = (bytes as u64).ilog2() / 10;
            format!("{} {}", bytes as u64 >> (10 * power), UNITS[power as usize])
        },
    },
];

/// The attributes of the line of the series with this number.
fn stroke(series: usize) -> String {
    let (colour, dashes) = (COLOURS[series % COLOURS.len()], DASHES[series % DASHES.len()]);
    format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"")
}

fn dot((x, y): (f64, f64), series: usize) -> String {
    let colour = COLOURS[series % COLOURS.len()];
    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{colour}\"/>\n")
}

struct Chart<'a> {
    results: &'a Results,
    name: String,
    /// The sizes in rising order, each with its text as it was written.
    sizes: Vec<(f64, &'a str)>,
    across: Scale,
}

/// `None` unless a number is varied, and is above zero somewhere.
pub fn svg(results: &Results) -> Option<String> {
    let variation = &results.plan.variations[results.plan.size()?];
    let sizes = variation.choices.iter().filter_map(|each| Some((each.number?, &*each.written)));
    let mut sizes = Vec::from_iter(sizes.filter(|&(size, _)| size > 0.0));
    sizes.sort_by(|one, other| one.0.total_cmp(&other.0));
    let across = Scale::around(sizes.iter().map(|&(size, _)| size))?;
    let chart = Chart { results, name: clipped(&variation.name, 40), sizes, across };
    let (legend, lines) = chart.legend();
    let content = String::from_iter(PANELS.iter().map(|panel| chart.panel(panel))) + &legend;
    let title = format!("Time and space against {}", chart.name);
    Some(markup::svg("plot", (WIDTH, LEGEND_TOP + LEGEND_LINE * lines), &title, &content))
}

impl Chart<'_> {
    fn x(&self, area: Area, size: f64) -> f64 {
        let width = f64::from(area.right - area.left) - 2.0 * INSET;
        f64::from(area.left) + INSET + width * self.across.fraction(size)
    }

    fn panel(&self, panel: &Panel) -> String {
        let Panel { area, least, .. } = *panel;
        let extremes = self.results.rows.iter().flat_map(|row| {
            let range = (panel.range)(row).into_iter().flat_map(|(low, high)| [low, high]);
            range.chain((panel.amount)(row)).map(|amount| amount.max(least))
        });
        let marks =
            Scale::around(extremes).unwrap_or(Scale(least.ln(), least.ln())).marks(panel.base);
        let up = Scale::around(marks.iter().copied()).expect("there are three marks or more");
        let y = |amount: f64| area.y(up.fraction(amount.max(least)));
        let mut svg = svg_text((area.left, area.top - 16), BOLD, panel.title);
        for &mark in &marks {
            let bound = if mark < 1.01 * least { "≤ " } else { "" };
            svg += &area.rule(y(mark), &format!("{bound}{}", (panel.label)(mark)));
        }
        svg += &(self.size_axis(area) + &area.frame());
        for (series, rows) in self.results.series().enumerate() {
            let mut points = Vec::new();
            for row in rows {
                let size = self.results.size_of(row).filter(|&size| size > 0.0);
                let Some((size, amount)) = size.zip((panel.amount)(row)) else { continue };
                let x = self.x(area, size);
                points.push((x, y(amount)));
                if let Some((low, high)) = (panel.range)(row) {
                    let colour = COLOURS[series % COLOURS.len()];
                    let (low, high) = (y(low), y(high));
                    svg +=
                        &format!("<path d=\"M{x:.1} {low:.1}V{high:.1}\" stroke=\"{colour}\"/>\n");
                }
            }
            points.sort_by(|one, other| one.0.total_cmp(&other.0));
            let corners = Vec::from_iter(points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")));
            svg += &format!("<polyline points=\"{}\" {}/>\n", corners.join(" "), stroke(series));
            svg.extend(points.into_iter().map(|point| dot(point, series)));
        }
        svg
    }

    /// A size has no label if that would run into the one before.
    fn size_axis(&self, area: Area) -> String {
        let middle = (area.left + area.right) / 2;
        let mut svg = svg_text((middle, area.bottom + 40), FAINT_MIDDLE, &self.name);
        let mut free = 0.0;
        for &(size, written) in &self.sizes {
            let (x, label) = (self.x(area, size), cut(written, 10));
            let half = f64::from(text_width(&label)) / 2.0 + 4.0;
            let fits = x - half >= free;
            svg += &area.tick(x, if fits { &label } else { "" });
            free = if fits { x + half } else { free };
        }
        svg
    }

    /// Each series with its verdict and its failures, and how many lines that takes.
    fn legend(&self) -> (String, u32) {
        let (mut svg, mut lines) = (String::new(), 0);
        let results = self.results;
        for (series, (rows, verdict)) in results.series().zip(results.verdicts()).enumerate() {
            let (left, y) = (TIME.left, LEGEND_TOP + LEGEND_LINE * lines - 4);
            svg += &format!("<path d=\"M{left} {y}h32\" {}/>\n", stroke(series));
            let sentence = verdict.sentence();
            let said = match sentence.chars().count() <= LEGEND_ROOM {
                true => vec![sentence],
                false => vec![verdict.label, verdict.time.words, verdict.space.words],
            };
            let failures = rows.iter().filter_map(|row| {
                let size = results.plan.label(&row.setting, |at| Some(at) == results.plan.size());
                Some((FAINT, format!("{size} {}", row.message()?)))
            });
            let said = said.into_iter().filter(|text| !text.is_empty()).map(|text| ("", text));
            for (attributes, text) in said.chain(failures) {
                let at = (left + 40, LEGEND_TOP + LEGEND_LINE * lines);
                svg += &svg_text(at, attributes, &clipped(&text, LEGEND_ROOM));
                lines += 1;
            }
        }
        (svg, lines)
    }
}
