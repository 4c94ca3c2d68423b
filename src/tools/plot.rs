//! The parts of any plot, and a heap profile drawn with them as stacked bands.

use super::markup::{self, svg_text, text_width};
use super::statistics::heap_profile::{Band, Profile};
use super::words::{self, size};

/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
pub const COLOURS: [&str; 7] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"];
const OTHER_COLOUR: &str = "#b8c1ca";
const WIDTH: u32 = 880;
/// The edges of the area that holds the bands.
const LEFT: u32 = 84;
const RIGHT_MARGIN: u32 = 40;
const TOP: u32 = 40;
const BOTTOM: u32 = 280;
/// From the lower axis to the first line of the legend.
const LEGEND_GAP: u32 = 68;
/// The least distance between two marks on the lower axis.
const MARK_WIDTH: u32 = 90;
pub const LEGEND_LINE: u32 = 20;
pub const BOLD: &str = " font-weight=\"bold\"";
pub const FAINT: &str = " fill=\"#52606d\"";
const FAINT_END: &str = " fill=\"#52606d\" text-anchor=\"end\"";
pub const FAINT_MIDDLE: &str = " fill=\"#52606d\" text-anchor=\"middle\"";

/// The edges of the area between two axes.
#[derive(Clone, Copy)]
pub struct Area {
    pub left: u32,
    pub right: u32,
    pub top: u32,
    pub bottom: u32,
}

impl Area {
    /// The height that is this `fraction` of the way up.
    pub fn y(self, fraction: f64) -> f64 {
        f64::from(self.bottom) - f64::from(self.bottom - self.top) * fraction
    }

    /// The two axes.
    pub fn frame(self) -> String {
        let Area { left, right, top, bottom } = self;
        format!("<path d=\"M{left} {top}V{bottom}H{right}\" fill=\"none\" stroke=\"#52606d\"/>\n")
    }

    /// A faint line across, with its label at the left.
    pub fn rule(self, y: f64, label: &str) -> String {
        let (Area { left, right, .. }, y) = (self, y.round() as u32);
        format!("<path d=\"M{left} {y}H{right}\" stroke=\"#e4e7eb\"/>\n")
            + &svg_text((left - 8, y + 4), FAINT_END, label)
    }

    /// A mark on the lower axis, with its label beneath.
    pub fn tick(self, x: f64, label: &str) -> String {
        let (x, bottom) = (x.round() as u32, self.bottom);
        format!("<path d=\"M{x} {bottom}v5\" stroke=\"#52606d\"/>\n")
            + &svg_text((x, bottom + 20), FAINT_MIDDLE, label)
    }
}

/// A square of colour for a legend, on the baseline of its text.
pub fn swatch((x, y): (u32, u32), colour: &str) -> String {
    let top = y - 10;
    format!("<rect x=\"{x}\" y=\"{top}\" width=\"12\" height=\"12\" rx=\"2\" fill=\"{colour}\"/>\n")
}

/// An axis of bytes, marked at round numbers of a binary unit.
struct Axis {
    step: u64,
    end: u64,
}

impl Axis {
    fn new(largest: u64, most_steps: u64) -> Axis {
        let rounds = [1, 2, 5, 10, 20, 50, 100, 200, 500];
        let mut steps = (0..6).flat_map(|power| rounds.map(|round: u64| round << (10 * power)));
        let step = steps.find(|step| step * most_steps >= largest).unwrap_or(largest);
        Axis { step, end: largest.max(1) }
    }

    fn fraction(&self, bytes: u64) -> f64 {
        bytes as f64 / self.end as f64
    }

    fn marks(&self) -> impl Iterator<Item = (u64, String)> {
        let power = self.step.ilog2() / 10;
        let unit = words::UNITS[power as usize];
        let label = move |bytes: u64| (bytes, format!("{} {unit}", bytes >> (10 * power)));
        (0..=self.end).step_by(self.step as usize).map(label)
    }
}

pub struct Plot {
    profile: Profile,
    area: Area,
    allocated: Axis,
    live: Axis,
    peak: u64,
}

impl Plot {
    pub fn new(profile: Profile) -> Plot {
        Plot::of_size(profile, WIDTH, BOTTOM, 0)
    }

    /// `bottom` is where the lower axis lies. The other axis reaches at least `min_live` bytes.
    pub fn of_size(profile: Profile, width: u32, bottom: u32, min_live: u64) -> Plot {
        let right = width.saturating_sub(RIGHT_MARGIN).max(LEFT + 2 * MARK_WIDTH);
        let area = Area { left: LEFT, right, top: TOP, bottom };
        let profile = profile.fold(COLOURS.len());
        let peak = profile.peak() as u64;
        let mut live = Axis::new(peak.max(min_live), 6);
        live.end = live.end.next_multiple_of(live.step);
        let marks = u64::from((right - LEFT) / MARK_WIDTH);
        let allocated = Axis::new(profile.times.last().copied().unwrap_or_default(), marks);
        Plot { profile, area, allocated, live, peak }
    }

    /// The x coordinate of the moment at which this many bytes had been allocated.
    pub fn x(&self, allocated: u64) -> f64 {
        f64::from(LEFT)
            + f64::from(self.area.right - LEFT) * self.allocated.fraction(allocated).min(1.0)
    }

    fn y(&self, live: u64) -> f64 {
        self.area.y(self.live.fraction(live))
    }

    pub fn svg(&self) -> String {
        self.svg_above(&self.legend(), LEGEND_LINE * self.profile.bands.len() as u32)
    }

    /// The plot, with `footer` in place of the legend. It has a hidden line `now`, which a report
    /// shows and moves to the current step.
    pub fn svg_above(&self, footer: &str, footer_height: u32) -> String {
        let Area { right, bottom, .. } = self.area;
        let heading = format!("Live heap, peak {}", size(self.peak));
        let content = [
            &svg_text((LEFT, TOP - 16), BOLD, &heading),
            &self.axes(),
            &self.bands(),
            &self.area.frame(),
            &format!("<path id=\"now\" d=\"M0 {TOP}V{bottom}\" fill=\"none\"/>\n"),
            footer,
        ];
        markup::svg(
            "plot",
            (right + RIGHT_MARGIN, bottom + LEGEND_GAP + footer_height),
            &heading,
            &content.concat(),
        )
    }

    fn axes(&self) -> String {
        let mut svg = svg_text(
            ((LEFT + self.area.right) / 2, self.area.bottom + 40),
            FAINT_MIDDLE,
            "bytes allocated so far",
        );
        svg.extend(self.live.marks().map(|(bytes, label)| self.area.rule(self.y(bytes), &label)));
        svg.extend(
            self.allocated.marks().map(|(bytes, label)| self.area.tick(self.x(bytes), &label)),
        );
        svg
    }

    pub fn coloured_bands(&self) -> impl Iterator<Item = (&Band, &str)> {
        let colour =
            |place, band: &Band| if band.origin.is_other() { OTHER_COLOUR } else { COLOURS[place] };
        self.profile.bands.iter().enumerate().map(move |(place, band)| (band, colour(place, band)))
    }

    /// Each band is drawn down to the axis, the highest first, so that no seams show.
    fn bands(&self) -> String {
        let mut heights = vec![0; self.profile.times.len()];
        let (mut shapes, bottom) = (Vec::new(), self.area.bottom);
        for (band, colour) in self.coloured_bands() {
            let mut outline = format!("M{LEFT} {bottom}");
            for ((height, &bytes), &time) in
                heights.iter_mut().zip(&band.bytes).zip(&self.profile.times)
            {
                *height += bytes as u64;
                outline += &format!("L{:.1} {:.1}", self.x(time), self.y(*height));
            }
            shapes.push(format!("<path d=\"{outline}V{bottom}z\" fill=\"{colour}\"/>\n"));
        }
        shapes.into_iter().rev().collect()
    }

    fn legend(&self) -> String {
        let mut svg = String::new();
        for ((band, colour), line) in self.coloured_bands().zip(0..) {
            let y = self.area.bottom + LEGEND_GAP + LEGEND_LINE * line;
            let (what, place) = band.origin.label();
            svg += &swatch((LEFT, y), colour);
            svg += &svg_text((LEFT + 20, y), "", &what);
            let after = LEFT + 32 + text_width(&what);
            svg += &svg_text(
                (after, y),
                FAINT,
                &ending(&place, (self.area.right - 112).saturating_sub(after)),
            );
            svg += &svg_text(
                (self.area.right, y),
                FAINT_END,
                &format!("peak {}", size(band.peak() as u64)),
            );
        }
        svg
    }
}

/// As much of the end of `place` as fits in `width`, since its folders matter least.
fn ending(place: &str, width: u32) -> String {
    let mut endings = place.char_indices().map(|(start, _)| match start {
        0 => place.to_string(),
        _ => format!("…{}", &place[start..]),
    });
    endings.find(|ending| text_width(ending) <= width).unwrap_or_default()
}
