//! Evaluation ahead: running pure thunks before they are asked for, so that they do not pile up.
//!
//! `policy.rs` decides when, from the numbers in `tuning.rs`. The rest is mechanism: `speculation.rs`
//! runs one thunk, `pile.rs` runs many, and `escape.rs` lets one use a continuation of its own. This
//! file joins the two, and speaks with the host, which alone knows what may be read early.

mod escape;
mod pile;
mod policy;
mod speculation;
mod tuning;

use policy::{Decision, Look, Policy};

use crate::code::program::Eagerness;
use crate::code::{Obstacle, Operation, Place, Stores};
use crate::heap::Site;
use crate::inspect::Visited;
use crate::inspect::piles::{self, Piles};
use crate::reducer::{Event, Interruption, Machine, Next};

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum AheadMode {
    /// When the heap calls for it.
    Auto,
    #[default]
    Off,
    /// On every thunk.
    Always,
}

/// Why an attempt was given up.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum AbortReason {
    Effect(Obstacle, Place),
    /// It failed, or needed a value that is under evaluation.
    Error,
    /// It used a continuation or a handler from outside itself, or let one of its own out.
    Escape,
    /// An exception handler of its own drew a random number.
    Draw,
    Budget,
    /// Its values took more room than its thunks.
    Growth,
}

/// The host's answer to `Event::Piles`. It holds until `Machine::begin_form`.
pub enum Permit {
    Nothing,
    /// Any thunk may be run.
    All(Helpers),
    /// Only thunks that the lasting roots do not reach, since those may be asked for after a change.
    Transient(Helpers),
}

/// Sites of thunks that capture one value each. The host compiles them like any other.
#[derive(Clone, Copy)]
pub struct Helpers {
    /// Forces the value, and then the thunks that forcing it has made, and so on.
    pub follow_through: Site,
    /// Forces a promise that holds a procedure.
    pub force_promise: Site,
}

pub(crate) struct Ahead {
    pub(crate) mode: AheadMode,
    /// The attempts in progress, a pile included.
    pub(crate) depth: u64,
    /// Whether an attempt is following through, and so will come to the thunks that are made now.
    /// It only saves work, and is cleared whenever there is doubt.
    pub(crate) is_following: bool,
    /// Whether any thunk has been tried. Until then native code leaves its guards out.
    pub(crate) has_begun: bool,
    pub(crate) helpers: Option<Helpers>,
    /// The thunks that optimised code has run ahead without making them.
    pub(crate) inlined_speculations: u64,
    /// The word operations that one primitive may take, under no attempt, one, and more.
    work_limits: [u64; 3],
    policy: Policy,
    pile: Option<pile::PileRun>,
    /// What the last census found, while the host is being asked about it.
    found: Piles,
    is_transient: bool,
    /// Whether the collector may now be able to remove selectors that it could not before.
    knows_more: bool,
    /// The obstacles that the host has lifted for this form.
    lifted: Vec<Obstacle>,
}

impl Ahead {
    pub(crate) fn new(mode: AheadMode, stress: bool) -> Ahead {
        let (tuning, least) = match mode {
            AheadMode::Always => (&tuning::ALWAYS, Eagerness::Shallow),
            _ => (&tuning::USUAL, Eagerness::Lazy),
        };
        let tuning = if stress { &tuning::STRESS } else { tuning };
        Ahead {
            mode,
            work_limits: [u64::MAX, tuning.primitive_work, tuning.primitive_work],
            depth: 0,
            is_following: false,
            has_begun: false,
            helpers: None,
            inlined_speculations: 0,
            policy: Policy::new(tuning, least),
            pile: None,
            found: Piles::default(),
            is_transient: false,
            knows_more: false,
            lifted: Vec::new(),
        }
    }

    /// The ticks that one attempt on a thunk of `site` may take.
    pub(crate) fn budget(&self, site: Site) -> u64 {
        self.policy.budget(site)
    }

    /// The attempts in progress that are not a pile.
    pub(crate) fn nested(&self) -> u64 {
        self.depth - u64::from(self.pile.is_some())
    }

    #[inline]
    pub(crate) fn work_limit(&self) -> u64 {
        self.work_limits[self.depth.min(2) as usize]
    }
}

impl Machine {
    /// The code must guard its effects unless the mode is `Off`. No thunk may be running ahead.
    pub fn set_ahead(&mut self, mode: AheadMode) {
        if mode != self.ahead.mode {
            self.begin_form();
            let Ahead { has_begun, helpers, .. } = self.ahead;
            self.ahead = Ahead { has_begun, helpers, ..Ahead::new(mode, self.collector.stress) };
            (0..self.program.sites.len())
                .for_each(|index| self.apply_policy_to(Site(index as u32)));
        }
    }

    /// Withdraws the last permit, and puts back the obstacles that were lifted under it.
    pub fn begin_form(&mut self) {
        self.abort_all();
        self.ahead.policy.on_new_form();
        self.ahead.is_transient = false;
        self.restore_obstacles();
    }

    pub fn restore_obstacles(&mut self) {
        for obstacle in std::mem::take(&mut self.ahead.lifted) {
            self.program.is_lifted(obstacle).set(false);
        }
    }

    /// Tries no more thunks as they are made, until they have piled up again.
    pub fn calm(&mut self) {
        self.ahead.policy.calm(None);
        self.apply_policy();
    }

    /// Clears away what a runaway left, so that the next evaluation is not judged by its heap. The
    /// machine must have stopped.
    pub fn forget_growth(&mut self) {
        self.calm();
        self.collect_in_full();
        self.ahead.policy = Ahead::new(self.ahead.mode, self.collector.stress).policy;
    }

    /// Lets code run ahead past `obstacle`, because what it guards against cannot happen in time.
    pub fn lift(&mut self, obstacle: Obstacle) {
        if !self.program.is_lifted(obstacle).replace(true) {
            self.ahead.lifted.push(obstacle);
        }
    }

    /// Says that these stores of the nodes from `site` are never written.
    pub fn set_unchanging(&mut self, site: Site, stores: Stores) {
        self.program.entry(site).unchanging.set(stores - Stores::PORTS);
        self.ahead.knows_more = true;
        self.begin_fencing();
    }

    /// Why the thunks of `site` were last not evaluated ahead.
    pub fn abort_reason(&self, site: Site) -> Option<AbortReason> {
        self.ahead.policy.abort_reason(site)
    }

    fn apply_policy(&mut self) {
        self.ahead.policy.take_changes().into_iter().for_each(|site| self.apply_policy_to(site));
    }

    pub(crate) fn apply_policy_to(&mut self, site: Site) {
        let (entry, eagerness) = (self.program.entry(site), self.ahead.policy.eagerness(site));
        if entry.eagerness.replace(eagerness) != eagerness {
            self.retire_inliners(site);
        }
        entry.is_open.set(eagerness > Eagerness::Lazy);
        if eagerness > Eagerness::Lazy {
            self.begin_fencing();
            if entry.compiled_for.replace(eagerness) != eagerness {
                self.recompile_dependents(site);
            }
        }
    }

    pub(crate) fn begin_fencing(&mut self) {
        if !std::mem::replace(&mut self.ahead.has_begun, true) {
            let is_fence =
                |operation| matches!(operation, Operation::Fence(_) | Operation::Unsettled(_));
            let fenced = self
                .program
                .bodies()
                .filter(|body| body.steps.iter().any(|step| is_fence(step.instruction.operation)));
            fenced.for_each(|body| self.recompile(body));
        }
    }

    /// Called after each full collection at a poll.
    pub(crate) fn review_heap(&mut self) -> Option<Interruption> {
        if self.ahead.mode == AheadMode::Off {
            return None;
        }
        self.ahead.is_following = false;
        let (heap, counts) = (&self.context.heap, &self.collector.counts);
        let (live, room, code_nodes) =
            (heap.kept_bytes(), heap.room(), self.collector.code_nodes());
        let speculations = counts.thunks_run_ahead + self.ahead.inlined_speculations;
        let look = Look { live, room, code_nodes, speculations };
        let decision = self.ahead.policy.on_full_collection(look);
        self.collector.collect_in_full_by(self.ahead.policy.next_look());
        match decision {
            Decision::CarryOn if !self.ahead.policy.has_changes() => None,
            Decision::CarryOn => Some(Interruption::NewPolicy),
            Decision::StopPile => Some(Interruption::Swelling),
            Decision::TakeCensus => Some(Interruption::Census),
        }
    }

    pub(crate) fn adopt_policy(&mut self) -> Next {
        self.apply_policy();
        Next::RESUME
    }

    /// Running ahead is what fills the heap or the stack.
    pub(crate) fn retreat(&mut self) -> Next {
        self.abort_all();
        self.ahead.policy.fail_round(&[], Some(AbortReason::Growth));
        self.adopt_policy()
    }

    pub(crate) fn take_census(&mut self) -> Next {
        let was_ahead = self.ahead.depth > 0;
        self.abort_all();
        if was_ahead && !self.collect_in_full() {
            return Next::RESUME;
        }
        self.find_piles();
        if self.ahead.found.sites.is_empty() || self.ahead.policy.is_in_round() {
            self.run_found_piles();
            return Next::RESUME;
        }
        self.stop(Event::Piles)
    }

    fn find_piles(&mut self) {
        // A pile that is being forced fills the stack, however little is left of it in the heap.
        let is_demanded = piles::being_forced(&self.roots().1).is_some();
        let criteria = self.ahead.policy.criteria(is_demanded);
        let excluded = self.excluded();
        self.ahead.found = piles::find(&self.roots().1, criteria, excluded);
    }

    /// What the permit does not cover.
    fn excluded(&mut self) -> Option<Visited> {
        self.ahead.is_transient.then(|| self.lasting_outlook().visited)
    }

    /// Answers `Event::Piles`. The machine must not have run or collected since.
    pub fn permit(&mut self, permit: Permit) {
        let is_transient = matches!(permit, Permit::Transient(_));
        let (Permit::All(helpers) | Permit::Transient(helpers)) = permit else {
            self.ahead.found = Piles::default();
            return self.ahead.policy.on_refusal();
        };
        for site in [helpers.follow_through, helpers.force_promise] {
            let code = &self.program.sites[site.index()];
            assert!(code.is_for_thunks() && code.captures == 1);
        }
        self.ahead.helpers = Some(helpers);
        let has_collected = std::mem::take(&mut self.ahead.knows_more) && self.collect_in_full();
        if std::mem::replace(&mut self.ahead.is_transient, is_transient) != is_transient
            || has_collected
        {
            self.find_piles();
        }
        self.run_found_piles();
    }

    fn run_found_piles(&mut self) {
        let found = std::mem::take(&mut self.ahead.found);
        if self.ahead.policy.on_census(&found.sites, found.thunks, found.bytes, self.clock.ticks) {
            let excluded = self.excluded();
            let thunks = found.oldest_first(&self.roots().1, excluded);
            self.start_pile(&thunks);
        }
        self.collector.collect_in_full_by(self.ahead.policy.next_look());
        self.apply_policy();
    }
}
