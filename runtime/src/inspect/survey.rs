//! What fills the heap, and what holds it.

use rustc_hash::FxHashMap;

use super::holders::{self, Holder, Holding, Scene};
use super::live::Live;
use super::piles::{self, Criteria, Piles};
use super::recursion::Recursion;
use super::streams::StreamSites;
use crate::gc::Roots;
use crate::heap::{Kind, Site};

/// So many of the innermost frames stand for the whole stack.
pub(super) const SAMPLED_FRAMES: usize = 100_000;

/// The live nodes of one kind that one site allocated.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub site: Site,
    pub kind: Kind,
    pub bytes: usize,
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
    /// Largest first.
    pub holders: Vec<Holding>,
    /// The site and the field of closures that keep most of the heap, in cells that have been passed.
    pub captor: Option<(Site, usize)>,
    pub recursion: Option<Recursion>,
    /// How many sites there were, which tells the definitions that had been made.
    pub sites: usize,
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

    /// The site that allocated most, and what holds most.
    pub(super) fn cause(&self) -> (Option<Site>, Option<Holder>) {
        let holder = self.holders.first().map(|holding| holding.keepers[0].holder);
        (self.shares.first().map(|share| share.site), holder)
    }

    /// The machine must be at a safepoint.
    pub(super) fn take(roots: &Roots, kept: Option<Kept>, streams: &mut StreamSites) -> Survey {
        let Live { node_bytes, symbol_bytes, visited, shares } =
            Live::find(roots, true, Some(streams));
        let dead = visited.complement();
        let find_piles = |criteria| piles::find_among(roots, criteria, dead.clone(), node_bytes);
        let piles = find_piles(Criteria::USUAL);
        let recursion = Recursion::find(roots.stack.words());
        let scene = Scene { roots, dead: &dead, streams, recursion: recursion.as_ref() };
        let holders = holders::holdings(&scene, node_bytes);
        let has_stream = shares.first().is_some_and(|share| streams.has(share.site))
            || holders.first().is_some_and(|holding| holding.is_stream);
        Survey {
            heap_bytes: node_bytes,
            symbol_bytes,
            stack_bytes: roots.stack.space.bytes(),
            code_bytes: roots.heap.code_bytes(),
            shares,
            sites: roots.program.sites.len(),
            are_piled_few: piles.thunks < Criteria::USUAL.deep_layer,
            piles: piles.sites,
            piled_bytes: piles.bytes,
            unwinding: unwinding(roots, || find_piles(Criteria::ANY_CHAIN)),
            holders,
            captor: has_stream.then(|| holders::captor(&scene, node_bytes)).flatten(),
            recursion,
            kept,
        }
    }
}

/// The commonest of `items`, and how often it comes.
fn commonest<Item: Copy + Eq + std::hash::Hash>(
    items: impl Iterator<Item = Item>,
) -> Option<(Item, usize)> {
    let mut counts = FxHashMap::<Item, usize>::default();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count)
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
