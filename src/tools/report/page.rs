//! Writing a report as one page: its steps and pictures as JSON, beside the script that shows them.

use std::fmt::{self, Display, Formatter};

use reduce_runtime::inspect::Sample;
use serde_json::{Value as Json, json};

use super::album::Pictures;
use super::{Moment, Picture, Report};
use crate::inspector::Inspector;
use crate::source::SourceId;
use crate::tools::markup::{script_json, xml};
use crate::tools::plot::Plot;
use crate::tools::statistics::heap_profile::Profile;
use crate::tools::{strategy_word, words};

/// The plot is under a thousand pixels wide, and takes memory for each band at each sample.
const MAX_PLOTTED: usize = 1000;
const FORM_ROOM: usize = 60;
/// `docs/playground/bundle.js` joins the same files, to allow the script by its hash.
const SCRIPT: &str =
    concat!(include_str!("book.js"), include_str!("viewport.js"), include_str!("page.js"));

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
            r#"{{"contents":{},"sources":{},"steps":{},"lines":{},"graphs":{},"output":{}}}"#,
            script_json(&self.contents_json(inspector, plot)),
            array(sources.iter().map(|it| json!({ "name": it.name, "text": &*it.text }))),
            array(self.moments.iter().map(|each| self.step_json(each, &ids))),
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
            script = SCRIPT,
        )
    }

    /// The texts that steps are in, or else the first that was read.
    fn sources(&self, inspector: Inspector) -> Vec<SourceId> {
        let spans =
            self.moments.iter().map(|moment| moment.caption.span).filter(|span| span.is_visible());
        let mut sources: Vec<SourceId> = spans.map(|span| span.source).collect();
        sources.sort();
        sources.dedup();
        if sources.is_empty() {
            sources.extend(inspector.files.sources.first());
        }
        sources
    }

    /// What the page needs to know of the steps that it does not have. `plot` gives the x coordinates
    /// of the start and the end of the run.
    fn contents_json(&self, inspector: Inspector, plot: &Plot) -> Json {
        let (contents, allocated) = (&self.contents, inspector.bytes_allocated());
        let form = |&(step, span)| json!({ "step": step, "text": words::excerpt(inspector, span, FORM_ROOM) });
        json!({
            "count": contents.count,
            "closing": contents.closing,
            "pageSize": contents.page.map(|page| page.size),
            "forms": Json::from_iter(contents.forms.iter().map(form)),
            "plot": { "left": plot.x(0), "right": plot.x(allocated), "allocated": allocated },
        })
    }

    /// `start` and `end` are byte offsets into the source. `line` has three parts: before the
    /// redex, the redex, and after it.
    fn step_json(&self, moment: &Moment, sources: &[SourceId]) -> Json {
        let Moment { number, caption, line, picture, output, allocated } = moment;
        let [shown, direct] = match *picture {
            Picture::Graph(number) => self.album.drawn[number],
            Picture::Collection(number) => [Pictures { whole: number, near: number }; 2],
        };
        let (text, redex) = (&line.text, line.redex.clone().unwrap_or_default());
        json!({
            "number": number,
            "action": caption.action,
            "depth": caption.depth,
            "text": caption.text,
            "notes": caption.notes,
            "failed": self.has_failed && caption.action == "end",
            "line": [&text[..redex.start], &text[redex.clone()], &text[redex.end..]],
            "source": sources.iter().position(|&source| source == caption.span.source),
            "start": caption.span.start,
            "end": caption.span.end,
            "over": self.contents.returns.get(number),
            "graph": shown.whole,
            "direct": direct.whole,
            "folded": [shown.near, direct.near],
            "collector": matches!(picture, Picture::Collection(_)),
            "output": output,
            "allocated": allocated,
        })
    }
}
