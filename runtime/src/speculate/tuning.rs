//! Every number that evaluation ahead depends on. Time is in ticks, which are units of fuel.

use crate::inspect::piles::Criteria;

pub(super) struct Tuning {
    pub(super) criteria: Criteria,
    /// The same, while a long chain of thunks is being forced.
    pub(super) demanded_criteria: Criteria,
    /// Below this many live bytes there is no census.
    pub(super) small_heap: usize,
    /// Also take a census whenever a form's count of full collections reaches a power of two.
    pub(super) is_restless: bool,
    /// The growth, in quarters, that brings on the next census: at first, and after many in vain.
    pub(super) min_patience: usize,
    pub(super) max_patience: usize,
    pub(super) max_piles_in_round: u32,
    /// A round may grow the heap by `swelling` times what its first pile held, and `leeway` more.
    pub(super) swelling: usize,
    pub(super) leeway: usize,
    /// A pile is cut short when it has grown the heap by `small_heap`, and its own size over this.
    pub(super) pause_divisor: usize,
    /// The nursery while a pile runs. Growth is seen only when that has filled.
    pub(super) pile_nursery: usize,
    /// Between rounds the heap may grow by this for each thunk that is run as it is made.
    pub(super) bytes_per_speculation: usize,
    /// A site is made lazier after this many setbacks, each within `forgiven_after` of the last.
    pub(super) tolerated_aborts: u32,
    pub(super) forgiven_after: u64,
    /// The budget of one attempt at first. Each overrun multiplies it by `budget_growth`, up to a
    /// tick for each `bytes_per_tick` that are live.
    pub(super) speculation_ticks: u64,
    pub(super) budget_growth: u64,
    pub(super) bytes_per_tick: usize,
    /// What a pile may spend on one costly thunk. Each thunk that finishes earns some back.
    pub(super) pile_credit: u64,
    /// After a pile has spent its credit in vain, the next gets one tick in so many of the
    /// program's own.
    pub(super) own_ticks_per_credit: u64,
    /// The word operations that one primitive may take in an attempt.
    pub(super) primitive_work: u64,
    /// The most nodes that are searched for a continuation which has left its extent.
    pub(super) searched_nodes: usize,
    /// The most fuel between polls, which is where a budget is found to be spent.
    pub(super) max_quantum: i64,
}

pub(super) const USUAL: Tuning = Tuning {
    criteria: Criteria::USUAL,
    demanded_criteria: Criteria::ANY_CHAIN,
    small_heap: 768 << 10,
    is_restless: false,
    min_patience: 6,
    max_patience: 32,
    max_piles_in_round: 12,
    swelling: 4,
    leeway: 12 << 20,
    pause_divisor: 2,
    pile_nursery: 1 << 20,
    bytes_per_speculation: 128,
    tolerated_aborts: 8,
    forgiven_after: 1 << 18,
    speculation_ticks: 6000,
    budget_growth: 4,
    bytes_per_tick: 8,
    pile_credit: 40 << 20,
    own_ticks_per_credit: 4,
    primitive_work: 1 << 14,
    searched_nodes: 1 << 12,
    max_quantum: i64::MAX,
};

/// For `--ahead always`, which tries thunks that no program would ever finish.
pub(super) const ALWAYS: Tuning =
    Tuning { speculation_ticks: 300, budget_growth: 1, max_quantum: 128, ..USUAL };

/// For `--gc-stress`, where every tick takes a collection. Any thunk counts as a pile, so that small
/// programs can test what is done with one.
pub(super) const STRESS: Tuning = Tuning {
    criteria: Criteria::ANY_THUNK,
    is_restless: true,
    max_piles_in_round: 3,
    pile_credit: 300,
    own_ticks_per_credit: u64::MAX,
    ..ALWAYS
};
