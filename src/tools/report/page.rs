//! Writing a report as one page: its steps and pictures as JSON, beside the script that shows them.

use reduce_runtime::gc::Sample;
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::{Moment, Picture, Report};
use crate::source::SourceId;
use crate::tools::graphs::{Film, with_values_in_place, without_indirections};
use crate::tools::markup::{script_json, xml};
use crate::tools::plot::Plot;
use crate::tools::statistics::heap_profile::Profile;
use crate::tools::strategy_word;
use crate::world::World;

/// One step changes little, so each picture's SVG is given as numbers of lines that all share.
#[derive(Default)]
struct Album {
    lines: Vec<String>,
    numbers: FxHashMap<String, usize>,
    pictures: Vec<Vec<usize>>,
}

impl Album {
    /// Returns the number of the picture.
    fn add(&mut self, svg: &str) -> usize {
        let number = |line: &str| {
            *self.numbers.entry(line.into()).or_insert_with(|| {
                self.lines.push(line.into());
                self.lines.len() - 1
            })
        };
        let picture = svg.lines().map(number).collect();
        self.pictures.push(picture);
        self.pictures.len() - 1
    }
}

impl Report {
    /// `collected` are the collector's samples, which take over where the steps end.
    pub fn html(mut self, world: &World, collected: &[Sample], output: &[u8]) -> String {
        let stepped = self.samples.last().map_or(0, |sample| sample.allocated);
        self.samples.extend(collected.iter().filter(|sample| sample.allocated > stepped).cloned());
        let plot = Plot::new(Profile::of(world, &self.samples));
        let ids = self.sources(world);
        let sources = Vec::from_iter(ids.iter().filter_map(|&id| world.files.sources.get(id)));
        let (album, pictures) = self.album();
        let steps =
            self.moments.iter().zip(pictures).map(|(each, shown)| each.json(&ids, &plot, shown));
        let data = json!({
            "sources": Json::from_iter(sources.iter().map(|it| json!({ "name": it.name, "text": &*it.text }))),
            "steps": steps.collect::<Json>(),
            "lines": album.lines,
            "graphs": album.pictures,
            "output": String::from_utf8_lossy(output),
        });
        let strategy = strategy_word(world);
        let main = sources.iter().rfind(|source| source.path.is_some()).or(sources.first());
        let name = main.map_or("A program", |source| &source.name);
        format!(
            include_str!("page.html"),
            title = xml(&format!("{name}, by {strategy}")),
            style = include_str!("page.css"),
            plot = plot.svg(),
            data = script_json(&data),
            script = include_str!("page.js"),
        )
    }

    /// Every picture, and the two of each step: with indirections and without.
    fn album(&self) -> (Album, Vec<[usize; 2]>) {
        let (mut album, mut eras) = (Album::default(), Vec::new());
        for graphs in &self.eras {
            let mut film = Film::default();
            let mut add =
                |graphs| Vec::from_iter(film.draw(graphs).iter().map(|svg| album.add(svg)));
            let whole = Vec::from_iter(graphs.iter().map(with_values_in_place));
            let plain = without_indirections(graphs);
            eras.push([add(&whole), add(&plain)]);
        }
        let numbers = |moment: &Moment| match moment.picture {
            Picture::Graph(era, graph) => eras[era].each_ref().map(|numbers| numbers[graph]),
            Picture::Drawn(ref svg) => [album.add(svg); 2],
        };
        let pictures = self.moments.iter().map(numbers).collect();
        (album, pictures)
    }

    /// The texts that steps are in, or else the first that was read.
    fn sources(&self, world: &World) -> Vec<SourceId> {
        let spans = self.moments.iter().map(|moment| moment.span).filter(|span| span.is_visible());
        let mut sources: Vec<SourceId> = spans.map(|span| span.source).collect();
        sources.sort();
        sources.dedup();
        if sources.is_empty() {
            sources.extend(world.files.sources.first());
        }
        sources
    }
}

impl Moment {
    /// Places are offsets into UTF-8. The line is what comes before the redex, the redex, and the rest.
    fn json(&self, sources: &[SourceId], plot: &Plot, [graph, direct]: [usize; 2]) -> Json {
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
            "collector": matches!(self.picture, Picture::Drawn(_)),
            "output": self.output,
            "x": plot.x(self.allocated).round(),
        })
    }
}
