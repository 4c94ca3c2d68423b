//! The machine's samples as stacks of the program's procedures and delayed expressions.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use reduce_runtime::Site;
use reduce_runtime::code::Place;
use reduce_runtime::inspect::{Samples, Spot, without_cycles};
use rustc_hash::FxHashMap;

use crate::inspector::Inspector;
use crate::program::{Code, SiteInfo, UNNAMED};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Sort {
    TopLevel,
    Procedure,
    Delayed,
    BuiltIn,
    /// The collector, the compiler, and frames that were not read.
    System,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Frame {
    pub name: String,
    pub place: String,
    pub sort: Sort,
}

/// The outermost frame first, and none twice.
pub type Stack = Vec<Rc<Frame>>;

pub struct Profile {
    pub elapsed: Duration,
    pub native_compiling: Duration,
    /// How many samples had each stack.
    pub stacks: BTreeMap<Stack, u64>,
    /// The bytes that each frame allocated itself.
    pub allocated: BTreeMap<Rc<Frame>, f64>,
}

impl Frame {
    fn system(name: &str) -> Rc<Frame> {
        Rc::new(Frame { name: name.into(), place: String::new(), sort: Sort::System })
    }

    pub fn collector() -> Rc<Frame> {
        Frame::system("the collector")
    }

    pub fn is_own(&self) -> bool {
        self.sort <= Sort::Delayed
    }

    pub fn label(&self) -> String {
        if self.place.is_empty() {
            self.name.clone()
        } else {
            format!("{} ({})", self.name, self.place)
        }
    }
}

struct Naming<'a> {
    inspector: Inspector<'a>,
    /// Where the program's procedures are written.
    procedures: Vec<(Span, Site)>,
    frames: FxHashMap<Site, Rc<Frame>>,
    authors: FxHashMap<Spot, Site>,
}

impl Naming<'_> {
    fn frame(&mut self, site: Site) -> Rc<Frame> {
        let inspector = self.inspector;
        let frame = || {
            let site = as_written(inspector, site);
            let (name, place) = (inspector.code_name(site), inspector.code_place(site));
            match inspector.sites[site.index()].code {
                _ if site == Site::NONE => Frame::system("… deeper than was read"),
                _ if inspector.is_library_code(site) => {
                    Rc::new(Frame { name: inspector.public_name(site), place, sort: Sort::BuiltIn })
                }
                Code::Delayed(_) => Rc::new(Frame { name, place, sort: Sort::Delayed }),
                Code::Procedure(_) => Rc::new(Frame { name, place, sort: Sort::Procedure }),
                _ => Rc::new(Frame { name, place, sort: Sort::TopLevel }),
            }
        };
        self.frames.entry(site).or_insert_with(frame).clone()
    }

    /// The frame for `spot`: that of the procedure whose text it is in, even if that was inlined
    /// into another site.
    fn frame_at(&mut self, spot: Spot) -> Rc<Frame> {
        let author = || {
            let span = self.inspector.places[spot.place.0 as usize].span;
            // An instruction with the span of a whole procedure makes its closure, and so belongs
            // to the code around it.
            let others = self.procedures.iter().copied().filter(|&(whole, _)| whole != span);
            let own = (self.inspector.sites[spot.site.index()].span, spot.site);
            innermost(others.chain([own]), span).unwrap_or(spot.site)
        };
        let author = *self.authors.entry(spot).or_insert_with(author);
        self.frame(author)
    }

    /// A frame for each spot, and one for each call that was inlined.
    fn stack(&mut self, spots: &[Spot]) -> Stack {
        let (mut frames, places) = (Vec::new(), &self.inspector.program.places);
        for &Spot { site, place } in spots {
            let callers =
                std::iter::successors(Some(place), |at: &Place| places[at.0 as usize].caller);
            frames.extend(callers.map(|place| self.frame_at(Spot { site, place })));
            frames.push(self.frame(site));
        }
        // The library's nameless helpers are shown only where a name would otherwise be missing.
        let named = frames.iter().position(|frame| frame.name != UNNAMED);
        let keeps_first = named.is_none_or(|at| at > 0 && frames[at].sort != Sort::BuiltIn);
        let first = keeps_first.then(|| frames[0].clone());
        without_cycles(frames.into_iter().rev().filter(|frame| frame.name != UNNAMED).chain(first))
    }
}

/// The site with the smallest span that contains `span`.
fn innermost(sites: impl Iterator<Item = (Span, Site)>, span: Span) -> Option<Site> {
    let around = sites.filter(|(whole, _)| whole.contains(span));
    around.min_by_key(|(whole, _)| whole.end - whole.start).map(|(_, site)| site)
}

/// A procedure that a macro such as `time` or `guard` made is counted as part of the code around
/// it.
fn as_written(inspector: Inspector, site: Site) -> Site {
    let is_hidden = |info: &SiteInfo| match (&info.code, inspector.files.sources.text(info.span)) {
        (Code::Procedure(lambda), Some(text)) => {
            let keyword = text
                .split(|each: char| each.is_whitespace() || each == '(')
                .find(|word| !word.is_empty());
            lambda.name.is_none()
                && !keyword.is_some_and(|word| word.ends_with("lambda") || word == "λ")
        }
        _ => false,
    };
    let info = &inspector.sites[site.index()];
    let written = inspector.sites.iter().filter(|each| {
        each.span.contains(info.span)
            && matches!(each.code, Code::Procedure(_) | Code::TopLevel(_))
            && !is_hidden(each)
    });
    let around = || innermost(written.map(|each| (each.span, each.site)), info.span);
    is_hidden(info).then(around).flatten().unwrap_or(site)
}

impl Profile {
    pub fn of(inspector: Inspector, samples: &Samples) -> Profile {
        let procedures =
            inspector.sites.iter().filter(|info| matches!(info.code, Code::Procedure(_)));
        let procedures = procedures.map(|info| (info.span, info.site));
        let procedures = procedures.filter(|(span, _)| span.is_visible()).collect();
        let (frames, authors) = Default::default();
        let mut naming = Naming { inspector, procedures, frames, authors };
        let mut stacks = BTreeMap::<Stack, u64>::new();
        let named = samples.stacks.iter().map(|(spots, &count)| (naming.stack(spots), count));
        let apart = [
            (vec![Frame::collector()], samples.in_collector),
            (vec![Frame::system("reading and compiling")], samples.in_host),
            (vec![Frame::system("the optimiser")], samples.in_optimiser),
        ];
        for (stack, count) in named.chain(apart).filter(|&(_, count)| count > 0) {
            *stacks.entry(stack).or_default() += count;
        }
        let mut profile = Profile {
            elapsed: samples.elapsed,
            native_compiling: samples.native_compiling,
            stacks,
            allocated: BTreeMap::new(),
        };
        for (bytes, spots) in &samples.allocated {
            profile
                .allocate(*bytes as f64, spots.iter().map(|&spot| naming.frame_at(spot)).collect());
        }
        profile
    }

    /// A site of the library's may be inlined into several frames. Its bytes are divided among them
    /// in proportion to their time.
    fn allocate(&mut self, bytes: f64, mut frames: Vec<Rc<Frame>>) {
        let library = || {
            Rc::new(Frame { name: UNNAMED.into(), place: "built in".into(), sort: Sort::BuiltIn })
        };
        frames.sort();
        frames.dedup();
        frames.extend(frames.is_empty().then(library));
        let weight = |frame: &Rc<Frame>| {
            let own = self.stacks.iter().filter(|(stack, _)| stack.last() == Some(frame));
            0.01 + own.map(|(_, &count)| count as f64).sum::<f64>()
        };
        let weights = Vec::from_iter(frames.iter().map(weight));
        let total: f64 = weights.iter().sum();
        for (frame, weight) in frames.into_iter().zip(weights) {
            *self.allocated.entry(frame).or_default() += bytes * weight / total;
        }
    }

    pub fn samples(&self) -> u64 {
        self.stacks.values().sum()
    }

    /// Brendan Gregg's format: a line for each stack, with semicolons between its frames, and its count.
    pub fn folded(&self) -> String {
        let line = |(stack, count): (&Stack, _)| {
            let labels = Vec::from_iter(stack.iter().map(|frame| frame.label().replace(';', ",")));
            format!("{} {count}\n", labels.join(";"))
        };
        self.stacks.iter().map(line).collect()
    }
}
