//! Every number that evaluation ahead depends on. Time is in ticks, which are units of fuel.

use crate::inspect::piles::Criteria;

pub(super) struct Tuning {
    pub(super) criteria: Criteria,
    /// The same, while a long chain of thunks is being forced.
    pub(super) demanded_criteria: Criteria,
    /// The same, for an early census, and for the rest of a pile that was paused.
    pub(super) small_criteria: Criteria,
    /// Below this many live bytes there is no census.
    pub(super) small_heap: usize,
    /// Also take a census whenever a form's count of full collections reaches a power of two.
    pub(super) is_restless: bool,
    /// The next census comes when the live heap is this many quarters of its size at the last one. The
    /// factor starts at the minimum, and doubles after each round that fails or is refused.
    pub(super) min_patience: usize,
    pub(super) max_patience: usize,
    /// After a round that helped, so many top-level forms get an early census, when the heap has grown by
    /// `small_heap` or a sixteenth.
    pub(super) early_looks: u32,
    pub(super) max_piles_in_round: u32,
    /// The same, while each thunk holds more than `bytes_per_piled`. Every pile takes a full collection.
    pub(super) max_heavy_piles: u32,
    /// A round may grow the heap by `swelling` times what its first pile held, and `leeway` more.
    pub(super) swelling: usize,
    pub(super) leeway: usize,
    /// But only pending thunks can be saved by running them. So a round may never grow the heap by more
    /// than `bytes_per_piled` for each of those, the live bytes over `loss_divisor`, and `min_loss`.
    /// That matters in a sieve, whose few thunks hold much and are replaced by as many.
    pub(super) bytes_per_piled: usize,
    pub(super) loss_divisor: usize,
    pub(super) min_loss: usize,
    /// A pile is paused when the heap has grown by `small_heap`, plus the pile's size divided by this.
    pub(super) pause_divisor: usize,
    /// The size of the nursery while a pile runs. It is small, as only a collection can notice growth.
    pub(super) pile_nursery: usize,
    /// Between rounds the heap may grow by this for each thunk that is run as it is made.
    pub(super) bytes_per_speculation: usize,
    /// A site is made lazier after this many aborts, each within `forgiven_after` of the last.
    pub(super) tolerated_aborts: u32,
    pub(super) forgiven_after: u64,
    /// The first budget of one speculation. Each time that overruns make a site lazier, its budget is
    /// multiplied by `budget_growth`, up to one tick for each `bytes_per_tick` that are live.
    pub(super) speculation_ticks: u64,
    pub(super) budget_growth: u64,
    pub(super) bytes_per_tick: usize,
    /// The ticks that a pile may spend on one costly thunk. Each thunk that finishes earns some back.
    pub(super) pile_credit: u64,
    /// After a pile has run out of credit, the next earns one tick for this many that the program runs.
    pub(super) own_ticks_per_credit: u64,
    /// The word operations that one primitive may take in a speculation.
    pub(super) primitive_work: u64,
    /// The most nodes that are searched for a continuation which has left its extent.
    pub(super) searched_nodes: usize,
    /// The most fuel between polls, which is where a budget is found to be spent.
    pub(super) max_quantum: i64,
}

pub(super) const USUAL: Tuning = Tuning {
    criteria: Criteria::USUAL,
    demanded_criteria: Criteria::ANY_CHAIN,
    small_criteria: Criteria::SMALL,
    small_heap: 768 << 10,
    is_restless: false,
    min_patience: 6,
    max_patience: 32,
    early_looks: 4,
    max_piles_in_round: 12,
    max_heavy_piles: 3,
    swelling: 4,
    leeway: 12 << 20,
    bytes_per_piled: 1024,
    loss_divisor: 8,
    min_loss: 1 << 20,
    pause_divisor: 8,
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
    small_criteria: Criteria::ANY_THUNK,
    is_restless: true,
    early_looks: 0,
    max_piles_in_round: 3,
    pile_credit: 300,
    own_ticks_per_credit: u64::MAX,
    ..ALWAYS
};
