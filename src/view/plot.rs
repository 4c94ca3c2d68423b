//! Drawing a heap profile as stacked bands, with axes and a legend.

use super::markup::{self, svg_text, text_width};
use super::profile::{Band, Profile};
use super::words::{self, size};

/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
const COLOURS: [&str; 7] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"];
const OTHER_COLOUR: &str = "#b8c1ca";
const WIDTH: u32 = 880;
/// The edges of the area that holds the bands.
const LEFT: u32 = 84;
const RIGHT: u32 = WIDTH - 40;
const TOP: u32 = 40;
const BOTTOM: u32 = 280;
const LEGEND_TOP: u32 = BOTTOM + 68;
const LEGEND_LINE: u32 = 20;
const FAINT: &str = " fill=\"#52606d\"";
const FAINT_END: &str = " fill=\"#52606d\" text-anchor=\"end\"";
const FAINT_MIDDLE: &str = " fill=\"#52606d\" text-anchor=\"middle\"";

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
    allocated: Axis,
    live: Axis,
    peak: u64,
}

impl Plot {
    pub fn new(profile: Profile) -> Plot {
        let profile = profile.fold(COLOURS.len());
        let peak = profile.peak() as u64;
        let mut live = Axis::new(peak, 6);
        live.end = live.end.next_multiple_of(live.step);
        let allocated = Axis::new(profile.times.last().copied().unwrap_or_default(), 8);
        Plot { profile, allocated, live, peak }
    }

    /// Where the moment is at which this many bytes had been allocated.
    pub fn x(&self, allocated: u64) -> f64 {
        f64::from(LEFT) + f64::from(RIGHT - LEFT) * self.allocated.fraction(allocated).min(1.0)
    }

    fn y(&self, live: u64) -> f64 {
        f64::from(BOTTOM) - f64::from(BOTTOM - TOP) * self.live.fraction(live)
    }

    /// A report moves the line `now`, which is otherwise hidden.
    pub fn svg(&self) -> String {
        let heading = format!("Live heap, peak {}", size(self.peak));
        let content = [
            svg_text((LEFT, TOP - 16), " font-weight=\"bold\"", &heading),
            self.axes(),
            self.bands(),
            format!(
                "<path d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\" fill=\"none\" stroke=\"#52606d\"/>\n"
            ),
            format!("<path id=\"now\" d=\"M0 {TOP}V{BOTTOM}\" fill=\"none\"/>\n"),
            self.legend(),
        ];
        let height = LEGEND_TOP + LEGEND_LINE * self.profile.bands.len() as u32;
        markup::svg("plot", (WIDTH, height), &heading, &content.concat())
    }

    fn axes(&self) -> String {
        let mut svg =
            svg_text(((LEFT + RIGHT) / 2, BOTTOM + 40), FAINT_MIDDLE, "bytes allocated so far");
        for (bytes, label) in self.live.marks() {
            let y = self.y(bytes).round() as u32;
            svg += &format!("<path d=\"M{LEFT} {y}H{RIGHT}\" stroke=\"#e4e7eb\"/>\n");
            svg += &svg_text((LEFT - 8, y + 4), FAINT_END, &label);
        }
        for (bytes, label) in self.allocated.marks() {
            let x = self.x(bytes).round() as u32;
            svg += &format!("<path d=\"M{x} {BOTTOM}v5\" stroke=\"#52606d\"/>\n");
            svg += &svg_text((x, BOTTOM + 20), FAINT_MIDDLE, &label);
        }
        svg
    }

    fn coloured_bands(&self) -> impl Iterator<Item = (&Band, &str)> {
        let colour =
            |place, band: &Band| if band.origin.is_other() { OTHER_COLOUR } else { COLOURS[place] };
        self.profile.bands.iter().enumerate().map(move |(place, band)| (band, colour(place, band)))
    }

    /// Each band is drawn down to the axis, the highest first, so that no seams show.
    fn bands(&self) -> String {
        let mut heights = vec![0; self.profile.times.len()];
        let mut shapes = Vec::new();
        for (band, colour) in self.coloured_bands() {
            let mut outline = format!("M{LEFT} {BOTTOM}");
            for ((height, &bytes), &time) in
                heights.iter_mut().zip(&band.bytes).zip(&self.profile.times)
            {
                *height += bytes as u64;
                outline += &format!("L{:.1} {:.1}", self.x(time), self.y(*height));
            }
            shapes.push(format!("<path d=\"{outline}V{BOTTOM}z\" fill=\"{colour}\"/>\n"));
        }
        shapes.into_iter().rev().collect()
    }

    fn legend(&self) -> String {
        let mut svg = String::new();
        for ((band, colour), line) in self.coloured_bands().zip(0..) {
            let y = LEGEND_TOP + LEGEND_LINE * line;
            let (what, place) = band.origin.label();
            svg += &format!(
                "<rect x=\"{LEFT}\" y=\"{}\" width=\"12\" height=\"12\" rx=\"2\" fill=\"{colour}\"/>\n",
                y - 10
            );
            svg += &svg_text((LEFT + 20, y), "", &what);
            let after = LEFT + 32 + text_width(&what);
            svg +=
                &svg_text((after, y), FAINT, &ending(&place, (RIGHT - 112).saturating_sub(after)));
            svg += &svg_text((RIGHT, y), FAINT_END, &format!("peak {}", size(band.peak() as u64)));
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
