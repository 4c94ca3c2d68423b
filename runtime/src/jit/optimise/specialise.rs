//! Finding the blocks of an optimised body; see "Note: specialising".
//!
//! There are two phases. The first explores paths. A meeting point has a few *versions*, each a state
//! that will become a block. A state that arrives there either widens a version, which is then explored
//! again, or becomes a new version. When nothing changes any more, the second phase follows each
//! reachable version once more and emits its block.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::join::{Joined, Side, join};
use super::middle::{Block, Middle, Term};
use super::path::Path;
use super::state::{Activity, AllocationContext, Frame, Held, Node, Outline, State};
use super::{Assumptions, Start, Surroundings};
use crate::code::body::{Body, Step};
use crate::code::optimised::{InlineFrame, InlineStack, InlineStacks};
use crate::code::program::Program;
use crate::heap::{Heap, Kind, Site, Value};
use crate::jit::tuning::optimiser::{
    LIMITS, Limits, MAX_BLOCKS, MAX_NODES, MAX_OF_ONE_CONTEXT, MAX_STATEMENTS, MAX_VERSIONS,
};

/// Why specialising has to begin again.
pub(super) enum RestartReason {
    /// The nodes of this context must be materialised as soon as they are made.
    Materialised(AllocationContext),
    /// The thunks of this context form a chain, and must be speculated as they are made.
    Strict(AllocationContext),
    TooLarge,
}

/// Where paths meet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub(super) inline_stack: InlineStack,
    /// The result of the call that has just returned, if that is `#t`, `#f` or `'()`. Keeping those
    /// paths apart lets the test in `(if (even? n) ...)` be folded.
    pub(super) returned: Option<Value>,
    pub(super) is_forced: bool,
}

struct Version {
    state: State,
    roots: Vec<Held>,
}

impl Version {
    /// The frames are those of `like`.
    fn new(Joined { roots, nodes, facts, .. }: Joined, like: &State) -> Version {
        let (frames, is_forced) = (like.frames_with(&roots), like.is_forced);
        Version { state: State { frames, nodes, facts, is_forced }, roots }
    }

    fn side(&self) -> Side<'_> {
        Side { state: &self.state, roots: &self.roots }
    }
}

pub(super) struct Specialiser<'a> {
    pub(super) program: &'a Program,
    pub(super) heap: &'a mut Heap,
    pub(super) assumptions: Assumptions,
    pub(super) speculation_budget: &'a dyn Fn(Site) -> u64,
    pub(super) limits: Limits,
    pub(super) materialised_contexts: FxHashSet<AllocationContext>,
    pub(super) strict_contexts: FxHashSet<AllocationContext>,
    may_speculate: bool,
    pub(super) is_osr: bool,
    /// The second phase has begun, and the versions are settled.
    pub(super) is_writing: bool,
    pub(super) has_recurred: bool,
    /// These are as in `Middle`.
    pub(super) inlined: FxHashSet<Site>,
    pub(super) consulted: FxHashSet<Site>,
    pub(super) savings: usize,
    pub(super) statements: usize,
    work: u64,
    max_work: u64,
    inline_stacks: InlineStacks,
    inline_stack_numbers: FxHashMap<(InlineFrame, Option<InlineStack>), InlineStack>,
    /// Version 0 is the starting state, and belongs to no meeting point.
    versions: Vec<Version>,
    points: FxHashMap<Point, Vec<usize>>,
    unexplored: Vec<usize>,
    /// For each body that has been looked at, the steps that several others lead to.
    meetings: FxHashMap<&'static Step, Vec<bool>>,
}

/// Also returns the operands for an on-stack replacement.
pub(super) fn specialise(
    start: &Start,
    surroundings: Surroundings,
    work: &mut u64,
) -> Option<(Middle, Vec<Value>)> {
    let Surroundings { program, heap, assumptions, may_speculate, speculation_budget, max_work } =
        surroundings;
    let mut specialiser = Specialiser {
        program,
        heap,
        assumptions,
        speculation_budget,
        limits: LIMITS[0],
        materialised_contexts: FxHashSet::default(),
        strict_contexts: FxHashSet::default(),
        may_speculate,
        is_osr: matches!(start, Start::Running(_)),
        is_writing: false,
        has_recurred: false,
        inlined: FxHashSet::default(),
        consulted: FxHashSet::default(),
        savings: 0,
        statements: 0,
        work: 0,
        max_work,
        inline_stacks: InlineStacks::default(),
        inline_stack_numbers: FxHashMap::default(),
        versions: Vec::new(),
        points: FxHashMap::default(),
        unexplored: Vec::new(),
        meetings: FxHashMap::default(),
    };
    // On-stack replacement skips the narrow limits, as it is retried later with more budget.
    let tries = if specialiser.is_osr { 2 } else { LIMITS.len() };
    LIMITS.into_iter().take(tries).find_map(|limits| {
        let former = std::mem::replace(&mut specialiser.limits, limits);
        // If no recursion was met, turning `recurs` off would only repeat the last try.
        (!former.recurs || limits.recurs || specialiser.has_recurred).then_some(())?;
        let result = specialiser.learn_and_write(start);
        *work += std::mem::take(&mut specialiser.work);
        result
    })
}

impl Specialiser<'_> {
    fn learn_and_write(&mut self, start: &Start) -> Option<(Middle, Vec<Value>)> {
        loop {
            self.inlined.clear();
            let (state, operands) = self.first_state(start)?;
            match self.explore(state).and_then(|()| self.write()) {
                Ok(middle) => return Some((middle, operands)),
                Err(RestartReason::Materialised(context))
                    if self.materialised_contexts.insert(context) => {}
                Err(RestartReason::Strict(context)) if self.strict_contexts.insert(context) => {}
                Err(_) => return None,
            }
        }
    }

    /// Inner frames and earlier steps come first, so that a loop is settled before what follows it.
    fn explore(&mut self, first: State) -> Result<(), RestartReason> {
        self.points.clear();
        (self.versions, self.unexplored, self.is_writing) =
            (vec![Version { state: first, roots: Vec::new() }], vec![0], false);
        loop {
            let urgency = |&position: &usize| {
                let state = &self.versions[self.unexplored[position]].state;
                (state.frames.len(), Reverse(state.step().index))
            };
            let Some(next) = (0..self.unexplored.len()).max_by_key(urgency) else { return Ok(()) };
            let version = self.unexplored.swap_remove(next);
            self.follow(version)?;
        }
    }

    fn follow(&mut self, version: usize) -> Result<Term, RestartReason> {
        let path = Path::new(self, self.versions[version].state.clone());
        // Running frames are past their own `Tick`, but the new body must begin with one.
        let is_osr = version == 0 && path.state.step().index > 0;
        path.follow(|path| if is_osr { path.tick(path.state.step().index) } else { Ok(None) })
    }

    fn write(&mut self) -> Result<Middle, RestartReason> {
        self.consulted.clear();
        (self.is_writing, self.savings, self.statements) = (true, 0, 0);
        let (mut blocks, mut order) = (Vec::new(), vec![0]);
        while let Some(&version) = order.get(blocks.len()) {
            let mut term = self.follow(version)?;
            term.for_each_jump(&mut |target, _| {
                let position = order.iter().position(|each| each == target);
                order.extend(position.is_none().then_some(*target));
                *target = position.unwrap_or(order.len() - 1);
            });
            let state = self.versions[version].state.clone();
            let (parameters, depth) = (state.facts.len() as u32, state.frames.len());
            let check = (version > 0).then(|| Path::new(self, state).validity_check());
            blocks.push(Block { parameters, term, check, depth, is_loop: false });
            if self.statements > MAX_STATEMENTS {
                return Err(RestartReason::TooLarge);
            }
        }
        let (inlined, consulted) = (self.inlined.clone(), self.consulted.clone());
        Ok(Middle {
            blocks,
            inline_stacks: self.inline_stacks.clone(),
            inlined,
            consulted,
            savings: self.savings,
            runs_ahead: !self.strict_contexts.is_empty(),
        })
    }

    pub(super) fn charge(&mut self, work: usize) -> Result<(), RestartReason> {
        self.work += work as u64;
        if self.work > self.max_work && !self.is_writing {
            Err(RestartReason::TooLarge)
        } else {
            Ok(())
        }
    }

    /// The version that `state` jumps to, and the arguments for that version's variables.
    pub(super) fn arrive(
        &mut self,
        point: Point,
        state: &State,
    ) -> Result<(usize, Vec<Held>), RestartReason> {
        let roots = state.roots(false);
        let side = Side { state, roots: &roots };
        let versions = self.points.get(&point).map_or(&[][..], Vec::as_slice);
        let accepts_loss = versions.len() >= MAX_VERSIONS || self.is_writing;
        let joins = versions.iter().filter_map(|&version| {
            let joined = join(self.heap, self.versions[version].side(), side)?;
            let is_wider = !joined.is_same_as(self.versions[version].side());
            let is_allowed = (joined.loss == 0 || accepts_loss) && !(is_wider && self.is_writing);
            is_allowed.then_some((version, is_wider, joined))
        });
        let best = joins.min_by_key(|(_, is_wider, joined)| (joined.loss, *is_wider));
        self.charge((1 + versions.len()) * (1 + (roots.len() + state.nodes.len()) / 8))?;
        let version = match best {
            Some((version, false, _)) => version,
            Some((version, true, joined)) => {
                self.versions[version] = Version::new(joined, &self.versions[version].state);
                self.unexplored.extend((!self.unexplored.contains(&version)).then_some(version));
                version
            }
            None if self.is_writing => return Err(RestartReason::TooLarge),
            None => self.add_version(point, side)?,
        };
        let arguments = self.is_writing.then(|| self.versions[version].side().arguments_from(side));
        Ok((version, arguments.unwrap_or_default()))
    }

    fn add_version(&mut self, point: Point, side: Side) -> Result<usize, RestartReason> {
        let joined = join(self.heap, side, side).ok_or(RestartReason::TooLarge)?;
        let version = Version::new(joined, side.state);
        if let Some(context) = cause_of_growth(&version.state) {
            let is_untried = |context: &AllocationContext| !self.strict_contexts.contains(context);
            let chain = chains(&version.state).find(is_untried).filter(|_| self.may_speculate);
            return Err(chain.map_or(RestartReason::Materialised(context), RestartReason::Strict));
        }
        if version.state.nodes.len() > MAX_NODES || self.versions.len() >= MAX_BLOCKS {
            return Err(RestartReason::TooLarge);
        }
        self.points.entry(point).or_default().push(self.versions.len());
        self.unexplored.push(self.versions.len());
        self.versions.push(version);
        Ok(self.versions.len() - 1)
    }

    /// Whether several steps of its body lead to `step`.
    pub(super) fn is_meeting(&mut self, step: &'static Step) -> bool {
        let body = step.body();
        self.meetings.entry(&body.steps[0]).or_insert_with(|| meetings(body))[step.index as usize]
    }

    /// The inline stack whose innermost frame is `frame`.
    pub(super) fn inline_stack(&mut self, frame: &Frame) -> InlineStack {
        let (key, inline_stacks) =
            ((frame.inline_frame(), frame.beneath), &mut self.inline_stacks.0);
        *self.inline_stack_numbers.entry(key).or_insert_with(|| {
            inline_stacks.push(key);
            InlineStack(inline_stacks.len() as u32 - 1)
        })
    }

    pub(super) fn push(&mut self, state: &mut State, activity: Activity) {
        let beneath = state.frames.last().map(|frame| self.inline_stack(frame));
        state.frames.push(Frame { activity, beneath });
    }

    pub(super) fn outline(&self, state: &State, operands: &[Held]) -> Outline {
        const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
        let reached = state.reached(operands);
        let sites = reached.iter().filter_map(|&held| state.fact(self.heap, held).procedure);
        let hash = |site: Site| u64::from(site.0).wrapping_mul(SCATTER).rotate_left(site.0);
        let hashes = FxHashSet::from_iter(sites).into_iter().map(hash);
        let nodes = reached.iter().filter(|held| matches!(held, Held::Node(_))).count();
        Outline { procedures: hashes.fold(0, u64::wrapping_add), nodes }
    }
}

/// If a virtual structure keeps growing in `state`, as the list of `reverse` does, the context to
/// materialise. A node taken over by on-stack replacement that holds the structure is chosen first,
/// since later structures from the same context may have no such holder.
fn cause_of_growth(state: &State) -> Option<AllocationContext> {
    let is_twin = |one: &Node, other: &Node| (one.context, one.site) == (other.context, other.site);
    let count = |node| state.nodes.iter().filter(|other| is_twin(node, other)).count();
    let growing = state.nodes.iter().position(|node| count(node) > MAX_OF_ONE_CONTEXT)?;
    let is_holder = |&index: &usize| {
        matches!(state.nodes[index].context, AllocationContext::Running(_))
            && state.reached(&[Held::Node(index)]).contains(&Held::Node(growing))
    };
    Some(state.nodes[(0..state.nodes.len()).find(is_holder).unwrap_or(growing)].context)
}

/// The contexts whose thunks each hold the one before, as the `(+ total x)` of a lazy fold does.
fn chains(state: &State) -> impl Iterator<Item = AllocationContext> {
    let is_link = |node: &&Node| {
        let is_twin =
            |&field: &Held| state.node(field).is_some_and(|each| each.context == node.context);
        node.kind == Kind::Thunk && state.reached(&node.fields).iter().any(is_twin)
    };
    let links = state.nodes.iter().filter(is_link);
    links.map(|node| node.context).filter(|context| matches!(context, AllocationContext::Made(_)))
}

fn meetings(body: &Body) -> Vec<bool> {
    let mut ways_in = vec![0; body.steps.len()];
    for step in body.live_steps() {
        step.live_successors().for_each(|label| ways_in[label as usize] += 1);
    }
    ways_in.into_iter().map(|count| count > 1).collect()
}
