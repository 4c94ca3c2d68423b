//! What fills the heap, and what holds it.

use rustc_hash::FxHashMap;

use super::live::{Live, Walk};
use super::piles::{self, Criteria, Piles};
use crate::code::frame::{Descriptor, frames};
use crate::code::{Place, Register};
use crate::gc::Roots;
use crate::gc::walk::Visited;
use crate::heap::{Kind, Root, Site, Value};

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
    /// If the holder points at a thunk or a closure: that node's site, and which of its fields holds most.
    pub through: Option<(Site, usize)>,
}

/// Why a stream with a second reader has kept its cells.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kept {
    Costly,
    WalkedAgain,
    /// The host made the objection with this number.
    Unrepeatable(u32),
}

#[derive(Clone, Debug)]
pub struct Survey {
    pub heap_bytes: usize,
    pub symbol_bytes: usize,
    pub stack_bytes: usize,
    pub code_bytes: usize,
    /// Largest first.
    pub shares: Vec<Share>,
    /// Largest first. A node that several hold is charged to the first: globals, then older frames.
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
    pub kept: Option<Kept>,
}

impl Survey {
    pub fn live(&self) -> usize {
        self.heap_bytes + self.symbol_bytes + self.stack_bytes
    }

    /// The machine must be at a safepoint.
    pub(crate) fn take(roots: &Roots, kept: Option<Kept>) -> Survey {
        let Live { node_bytes, symbol_bytes, is_root_live, visited, shares } =
            Live::find(roots, true);
        let dead = visited.complement();
        let find_piles = |criteria| piles::find_among(roots, criteria, dead.clone(), node_bytes);
        let piles = find_piles(Criteria::USUAL);
        Survey {
            heap_bytes: node_bytes,
            symbol_bytes,
            stack_bytes: roots.stack.space.bytes(),
            code_bytes: roots.heap.code_bytes(),
            shares,
            deepest: deepest(roots.stack.words()),
            are_piled_few: piles.thunks < Criteria::USUAL.deep_layer,
            piles: piles.sites,
            piled_bytes: piles.bytes,
            unwinding: unwinding(roots, || find_piles(Criteria::ANY_CHAIN)),
            holders: holders(roots, &is_root_live, dead),
            kept,
        }
    }
}

fn place_of(descriptor: Descriptor) -> Option<Place> {
    match descriptor {
        Descriptor::Waiting(step) | Descriptor::Before(step) => Some(step.instruction.place),
        Descriptor::Marker(..) => None,
    }
}

/// The place and the register of the program's own baseline code that stand for this slot of a frame.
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

/// The site of the pile whose forcing fills the stack, if that is what does. A runaway recursion makes
/// its thunks as it goes. The thunks of a pile were there before, so the rest of their chain is still
/// in the heap, or an earlier census saw it.
fn unwinding(roots: &Roots, find_chains: impl FnOnce() -> Piles) -> Option<Site> {
    let sites = piles::being_forced(roots)?;
    let chains = find_chains();
    let is_piled =
        |site: &Site| chains.sites.contains(site) || roots.program.entry(*site).has_piled.get();
    commonest(sites.into_iter().filter(is_piled)).map(|(site, _)| site)
}

struct Accounts<'a> {
    walk: Walk<'a>,
    holdings: FxHashMap<Holder, Holding>,
}

impl Accounts<'_> {
    /// Charges `holder` for what `value` leads to and nothing has been charged for yet.
    fn charge(&mut self, holder: Holder, value: Value) {
        let heap = &*self.walk.roots.heap;
        let value = heap.resolve(value);
        let code = heap.header(value).filter(|header| header.kind().holds_code());
        let fields = code.and_then(|header| heap.body(value, header.kind())).unwrap_or_default();
        let mut measure = |value| self.walk.measure(value, |_, _| {});
        let sizes = Vec::from_iter(fields.iter().map(|&field| measure(field)));
        let bytes = sizes.iter().sum::<usize>() + measure(value);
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

fn holders(roots: &Roots, is_root_live: &[bool], dead: Visited) -> Vec<Holding> {
    let mut accounts = Accounts { walk: Walk::new(roots, dead), holdings: FxHashMap::default() };
    for root in (0..).map(Root).zip(is_root_live).filter_map(|(root, is)| is.then_some(root)) {
        let is_releasable = roots.heap.hold(root).is_releasable();
        let holder = if is_releasable { Holder::Mentioned(root) } else { Holder::Root(root) };
        accounts.charge(holder, roots.heap.root(root));
    }
    accounts.charge_frames(roots.stack.words());
    roots.dynamic.iter().for_each(|&list| accounts.charge(Holder::Reducer, list));
    let mut holdings = Vec::from_iter(accounts.holdings.into_values());
    holdings.sort_unstable_by_key(|holding| std::cmp::Reverse(holding.bytes));
    holdings
}
