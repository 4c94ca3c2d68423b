//! Which sites the allocation comes from. Every node has its site in its header, so this reads a
//! sample of the nursery at polls, and allocation itself does nothing more.
//!
//! A thunk loses its header when it is updated. So the words of all thunks are counted together, and
//! shared out by what is found in *probes*: stretches of the nursery between two polls that are one
//! body apart, in which no thunk has had time to finish.

use rustc_hash::FxHashMap;

use super::Spot;
use crate::code::Operation;
use crate::code::body::Body;
use crate::code::stack::MAX_FUEL;
use crate::heap::space::WORD;
use crate::heap::{Header, Heap, Kind, Site, Value};

/// One stretch is read for each stride of allocation. The stride is the run so far divided by this, up
/// to `MAX_STRIDE` words.
const STRIDES_SO_FAR: u64 = 48;
const MAX_STRIDE: u64 = 1 << 19;

pub(super) struct Allocation {
    /// What the heap had allocated at the start, and at the last reading.
    start: u64,
    total: u64,
    /// At the last reading: the heap's collections, and its large vectors' bytes since the latest.
    large: (u64, u64),
    /// The words that have not been accounted for by reading a stretch.
    owed: u64,
    is_probe: bool,
    /// Each of these is in words.
    data: FxHashMap<Site, f64>,
    thunks: f64,
    probed: FxHashMap<Site, f64>,
    random: fastrand::Rng,
}

/// The site and the words of each node, and whether it is a thunk. One that has been updated has no site.
fn nodes(mut words: &[Value]) -> impl Iterator<Item = (Option<Site>, usize, bool)> {
    std::iter::from_fn(move || {
        let header = Header::of(*words.first()?);
        // A thunk's fields are values, and no value looks like a header.
        let to_next_header = || words[1..].iter().take_while(|&&word| Header::of(word).is_none());
        let length = match header.filter(|header| header.kind() != Kind::Blackhole) {
            Some(header) => header.words().min(words.len()),
            None => 1 + to_next_header().count(),
        };
        words = &words[length..];
        Some((header.map(Header::site), length, header.is_none_or(|each| each.kind().is_thunk())))
    })
}

impl Allocation {
    pub(super) fn since(heap: &Heap, total: u64) -> Allocation {
        Allocation {
            start: total,
            total,
            large: (heap.collections, heap.large.allocated),
            owed: 0,
            is_probe: false,
            data: FxHashMap::default(),
            thunks: 0.0,
            probed: FxHashMap::default(),
            random: fastrand::Rng::with_seed(0),
        }
    }

    /// Reads what is new, now that `total` bytes have been allocated. Call it before each
    /// collection. Returns the fuel until the next call, which varies so that no loop keeps in step.
    pub(super) fn read(&mut self, heap: &Heap, total: u64) -> i64 {
        let new = total - std::mem::replace(&mut self.total, total);
        let in_large = self.read_large(heap).min(new);
        let nursery = heap.nursery.words();
        let fresh = &nursery[nursery.len().saturating_sub((new - in_large) as usize / WORD)..];
        if self.is_probe {
            for (site, words, _) in nodes(fresh).filter(|&(.., is_thunk)| is_thunk) {
                site.inspect(|&site| *self.probed.entry(site).or_default() += words as f64);
            }
        }
        self.read_stretch(fresh);
        self.is_probe = !self.is_probe && self.random.u8(..8) == 0;
        let most = MAX_FUEL as i64;
        if self.is_probe { 0 } else { self.random.i64(most - most / 8..=most) }
    }

    /// Large vectors are no part of the nursery. Returns their new bytes.
    fn read_large(&mut self, heap: &Heap) -> u64 {
        let now = (heap.collections, heap.large.allocated);
        let (collections, before) = std::mem::replace(&mut self.large, now);
        let bytes = heap.large.allocated - if collections == heap.collections { before } else { 0 };
        if bytes > 0
            && let Some(site) = heap.large.vectors().last().and_then(|&last| heap.site_of(last))
        {
            *self.data.entry(site).or_default() += (bytes / WORD as u64) as f64;
        }
        bytes
    }

    /// The chance that a stretch is read goes with its length, and it stands for those that were not.
    fn read_stretch(&mut self, fresh: &[Value]) {
        let stride =
            ((self.total - self.start) / WORD as u64 / STRIDES_SO_FAR).clamp(1, MAX_STRIDE);
        self.owed += fresh.len() as u64;
        if self.owed < stride || fresh.is_empty() {
            return;
        }
        let weight = (self.owed - self.owed % stride) as f64 / fresh.len() as f64;
        self.owed %= stride;
        for (site, words, is_thunk) in nodes(fresh) {
            let account = match site.filter(|_| !is_thunk) {
                Some(site) => self.data.entry(site).or_default(),
                None => &mut self.thunks,
            };
            *account += weight * words as f64;
        }
    }

    /// As `Samples::allocated`.
    pub(super) fn by_spots(
        &self,
        bodies: impl Iterator<Item = &'static Body>,
    ) -> Vec<(u64, Vec<Spot>)> {
        let mut spots = FxHashMap::<Site, Vec<Spot>>::default();
        for step in bodies.filter(|body| body.optimised.is_none()).flat_map(|body| &body.steps) {
            let site = match step.instruction.operation {
                Operation::Allocate(_, site) | Operation::Delay(_, site) => site,
                Operation::Primitive(call) => call.site,
                _ => continue,
            };
            spots
                .entry(site)
                .or_default()
                .extend((site != Site::NONE).then(|| Spot::all_of(step)).into_iter().flatten());
        }
        let probed: f64 = self.probed.values().sum();
        let thunks = self.probed.iter().map(|(&site, words)| (site, self.thunks * words / probed));
        let unplaced = (probed == 0.0).then_some((Site::NONE, self.thunks));
        let all =
            self.data.iter().map(|(&site, &words)| (site, words)).chain(thunks).chain(unplaced);
        let entry = |(site, words): (Site, f64)| {
            ((words * WORD as f64) as u64, spots.get(&site).cloned().unwrap_or_default())
        };
        all.map(entry).collect()
    }
}
