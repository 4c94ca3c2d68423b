//! Recomputation: the cells of a pure stream are only a cache, so they may be dropped and computed again
//! (after Breitner's `deepDup`, 2012, which does it by hand).
//!
//! In `(/ (sum xs) (length xs))`, the pending `(length xs)` holds every cell that `sum` makes. When the
//! heap has grown, `frontier.rs` finds the end of that list, the host says whether its pending work can
//! be repeated unseen, and `policy.rs` whether that pays. The stream is then *split*: `sum` goes on
//! alone, and `length` will compute the same cells for itself.

mod frontier;
mod policy;
mod walk;

use frontier::{Bounds, Frontier};
use policy::{Look, Policy, Stream};
use walk::Walk;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::heap::{Heap, Kind, Value, WeakThunk};
use crate::inspect::{HeldCode, Kept};
use crate::reducer::Machine;

/// So many streams are remembered, each by so many of its pending thunks.
const MAX_STREAMS: usize = 16;
const MAX_WATCHED: usize = 16;
const MAX_WATCHED_OF_SITE: usize = 2;
/// The most fuel between polls under `RecomputeMode::Always`.
const RESTLESS_QUANTUM: i64 = 16;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum RecomputeMode {
    /// When the heap calls for it.
    Auto,
    #[default]
    Off,
    /// Whenever there is a chance. Each search takes a full collection, so they come ever more rarely.
    Always,
}

/// What recomputation has done. The bytes are estimates: a walk is taken to go on making cells at the
/// rate at which the heap grew before the split.
#[derive(Clone, Copy, Default, Debug)]
pub struct Savings {
    pub splits: u64,
    pub bytes_dropped: u64,
    pub bytes_recomputed: u64,
    pub steps_recomputed: u64,
}

/// What a split would copy.
pub struct RepeatedWork {
    pub code: HeldCode,
    /// Whether a vector or a record is among the nodes.
    pub has_container: bool,
    /// Whether a later form could come to hold both a node and its copy, even if this one keeps nothing.
    pub is_aliased: bool,
}

/// A stream that has been split, with some thunks of the copy. Forcing one shows that a reader is back.
struct Watched {
    stream: Stream,
    thunks: Vec<WeakThunk>,
    /// The reader that went on from the split.
    walk: Option<Walk>,
}

#[derive(Default)]
pub(crate) struct Recomputer {
    pub(crate) mode: RecomputeMode,
    pub(crate) savings: Savings,
    /// What the last search found, while the host is being asked about it.
    frontier: Option<Frontier>,
    policy: Policy,
    watched: Vec<Watched>,
    is_due: bool,
    /// The `moment` of the last full collection.
    collected_at: Option<[u64; 2]>,
    polls_in_form: u64,
    searches_in_form: u64,
}

/// It changes whenever the machine runs, allocates or collects.
fn moment(machine: &Machine) -> [u64; 2] {
    [machine.steps(), machine.context.heap.allocation_mark().as_count()]
}

/// Watches so few of the `pending` thunks that every poll can look at all of them, because a reader that
/// comes back keeps each cell that it makes until it is noticed. They are taken from every site, or else a
/// pile of pending elements would crowd out the one thunk that is the tail.
fn watch_some(heap: &mut Heap, pending: &[Value]) -> Vec<WeakThunk> {
    let mut counts = FxHashMap::<_, usize>::default();
    let is_wanted = |thunk: &Value| {
        let count = counts.entry(heap.pending_site(*thunk)).or_default();
        *count += 1;
        *count <= MAX_WATCHED_OF_SITE
    };
    let wanted = Vec::from_iter(pending.iter().copied().filter(is_wanted).take(MAX_WATCHED));
    wanted.into_iter().map(|thunk| heap.watch_thunk(thunk)).collect()
}

fn keep(machine: &mut Machine, why: Kept) {
    machine.monitor.kept = Some((why, machine.context.heap.kept_bytes()));
}

impl Recomputer {
    pub(super) fn max_quantum(&self) -> i64 {
        if self.mode == RecomputeMode::Always { RESTLESS_QUANTUM } else { i64::MAX }
    }

    pub(crate) fn begin_form(&mut self, machine: &Machine) {
        self.policy.on_new_form(machine.steps());
        self.watched.iter_mut().for_each(|each| each.walk = None);
        (self.is_due, self.polls_in_form, self.searches_in_form) = (false, 0, 0);
    }

    pub(super) fn on_full_collection(&mut self, machine: &mut Machine) {
        self.collected_at = Some(moment(machine));
        if self.mode == RecomputeMode::Auto {
            let heap = &machine.context.heap;
            let look = Look { live: heap.kept_bytes(), room: heap.room(), now: machine.steps() };
            self.is_due |= self.policy.on_full_collection(look);
            machine.collector.collect_in_full_by(self.policy.next_look());
        }
    }

    /// A pile has been run, so a walk that held it may have a small frontier now.
    pub(super) fn on_pile(&mut self) {
        self.is_due |= self.policy.on_pile();
    }

    /// Says whether a search is due.
    #[inline]
    pub(super) fn poll(&mut self, machine: &mut Machine) -> bool {
        self.polls_in_form += 1;
        if !self.watched.is_empty() {
            self.follow_readers(machine);
        }
        if self.mode == RecomputeMode::Always {
            let searches = self.searches_in_form;
            self.is_due |= self.polls_in_form > searches + (1 << (searches / 2).min(62));
        }
        self.is_due
    }

    fn follow_readers(&mut self, machine: &mut Machine) {
        let Recomputer { watched, policy, savings, is_due, .. } = self;
        watched.retain_mut(|Watched { stream, thunks, walk }| {
            if let Some(walk) = walk {
                let (ticks, allocated) = walk.advance(machine);
                walk.dropped += stream.on_progress(walk.dropped, ticks, allocated, savings);
            }
            walk.take_if(|walk| walk.is_over(machine));
            let is_forced = |thunk: &WeakThunk| thunk.is_forced(&machine.context.heap);
            if !thunks.iter().any(is_forced) {
                return walk.is_some() || !thunks.iter().all(WeakThunk::is_dead);
            }
            // A slower reader within the same walk passes each cell once, and is no sign of more to come.
            // Nor is evaluation ahead, which forces the copy's elements and leaves its tail to be watched.
            match walk {
                Some(_) => thunks.retain(|thunk| !is_forced(thunk)),
                None if policy.on_return(*stream) => *is_due = true,
                None => keep(machine, Kept::WalkedAgain),
            }
            walk.is_some()
        });
    }

    /// Says whether there is a frontier to ask the host about. No speculation may be in progress.
    pub(super) fn search(&mut self, machine: &mut Machine) -> bool {
        self.searches_in_form += 1;
        self.frontier = None;
        if self.collected_at != Some(moment(machine))
            && Frontier::may_exist(machine, self.bounds())
            && machine.collect_in_full()
        {
            self.on_full_collection(machine);
        }
        if self.collected_at == Some(moment(machine)) {
            self.frontier = Frontier::find(machine, self.bounds());
        }
        self.is_due = false;
        if self.frontier.is_none() {
            self.give_up(machine, true);
        }
        self.frontier.is_some()
    }

    /// Under `Always` they vary, so that even a short program is split in many ways.
    fn bounds(&self) -> Bounds {
        let turn = self.searches_in_form as usize;
        let (frames, bytes_for_each) = ([4, 64, 2][turn % 3], [4096, 256][turn % 2]);
        match self.mode {
            RecomputeMode::Always => {
                Bounds { frames, bytes_for_each, bytes_for_all: 8 * bytes_for_each, long_run: 0 }
            }
            _ => self.policy.bounds(),
        }
    }

    fn give_up(&mut self, machine: &mut Machine, has_missed: bool) {
        if self.mode == RecomputeMode::Auto {
            self.policy.on_failure(has_missed);
            machine.collector.collect_in_full_by(self.policy.next_look());
        }
    }

    pub(crate) fn work(&self, heap: &Heap) -> Option<RepeatedWork> {
        let Frontier { nodes, unfinished, is_aliased, .. } = self.frontier.as_ref()?;
        let frames = nodes.iter().filter_map(|node| unfinished.get(node)).flatten().copied();
        let is_container =
            |&node: &Value| matches!(heap.kind(node), Some(Kind::Vector | Kind::Record));
        let mut code = HeldCode::new(heap, nodes, &Vec::from_iter(frames), FxHashSet::default());
        // The frames of the frontier's own thunks have just been added.
        code.unknown.retain(|node| !(unfinished.contains_key(node) && nodes.contains(node)));
        Some(RepeatedWork {
            code,
            has_container: nodes.iter().any(is_container),
            is_aliased: *is_aliased,
        })
    }

    /// Takes the host's answer, and says whether the stream was split.
    pub(crate) fn split(&mut self, machine: &mut Machine, objection: Option<u32>) -> bool {
        objection.into_iter().for_each(|number| keep(machine, Kept::Unrepeatable(number)));
        let frontier = self.frontier.take().filter(|_| objection.is_none());
        let is_split = frontier.and_then(|frontier| self.try_split(machine, &frontier)).is_some();
        if !is_split {
            self.give_up(machine, false);
        }
        is_split
    }

    fn try_split(&mut self, machine: &mut Machine, frontier: &Frontier) -> Option<()> {
        if self.mode == RecomputeMode::Always {
            return frontier.split(&mut machine.context.heap).map(|_| self.savings.splits += 1);
        }
        let stream = self.policy.judge().map_err(|why| keep(machine, why)).ok()?;
        let heap = &mut machine.context.heap;
        let pending = frontier.split(heap)?;
        let thunks = watch_some(heap, &pending);
        if self.watched.len() == MAX_STREAMS {
            self.watched.remove(0);
        }
        let walk = Some(Walk::begin(machine));
        self.watched.push(Watched { stream, thunks, walk });
        self.savings.splits += 1;
        self.policy.on_split(stream);
        machine.monitor.kept = None;
        machine.collector.collect_in_full_by(self.policy.next_look());
        Some(())
    }
}
