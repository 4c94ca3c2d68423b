//! Writing a report as one page: its steps and pictures as JSON, beside the script that shows them.

use std::fmt::{self, Display, Formatter};

use reduce_runtime::inspect::Sample;
use serde_json::{Value as Json, json};

use super::{Album, Moment, Picture, Report};
use crate::inspector::Inspector;
use crate::source::SourceId;
use crate::tools::markup::{script_json, xml};
use crate::tools::plot::Plot;
use crate::tools::statistics::heap_profile::Profile;
use crate::tools::strategy_word;

/// The plot is under a thousand pixels wide, and takes memory for each band at each sample.
const MAX_PLOTTED: usize = 1000;

/// A JSON array that is written an element at a time, so that a long report is never held twice.
fn array(elements: impl Iterator<Item = Json> + Clone) -> impl Display {
    fmt::from_fn(move |out| {
        out.write_str("[")?;
        for (index, element) in elements.clone().enumerate() {
            write!(out, "{}{}", if index > 0 { "," } else { "" }, script_json(&element))?;
        }
        out.write_str("]")
    })
}

impl Report {
    /// `collected` are the collector's samples, which take over where the steps end.
    pub fn html(
        mut self,
        inspector: Inspector,
        collected: &[Sample],
        output: Vec<u8>,
    ) -> impl Display {
        self.album.draw_batch();
        let stepped = self.samples.last().map_or(0, |sample| sample.allocated);
        let stride = self.samples.len().div_ceil(MAX_PLOTTED).max(1);
        let own = self.samples.iter().rev().step_by(stride).rev();
        let samples = own.chain(collected.iter().filter(|sample| sample.allocated > stepped));
        let plot = Plot::new(Profile::of(inspector, &Vec::from_iter(samples.cloned())));
        fmt::from_fn(move |out| {
            self.write(out, inspector, &plot, &String::from_utf8_lossy(&output))
        })
    }

    fn write(
        &self,
        out: &mut Formatter,
        inspector: Inspector,
        plot: &Plot,
        output: &str,
    ) -> fmt::Result {
        let (ids, album) = (self.sources(inspector), &self.album);
        let sources = Vec::from_iter(ids.iter().filter_map(|&id| inspector.files.sources.get(id)));
        let main = sources.iter().rfind(|source| source.path.is_some()).or(sources.first());
        let name = main.map_or("A program", |source| &source.name);
        let data = format_args!(
            r#"{{"sources":{},"steps":{},"lines":{},"graphs":{},"output":{}}}"#,
            array(sources.iter().map(|it| json!({ "name": it.name, "text": &*it.text }))),
            array(self.moments.iter().map(|each| each.json(&ids, plot, album))),
            array(album.lines().into_iter().map(Json::from)),
            array(album.pictures.iter().map(|picture| json!(picture))),
            script_json(&output.into()),
        );
        write!(
            out,
            include_str!("page.html"),
            title = xml(&format!("{name}, by {}", strategy_word(inspector))),
            style = include_str!("page.css"),
            plot = plot.svg(),
            data = data,
            script = include_str!("page.js"),
        )
    }

    /// The texts that steps are in, or else the first that was read.
    fn sources(&self, inspector: Inspector) -> Vec<SourceId> {
        let spans = self.moments.iter().map(|moment| moment.span).filter(|span| span.is_visible());
        let mut sources: Vec<SourceId> = spans.map(|span| span.source).collect();
        sources.sort();
        sources.dedup();
        if sources.is_empty() {
            sources.extend(inspector.files.sources.first());
        }
        sources
    }
}

impl Moment {
    /// `start` and `end` are byte offsets into the source. `line` has three parts: before the
    /// redex, the redex, and after it.
    fn json(&self, sources: &[SourceId], plot: &Plot, album: &Album) -> Json {
        let [graph, direct] = match self.picture {
            Picture::Graph(number) => album.drawn[number],
            Picture::Collection(number) => [number; 2],
        };
        let (line, redex) = (&self.line.text, self.line.redex.clone().unwrap_or_default());
        json!({
            "action": self.action,
            "depth": self.depth,
            "text": self.text,
            "line": [&line[..redex.start], &line[redex.clone()], &line[redex.end..]],
            "source": sources.iter().position(|&source| source == self.span.source),
            "start": self.span.start,
            "end": self.span.end,
            "graph": graph,
            "direct": direct,
            "collector": matches!(self.picture, Picture::Collection(_)),
            "output": self.output,
            "x": plot.x(self.allocated).round(),
        })
    }
}
