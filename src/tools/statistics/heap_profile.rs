//! The heap profile: live bytes over the run, divided by the expression that allocated them.

use reduce_runtime::gc::for_each_child;
use reduce_runtime::inspect::{Sample, Share};
use reduce_runtime::{Kind, Site, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::inspector::Inspector;
use crate::tools::markup::csv;
use crate::tools::words;

const QUOTED: usize = 44;

/// Where some of the live bytes came from. A part that is not known is empty.
#[derive(Clone, PartialEq, Eq, Hash, Default)]
pub struct Origin {
    kind: &'static str,
    expression: String,
    procedure: String,
    place: String,
    /// Under `--by-call-site`, the program's call that they were allocated for.
    call: String,
    call_place: String,
}

impl Origin {
    fn plain(kind: &'static str) -> Origin {
        Origin { kind, ..Origin::default() }
    }

    fn of(inspector: Inspector, site: Site, kind: Kind) -> Origin {
        let info = &inspector.sites[site.index()];
        let excerpt = |span| words::excerpt(inspector, span, QUOTED).unwrap_or_default();
        let position = |span| inspector.files.sources.position(span).unwrap_or_default();
        let (call, call_place) =
            info.origin.call.map(|call| (excerpt(call), position(call))).unwrap_or_default();
        let origin = Origin { call, call_place, ..Origin::plain(words::plural(kind)) };
        let owner = words::owner(inspector, site);
        if info.span.is_visible() {
            let procedure = words::clipped(owner.unwrap_or_default(), QUOTED);
            let (expression, place) = (excerpt(info.span), position(info.span));
            return Origin { expression, procedure, place, ..origin };
        } else if info.origin.call.is_some() {
            return origin;
        }
        let (name, spans) =
            owner.and_then(|owner| words::built_in(inspector, owner)).unwrap_or_default();
        let place = words::positions(inspector, &spans).unwrap_or_default();
        Origin { procedure: words::clipped(&name, QUOTED), place, ..origin }
    }

    pub fn is_other(&self) -> bool {
        self.kind == "other"
    }

    /// What it is, and where.
    pub fn label(&self) -> (String, String) {
        let Origin { kind, expression, procedure, place, call, call_place } = self;
        if !call.is_empty() {
            let within =
                if place.is_empty() { String::new() } else { format!("{place}, called at ") };
            return (format!("{kind} from {call}"), within + call_place);
        }
        let what = match (expression.is_empty(), procedure.is_empty()) {
            (false, _) => format!("{kind} {expression}"),
            (true, false) => format!("{kind} from the built-in {procedure}"),
            (true, true) if matches!(*kind, "stack" | "other") => kind.to_string(),
            (true, true) => format!("{kind}, built-in or quoted"),
        };
        (what, place.clone())
    }
}

pub struct Band {
    pub origin: Origin,
    /// At each sample.
    pub bytes: Vec<usize>,
}

pub struct Profile {
    /// The bytes allocated before each sample.
    pub times: Vec<u64>,
    /// They add up to the live bytes. The one that is largest over the whole run comes first.
    pub bands: Vec<Band>,
}

impl Profile {
    pub fn of(inspector: Inspector, samples: &[Sample]) -> Profile {
        let mut origins = FxHashMap::<(Site, Kind), Origin>::default();
        let mut bands = FxHashMap::<Origin, Vec<usize>>::default();
        for (time, sample) in samples.iter().enumerate() {
            let mut add = |origin: &Origin, bytes| {
                bands.entry(origin.clone()).or_insert_with(|| vec![0; samples.len()])[time] +=
                    bytes;
            };
            for &Share { site, kind, bytes } in &sample.shares {
                add(
                    origins
                        .entry((site, kind))
                        .or_insert_with(|| Origin::of(inspector, site, kind)),
                    bytes,
                );
            }
            let shared: usize = sample.shares.iter().map(|share| share.bytes).sum();
            add(&Origin::plain("stack"), sample.stack);
            add(&Origin::plain("other"), sample.live - sample.stack - shared);
        }
        let bands = bands.into_iter().map(|(origin, bytes)| Band { origin, bytes });
        let times: Vec<u64> = samples.iter().map(|sample| sample.allocated).collect();
        let mut bands: Vec<Band> = bands.filter(|band| band.peak() > 0).collect();
        bands
            .sort_by_cached_key(|band| (std::cmp::Reverse(band.area(&times)), band.origin.label()));
        Profile { times, bands }
    }

    /// The most that is live at once.
    pub fn peak(&self) -> usize {
        (0..self.times.len()).map(|time| total(&self.bands, time)).max().unwrap_or_default()
    }

    /// Keeps at most `most` of the bands that are thick enough to see, and adds the rest together.
    pub fn fold(self, most: usize) -> Profile {
        let (other, thinnest) = (Origin::plain("other"), self.peak() / 200);
        let is_visible = |band: &Band| !band.origin.is_other() && band.peak() > thinnest;
        let (mut bands, mut rest): (Vec<Band>, _) = self.bands.into_iter().partition(is_visible);
        rest.extend(bands.drain(most.min(bands.len())..));
        let bytes = (0..self.times.len()).map(|time| total(&rest, time)).collect();
        bands.extend((!rest.is_empty()).then_some(Band { origin: other, bytes }));
        Profile { bands, ..self }
    }

    pub fn csv(&self, has_calls: bool) -> String {
        let names = ["kind", "expression", "procedure", "place", "call", "call_place"];
        let columns = if has_calls { names.len() } else { names.len() - 2 };
        let mut text = format!("allocated,live,{}\n", names[..columns].join(","));
        for (time, allocated) in self.times.iter().enumerate() {
            for Band { origin, bytes } in self.bands.iter().filter(|band| band.bytes[time] > 0) {
                let Origin { kind, expression, procedure, place, call, call_place } = origin;
                let fields = [*kind, expression, procedure, place, call, call_place].map(csv);
                text += &format!("{allocated},{},{}\n", bytes[time], fields[..columns].join(","));
            }
        }
        text
    }
}

fn total(bands: &[Band], time: usize) -> usize {
    bands.iter().map(|band| band.bytes[time]).sum()
}

impl Band {
    pub fn peak(&self) -> usize {
        self.bytes.iter().copied().max().unwrap_or_default()
    }

    fn area(&self, times: &[u64]) -> u128 {
        let starts = std::iter::once(&0).chain(times);
        let widths = starts.zip(times).map(|(start, end)| u128::from(end - start + 1));
        widths.zip(&self.bytes).map(|(width, &bytes)| width * bytes as u128).sum()
    }
}

/// A sample of what the globals and the stack reach, taken while nodes must not move. Each node
/// that it visits is taken from `budget`, and there is no sample once that has run out.
pub fn census(inspector: Inspector, budget: &mut usize) -> Option<Sample> {
    let heap = &inspector.machine.context.heap;
    let globals = inspector.globals.defined().map(|entry| heap.root(entry.root));
    let mut pending: Vec<Value> =
        globals.chain(inspector.machine.frames().held()).take(*budget + 1).collect();
    let mut seen = FxHashSet::default();
    let mut totals = FxHashMap::<(Site, Kind), usize>::default();
    while let Some(node) = pending.pop() {
        *budget = budget.checked_sub(1)?;
        let node = heap.resolve(node);
        if let Some(key) = heap.site_of(node).zip(heap.kind(node))
            && !inspector.machine.context.heap.never_moves(node)
            && seen.insert(node)
        {
            *totals.entry(key).or_default() += heap.bytes_of(node);
            for_each_child(heap, node, |child| pending.push(child));
        }
    }
    let share = |((site, kind), bytes)| Share { site, kind, bytes };
    Some(Sample {
        steps: inspector.machine.steps(),
        allocated: inspector.machine.statistics().counts.bytes_allocated,
        live: totals.values().sum(),
        stack: 0,
        shares: totals.into_iter().map(share).collect(),
    })
}
