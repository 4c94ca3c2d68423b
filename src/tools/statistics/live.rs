//! The heap so far, for a page that shows it while the program runs: the plot of `--heap-profile`, and
//! what `--gc-stats` says of growth.

use serde_json::{Value as Json, json};

use super::heap_profile::Profile;
use super::summary::Summary;
use crate::engine::Engine;
use crate::tools::plot::Plot;
use crate::tools::words::size;

/// Where the lower axis lies. The plot shares the window with the output.
const AXIS_HEIGHT: u32 = 170;

/// Makes the collector take the samples that `heap` needs.
pub fn watch(engine: &mut Engine) {
    let watch = engine.machine.watch();
    (watch.sites, watch.samples) = (true, true);
}

/// The legend is apart from the plot, so that the page can wrap its lines.
pub fn heap(engine: &mut Engine, width: u32, is_full: bool) -> Json {
    let profile = Profile::of(engine.inspector(), &engine.machine.statistics().samples);
    let plot = Plot::of_size(profile, width, AXIS_HEIGHT);
    let legend = plot.coloured_bands().map(|(band, colour)| {
        let (what, place) = band.origin.label();
        json!({ "colour": colour, "what": what, "place": place, "peak": size(band.peak() as u64) })
    });
    let summary = Summary::take(engine, None, is_full);
    json!({
        "legend": legend.collect::<Json>(),
        "plot": plot.svg_above("", 0),
        "verdict": summary.verdict(),
        "statistics": summary.json(),
    })
}
