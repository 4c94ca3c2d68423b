//! `--plot`: time and space against size, side by side. The axes are logarithmic, so a power is a
//! straight line and its exponent is the slope.
//!
//! Against a flag of the collector, the costs are those that the flag trades: the collector's time, the
//! whole time and the memory. Where programs are compared at one size, each stands in a column.

use super::row::Row;
use super::verdict::{Results, Verdict};
use crate::figures::UNITS;
use crate::source::{clipped, cut};
use crate::tools::markup::{self, svg_text, text_width};
use crate::tools::plot::{Area, BOLD, COLOURS, FAINT, FAINT_MIDDLE, LEGEND_LINE};

/// The first panel, the distance from each to the next, and the margin after the last.
const FIRST: Area = Area { left: 84, right: 420, top: 40, bottom: 280 };
const STRIDE: u32 = 436;
const MARGIN: u32 = 24;
const LEGEND_TOP: u32 = FIRST.bottom + 68;
/// The characters that fit in a line of the legend.
const LEGEND_ROOM: usize = 100;
/// Dash patterns, to tell apart series that overlap or share a colour.
const DASHES: [&str; 4] = ["none", "7 4", "2 3", "10 3 2 3"];
/// Smaller amounts are drawn at these floors. A shorter time is lost in the noise of start-up.
const MIN_SECONDS: f64 = 1e-3;
const MIN_COLLECTING: f64 = 1e-4;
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
    amount: fn(&Row) -> Option<f64>,
    /// The smallest and the largest measurement.
    range: fn(&Row) -> Option<(f64, f64)>,
    least: f64,
    base: f64,
    label: fn(f64) -> String,
}

const TIME: Panel = Panel {
    title: "Time, less start-up",
    amount: Row::seconds,
    range: |row| row.fastest().zip(row.slowest()),
    least: MIN_SECONDS,
    base: 10.0,
    label: |seconds| match seconds {
        ..0.0005 => format!("{:.1} ms", seconds * 1000.0),
        ..0.5 => format!("{:.0} ms", seconds * 1000.0),
        _ => format!("{seconds:.0} s"),
    },
};

const COLLECTING: Panel = Panel {
    title: "Time in the collector",
    amount: |row| Some(row.collecting()?.0),
    range: |row| Some(row.collecting()?.1),
    least: MIN_COLLECTING,
    ..TIME
};

const SPACE: Panel = Panel {
    title: "Space: peak live bytes",
    amount: |row| Some(row.count(|counts| counts.peak_live_bytes)? as f64),
    range: |_| None,
    least: MIN_BYTES,
    base: 4.0,
    label: |bytes| {
        let power = (bytes as u64).ilog2() / 10;
        format!("{} {}", bytes as u64 >> (10 * power), UNITS[power as usize])
    },
};

const RESIDENT: Panel =
    Panel { title: "Resident memory", amount: |row| Some(row.resident_bytes()? as f64), ..SPACE };

/// The attributes of the line of the series with this number.
fn stroke(series: usize) -> String {
    let (colour, dashes) = (COLOURS[series % COLOURS.len()], DASHES[series % DASHES.len()]);
    format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"")
}

fn dot((x, y): (f64, f64), series: usize) -> String {
    let colour = COLOURS[series % COLOURS.len()];
    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{colour}\"/>\n")
}

fn in_lines(verdict: Verdict) -> Vec<String> {
    match verdict.sentence() {
        sentence if sentence.chars().count() <= LEGEND_ROOM => vec![sentence],
        _ => vec![verdict.label, verdict.time.words, verdict.space.words],
    }
}

struct Chart<'a> {
    results: &'a Results,
    name: String,
    /// The sizes in rising order, each with its text as it was written.
    sizes: Vec<(f64, &'a str)>,
    across: Scale,
}

/// Where the program with this index stands, on an axis that is logarithmic.
fn column(program: usize) -> f64 {
    (program as f64).exp()
}

/// `None` unless there are several programs, or a number is varied and is above zero somewhere.
pub fn svg(results: &Results) -> Option<String> {
    let plan = &results.plan;
    let variation = &plan.variations[plan.axis().or((plan.programs() > 1).then_some(0))?];
    let sizes =
        variation.choices.iter().enumerate().map(|(index, choice)| {
            (choice.number.unwrap_or(column(index)), choice.written.as_str())
        });
    let mut sizes = Vec::from_iter(sizes.filter(|&(size, _)| size > 0.0));
    sizes.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut across = Scale::around(sizes.iter().map(|&(size, _)| size))?;
    if plan.axis().is_none() {
        across = Scale(across.0 - 0.5, across.1 + 0.5);
    }
    let chart = Chart { results, name: clipped(&variation.name, 40), sizes, across };
    let panels =
        if plan.axis() == plan.size() { &[TIME, SPACE][..] } else { &[COLLECTING, TIME, RESIDENT] };
    let area = |index: u32| Area {
        left: FIRST.left + index * STRIDE,
        right: FIRST.right + index * STRIDE,
        ..FIRST
    };
    let (legend, lines) = chart.legend();
    let content = panels.iter().zip(0..).map(|(panel, index)| chart.panel(panel, area(index)));
    let title = format!("Time and space against {}", chart.name);
    let size = (area(panels.len() as u32 - 1).right + MARGIN, LEGEND_TOP + LEGEND_LINE * lines);
    Some(markup::svg("plot", size, &title, &(String::from_iter(content) + &legend)))
}

impl Chart<'_> {
    fn x(&self, area: Area, size: f64) -> f64 {
        let width = f64::from(area.right - area.left) - 2.0 * INSET;
        f64::from(area.left) + INSET + width * self.across.fraction(size)
    }

    fn lines(&self) -> impl Iterator<Item = &[Row]> {
        self.results.series_along(self.results.plan.axis())
    }

    fn size_of(&self, row: &Row) -> Option<f64> {
        let size = self.results.size_of(row);
        Some(size.unwrap_or(column(self.results.plan.program(&row.setting))))
            .filter(|&size| size > 0.0)
    }

    fn panel(&self, panel: &Panel, area: Area) -> String {
        let least = panel.least;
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
        for (series, rows) in self.lines().enumerate() {
            let mut points = Vec::new();
            for row in rows {
                let Some((size, amount)) = self.size_of(row).zip((panel.amount)(row)) else {
                    continue;
                };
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
            let (x, label) =
                (self.x(area, size), cut(written, if self.sizes.len() > 3 { 10 } else { 14 }));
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
        let mut verdicts = results.verdicts().into_iter();
        for (series, rows) in self.lines().enumerate() {
            let (left, y) = (FIRST.left, LEGEND_TOP + LEGEND_LINE * lines - 4);
            svg += &format!("<path d=\"M{left} {y}h32\" {}/>\n", stroke(series));
            let said = match (verdicts.next(), results.series_label(&rows[0])) {
                (Some(verdict), _) => in_lines(verdict),
                (None, label) if label.is_empty() => vec!["the median of the runs".into()],
                (None, label) => vec![label],
            };
            let failures = rows.iter().filter_map(|row| {
                let size = results.plan.label(&row.setting, |at| Some(at) == results.plan.axis());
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
