//! The heap so far, for a page that shows it while the program runs: the plot of `--heap-profile`, and
//! what `--gc-stats` says of growth.

use reduce_runtime::inspect::Trend;
use serde_json::{Value as Json, json};

use super::heap_profile::Profile;
use super::summary::Summary;
use crate::engine::Engine;
use crate::tools::plot::Plot;
use crate::tools::words::size;

/// Where the lower axis lies. The plot shares the window with the output.
const AXIS_HEIGHT: u32 = 170;
/// Unless the heap grows, the plot reaches at least this high, so that a small heap looks as flat as it is.
const MIN_TOP: u64 = 4 << 20;
/// A run that never held more than this has no leak to show, however short it was.
const NEGLIGIBLE_BYTES: usize = 128 << 10;

/// Makes the collector take the samples that `heap` needs.
pub fn watch(engine: &mut Engine) {
    let watch = engine.machine.watch();
    (watch.sites, watch.samples) = (true, true);
}

/// The legend is apart from the plot, so that the page can wrap its lines.
pub fn heap(engine: &mut Engine, width: u32, is_full: bool) -> Json {
    let profile = Profile::of(engine.inspector(), &engine.machine.statistics().samples);
    let (summary, peak) = (Summary::take(engine, None, is_full), profile.peak());
    let min_live = if matches!(summary.trend, Trend::Growing(_)) { 0 } else { MIN_TOP };
    let plot = Plot::of_size(profile, width, AXIS_HEIGHT, min_live);
    let legend = plot.coloured_bands().map(|(band, colour)| {
        let (what, place) = band.origin.label();
        json!({ "colour": colour, "what": what, "place": place, "peak": size(band.peak() as u64) })
    });
    let (trend, verdict) = match summary.trend {
        Trend::TooShort if peak <= NEGLIGIBLE_BYTES => {
            (Trend::Flat, format!("flat, with at most {} live", size(peak as u64)))
        }
        trend => (trend, summary.verdict()),
    };
    json!({
        "legend": legend.collect::<Json>(),
        "plot": plot.svg_above("", 0),
        "trend": trend.name(),
        "verdict": verdict,
        "statistics": summary.json(),
    })
}
