//! What fills the heap, and what holds it.

use rustc_hash::FxHashMap;

use super::Roots;
use super::piles::{self, Criteria};
use super::walk::{self, Visited};
use crate::code::frame::{Descriptor, frames};
use crate::code::{Place, Register};
use crate::heap::space::WORD;
use crate::heap::{Heap, Kind, Root, Site, Value};

/// So many of the innermost frames stand for the whole stack.
pub(super) const SAMPLED_FRAMES: usize = 100_000;

/// The live nodes of one kind that one site allocated.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub site: Site,
    pub kind: Kind,
    pub bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Holder {
    Root(Root),
    /// A releasable root, which lives because reachable code mentions it.
    Mentioned(Root),
    /// This register of the frames that wait at this place. For the library's frames, which have
    /// no place, it is that of the nearest caller, and there is no register.
    Frame(Place, Option<Register>),
    /// The reducer's own frames, and the dynamic environment.
    Reducer,
}

#[derive(Clone, Copy, Debug)]
pub struct Holding {
    pub holder: Holder,
    pub bytes: usize,
    /// If it holds a thunk or a closure: that node's site, and which of its fields holds most.
    pub through: Option<(Site, usize)>,
}

#[derive(Clone, Debug)]
pub struct Survey {
    pub heap_bytes: usize,
    pub stack_bytes: usize,
    pub code_bytes: usize,
    /// Largest first.
    pub shares: Vec<Share>,
    /// Largest first. What several hold counts for the first: globals, then older frames.
    pub holders: Vec<Holding>,
    /// The place where most frames wait.
    pub deepest: Option<Place>,
    /// The sites whose pending thunks have piled up, and the bytes that those hold.
    pub piles: Vec<Site>,
    pub piled_bytes: usize,
    /// Whether those thunks are too few to be a chain, like the growing ends of a stream.
    pub are_piled_few: bool,
    /// The site of a chain of thunks whose forcing is what fills the stack.
    pub unwinding: Option<Site>,
}

impl Survey {
    pub fn live(&self) -> usize {
        self.heap_bytes + self.stack_bytes
    }
}

/// There must have been a full collection since the last allocation.
pub(super) fn shares(heap: &Heap) -> Vec<Share> {
    let mut totals = FxHashMap::<(Site, Kind), usize>::default();
    for header in walk::headers(heap) {
        *totals.entry((header.site(), header.kind())).or_default() += header.words() * WORD;
    }
    let share = |((site, kind), bytes)| Share { site, kind, bytes };
    let mut shares: Vec<Share> = totals.into_iter().map(share).collect();
    shares.sort_unstable_by_key(|share| (std::cmp::Reverse(share.bytes), share.site, share.kind));
    shares
}

/// There must have been a full collection since the last allocation.
pub(crate) fn take(roots: &Roots) -> Survey {
    let heap = &*roots.heap;
    let piles = piles::find(roots, Criteria::USUAL, None);
    Survey {
        heap_bytes: heap.kept_bytes(),
        stack_bytes: roots.stack.space.bytes(),
        code_bytes: heap.code_bytes(),
        shares: shares(heap),
        holders: holders(roots),
        deepest: deepest(roots.stack.words()),
        are_piled_few: piles.thunks < Criteria::USUAL.deep_layer,
        piles: piles.sites,
        piled_bytes: piles.bytes,
        unwinding: unwinding(roots),
    }
}

fn place_of(descriptor: Descriptor) -> Option<Place> {
    match descriptor {
        Descriptor::Waiting(step) | Descriptor::Before(step) => Some(step.instruction.place),
        Descriptor::Marker(..) => None,
    }
}

/// The place and the register of the program's own plain code that stand for this slot of a frame.
fn named_register(descriptor: Descriptor, slot: Register) -> Option<Holder> {
    let (Descriptor::Waiting(step) | Descriptor::Before(step)) = descriptor else { return None };
    let (step, register) = step.baseline_register(slot)?;
    let place = step.instruction.place;
    (place != Place::default()).then_some(Holder::Frame(place, Some(register)))
}

/// The commonest of `items`, and how often it comes.
fn commonest<Item: Copy + Eq + std::hash::Hash>(
    items: impl Iterator<Item = Item>,
) -> Option<(Item, usize)> {
    let mut counts = FxHashMap::<Item, usize>::default();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count)
}

fn deepest(words: &[Value]) -> Option<Place> {
    let places = frames(words).take(SAMPLED_FRAMES).filter_map(|frame| place_of(frame.descriptor));
    commonest(places).map(|(place, _)| place)
}

/// A recursion that never ends makes its thunks as it goes. A pile's are there already, and the rest
/// of their chain is still in the heap, or was seen there.
fn unwinding(roots: &Roots) -> Option<Site> {
    let sites = piles::being_forced(roots)?;
    let chains = piles::find(roots, Criteria::ANY_CHAIN, None);
    let is_piled =
        |site: &Site| chains.sites.contains(site) || roots.program.entry(*site).has_piled.get();
    commonest(sites.into_iter().filter(is_piled)).map(|(site, _)| site)
}

struct Accounts<'a> {
    heap: &'a Heap,
    visited: Visited,
    pending: Vec<Value>,
    holdings: FxHashMap<Holder, Holding>,
}

impl Accounts<'_> {
    /// The bytes that `value` leads to and nothing has been charged for yet.
    fn measure(&mut self, value: Value) -> usize {
        let (heap, mut bytes) = (self.heap, 0);
        self.pending.extend(self.visited.insert(value).then_some(value));
        while let Some(node) = self.pending.pop() {
            bytes += heap.header(node).map_or(1, |header| header.words()) * WORD;
            heap.for_each_child(node, |child| {
                self.pending.extend(self.visited.insert(child).then_some(child))
            });
        }
        bytes
    }

    fn charge(&mut self, holder: Holder, value: Value) {
        let code = self.heap.header(value).filter(|header| header.kind().holds_code());
        let fields =
            code.and_then(|header| self.heap.body(value, header.kind())).unwrap_or_default();
        let sizes = Vec::from_iter(fields.iter().map(|&field| self.measure(field)));
        let bytes = sizes.iter().sum::<usize>() + self.measure(value);
        if bytes > 0 {
            let heaviest = (0..sizes.len()).max_by_key(|&index| sizes[index]);
            let through = code.map(|header| header.site()).zip(heaviest);
            self.holdings.entry(holder).or_insert(Holding { holder, bytes: 0, through }).bytes +=
                bytes;
        }
    }

    /// Frames can be read only from the top, so they are taken a stretch at a time.
    fn charge_frames(&mut self, words: &[Value]) {
        const STRETCH: usize = 4096;
        let ends = Vec::from_iter(frames(words).step_by(STRETCH).map(|frame| frame.end));
        let mut caller = None;
        for &end in ends.iter().rev() {
            for frame in Vec::from_iter(frames(&words[..end]).take(STRETCH)).into_iter().rev() {
                let place = place_of(frame.descriptor).filter(|&place| place != Place::default());
                caller = place.or(caller);
                frame.descriptor.for_each_live(|slot| {
                    let caller = caller.filter(|_| frame.descriptor.marker().is_none());
                    let named = named_register(frame.descriptor, slot as Register);
                    let holder = named.or(caller.map(|caller| Holder::Frame(caller, None)));
                    self.charge(holder.unwrap_or(Holder::Reducer), words[frame.start + slot]);
                });
            }
        }
    }
}

fn holders(roots: &Roots) -> Vec<Holding> {
    let heap = &*roots.heap;
    let mut accounts = Accounts {
        heap,
        visited: Visited::new(heap),
        pending: vec![],
        holdings: FxHashMap::default(),
    };
    for ((&value, hold), index) in heap.roots.words().iter().zip(&heap.holds).zip(0..) {
        let holder = if hold.is_releasable() { Holder::Mentioned } else { Holder::Root };
        accounts.charge(holder(Root(index)), value);
    }
    accounts.charge_frames(roots.stack.words());
    roots.dynamic.iter().for_each(|&list| accounts.charge(Holder::Reducer, list));
    let mut holdings = Vec::from_iter(accounts.holdings.into_values());
    holdings.sort_unstable_by_key(|holding| std::cmp::Reverse(holding.bytes));
    holdings
}
