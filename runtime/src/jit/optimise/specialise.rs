//! Finding the blocks of an optimised body; see "Note: specialising".
//!
//! There are two phases. The first explores paths. A meeting point has a few *versions*, each a state
//! that will become a block. A state that arrives there either widens a version, which is then explored
//! again, or becomes a new version. When nothing changes any more, the second phase follows each
//! reachable version once more and emits its block.

use std::cmp::Reverse;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::join::{Joined, Side, join};
use super::middle::{Block, Middle, Term};
use super::path::Path;
use super::state::{Activity, AllocationContext, Fact, Frame, Held, Node, Outline, State};
use super::{Assumptions, Cost, Start, Surroundings};
use crate::code::body::{Body, Step};
use crate::code::optimised::{InlineFrame, InlineStack, InlineStacks};
use crate::code::program::Program;
use crate::heap::{Heap, Kind, Site, Value};
use crate::jit::tuning::optimiser::{
    Limits, MAX_BLOCKS, MAX_NODES, MAX_OF_ONE_CONTEXT, MAX_VERSIONS,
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
    /// In a loop that is being unrolled, how much of its constant is left.
    pub(super) turn: usize,
}

struct Version<'a> {
    state: State<'a>,
    roots: &'a [Held],
}

impl<'a> Version<'a> {
    /// The frames are those of `like`.
    fn new(arena: &'a Bump, joined: Joined<'a>, like: &State<'a>) -> Version<'a> {
        let Joined { roots, nodes, facts, .. } = joined;
        let (frames, nodes, facts) =
            (like.frames_with(arena, roots), nodes.to_vec(), facts.to_vec());
        Version { state: State { frames, nodes, facts, ..*like }, roots }
    }

    fn side(&self) -> Side<'_> {
        Side { state: &self.state, roots: self.roots }
    }
}

/// What outlasts a restart, and a change of limits.
#[derive(Default)]
pub(super) struct Lessons {
    pub(super) materialised_contexts: FxHashSet<AllocationContext>,
    pub(super) strict_contexts: FxHashSet<AllocationContext>,
    pub(super) has_recurred: bool,
    pub(super) has_unrolled: bool,
    work: u64,
    inline_stacks: InlineStacks,
    inline_stack_numbers: FxHashMap<(InlineFrame, Option<InlineStack>), InlineStack>,
    /// For each body that has been looked at, the steps that several others lead to.
    meetings: FxHashMap<&'static Step, Vec<bool>>,
    /// Holds one join while it is judged.
    scratch: Bump,
}

/// One attempt, from the first state to a result or a restart.
pub(super) struct Specialiser<'a> {
    /// Holds the parts of states, which all die with the attempt.
    pub(super) arena: &'a Bump,
    pub(super) lessons: &'a mut Lessons,
    pub(super) program: &'a Program,
    pub(super) heap: &'a mut Heap,
    pub(super) assumptions: Assumptions,
    pub(super) speculation_budget: &'a dyn Fn(Site) -> u64,
    pub(super) limits: Limits,
    may_speculate: bool,
    pub(super) is_osr: bool,
    /// The second phase has begun, and the versions are settled.
    pub(super) is_writing: bool,
    /// These are as in `Middle`.
    pub(super) inlined: FxHashSet<Site>,
    pub(super) consulted: FxHashSet<Site>,
    pub(super) savings: usize,
    pub(super) statements: usize,
    /// The work at which to give up.
    last_work: u64,
    /// Whether each body is in line at each place that has asked, and the steps of those that are.
    admissions: FxHashMap<(InlineStack, usize), bool>,
    admitted_steps: usize,
    /// Version 0 is the starting state, and belongs to no meeting point.
    versions: Vec<Version<'a>>,
    points: FxHashMap<Point, Vec<usize>>,
    unexplored: Vec<usize>,
}

/// Also returns the operands for an on-stack replacement.
pub(super) fn specialise(
    start: &Start,
    mut surroundings: Surroundings,
    cost: &mut Cost,
) -> Option<(Middle, Vec<Value>)> {
    let (mut lessons, mut arena, mut tried) = (Lessons::default(), Bump::new(), None);
    let result = surroundings.limits.iter().zip(1..).find_map(|(&limits, count)| {
        // Turning off what the last try never used would only repeat that try.
        let used = |all: Limits| Limits {
            recurs: all.recurs && lessons.has_recurred,
            unrolls: all.unrolls && lessons.has_unrolled,
            ..all
        };
        (tried.replace(limits).map(used) != Some(used(limits))).then_some(())?;
        let last_work = lessons.work + surroundings.max_work;
        cost.wasted = lessons.work;
        surroundings.max_work -= surroundings.max_work / 3;
        loop {
            arena.reset();
            let specialiser = Specialiser::new(&arena, &mut lessons, &mut surroundings, limits);
            let is_osr = matches!(start, Start::Running(_));
            match (Specialiser { last_work, is_osr, ..specialiser }).attempt(start) {
                Ok(result) => return Some(result),
                Err(RestartReason::TooLarge) if lessons.work <= last_work => {
                    cost.too_wide = count;
                    return None;
                }
                Err(reason) => lessons.learn(reason).then_some(())?,
            }
        }
    });
    cost.work = lessons.work;
    result
}

impl Lessons {
    /// Says whether another attempt with the same limits could end differently.
    fn learn(&mut self, reason: RestartReason) -> bool {
        match reason {
            RestartReason::Materialised(context) => self.materialised_contexts.insert(context),
            RestartReason::Strict(context) => self.strict_contexts.insert(context),
            RestartReason::TooLarge => false,
        }
    }
}

impl<'a> Specialiser<'a> {
    fn new(
        arena: &'a Bump,
        lessons: &'a mut Lessons,
        surroundings: &'a mut Surroundings,
        limits: Limits,
    ) -> Self {
        Specialiser {
            arena,
            lessons,
            program: surroundings.program,
            heap: surroundings.heap,
            assumptions: surroundings.assumptions,
            speculation_budget: surroundings.speculation_budget,
            limits,
            may_speculate: surroundings.may_speculate,
            is_osr: false,
            is_writing: false,
            inlined: FxHashSet::default(),
            consulted: FxHashSet::default(),
            savings: 0,
            statements: 0,
            last_work: 0,
            admissions: FxHashMap::default(),
            admitted_steps: 0,
            versions: Vec::new(),
            points: FxHashMap::default(),
            unexplored: Vec::new(),
        }
    }

    fn attempt(mut self, start: &Start) -> Result<(Middle, Vec<Value>), RestartReason> {
        let (state, operands) = self.first_state(start).ok_or(RestartReason::TooLarge)?;
        self.explore(state)?;
        Ok((self.write()?, operands))
    }

    /// Whether `body` may be in line at `place`. The first to ask get the room. An answer stands for the
    /// whole attempt, so that both phases see the same paths.
    pub(super) fn admits(&mut self, place: InlineStack, body: &Body) -> bool {
        *self.admissions.entry((place, body.number)).or_insert_with(|| {
            let fits = self.admitted_steps + body.summary.steps <= self.limits.total_steps;
            self.admitted_steps += if fits { body.summary.steps } else { 0 };
            fits
        })
    }

    /// Inner frames and earlier steps come first, so that a loop is settled before what follows it.
    fn explore(&mut self, first: State<'a>) -> Result<(), RestartReason> {
        self.versions.push(Version { state: first, roots: &[] });
        self.unexplored.push(0);
        let mut sizes = Vec::new();
        loop {
            let urgency = |&position: &usize| {
                let state = &self.versions[self.unexplored[position]].state;
                (state.frames.len(), Reverse(state.step().index))
            };
            let Some(next) = (0..self.unexplored.len()).max_by_key(urgency) else { return Ok(()) };
            let version = self.unexplored.swap_remove(next);
            self.statements = 0;
            self.follow(version)?;
            sizes.resize(self.versions.len(), 0);
            sizes[version] = self.statements;
            // Some versions will turn out to be unreachable, but seldom a third of them.
            if 2 * sizes.iter().sum::<usize>() > 3 * self.limits.statements {
                return Err(RestartReason::TooLarge);
            }
        }
    }

    fn follow(&mut self, version: usize) -> Result<Term, RestartReason> {
        let path = Path::new(self, self.versions[version].state.fork());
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
            let state = self.versions[version].state.fork();
            let (parameters, depth) = (state.facts.len() as u32, state.frames.len());
            let check = (version > 0).then(|| Path::new(self, state).validity_check());
            blocks.push(Block { parameters, term, check, depth, is_loop: false });
            if self.statements > self.limits.statements {
                return Err(RestartReason::TooLarge);
            }
        }
        let (inlined, consulted) = (self.inlined.clone(), self.consulted.clone());
        Ok(Middle {
            blocks,
            inline_stacks: self.lessons.inline_stacks.clone(),
            inlined,
            consulted,
            savings: self.savings,
            runs_ahead: !self.lessons.strict_contexts.is_empty(),
        })
    }

    pub(super) fn charge(&mut self, work: usize) -> Result<(), RestartReason> {
        self.lessons.work += work as u64;
        if self.lessons.work > self.last_work && !self.is_writing {
            Err(RestartReason::TooLarge)
        } else {
            Ok(())
        }
    }

    /// The version that `state` jumps to, and the arguments for that version's variables.
    pub(super) fn arrive(
        &mut self,
        point: Point,
        state: &State<'a>,
    ) -> Result<(usize, Vec<Held>), RestartReason> {
        let roots = state.roots(false);
        let side = Side { state, roots: &roots };
        let (best, joins) = self.best_version(point, side);
        self.charge((1 + joins) * (1 + (roots.len() + state.nodes.len()) / 16))?;
        let version = match best {
            Some((version, false)) => version,
            Some((version, true)) => {
                let sides = [self.versions[version].side(), side];
                let joined = join(self.arena, self.heap, sides, true).expect("it was just tried");
                self.versions[version] =
                    Version::new(self.arena, joined, &self.versions[version].state);
                self.unexplored.extend((!self.unexplored.contains(&version)).then_some(version));
                version
            }
            None if self.is_writing => return Err(RestartReason::TooLarge),
            None => self.add_version(point, state, &roots)?,
        };
        let arguments = self.is_writing.then(|| self.versions[version].side().arguments_from(side));
        Ok((version, arguments.unwrap_or_default()))
    }

    /// The version at `point` whose join with `side` loses least, with whether it must be widened.
    /// Also returns how many versions were tried.
    fn best_version(&mut self, point: Point, side: Side) -> (Option<(usize, bool)>, usize) {
        let versions = self.points.get(&point).map_or(&[][..], Vec::as_slice);
        let accepts_loss = versions.len() >= MAX_VERSIONS || self.is_writing;
        let mut best: Option<((usize, bool), usize)> = None;
        for (&version, joins) in versions.iter().zip(1..) {
            self.lessons.scratch.reset();
            let own = self.versions[version].side();
            let may_lose = accepts_loss && best.is_none_or(|((loss, _), _)| loss > 0);
            let Some(joined) = join(&self.lessons.scratch, self.heap, [own, side], may_lose) else {
                continue;
            };
            match (joined.loss, !joined.is_same_as(own)) {
                (0, false) => return (Some((version, false)), joins),
                (_, true) if self.is_writing => {}
                cost if best.is_none_or(|(least, _)| cost < least) => best = Some((cost, version)),
                _ => {}
            }
        }
        (best.map(|((_, is_wider), version)| (version, is_wider)), versions.len())
    }

    fn add_version(
        &mut self,
        point: Point,
        state: &State<'a>,
        roots: &[Held],
    ) -> Result<usize, RestartReason> {
        let joined = join(self.arena, self.heap, [Side { state, roots }; 2], true);
        let version = Version::new(self.arena, joined.ok_or(RestartReason::TooLarge)?, state);
        if let Some(context) = cause_of_growth(&version.state) {
            let is_untried =
                |context: &AllocationContext| !self.lessons.strict_contexts.contains(context);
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
        self.lessons.meetings.entry(&body.steps[0]).or_insert_with(|| meetings(body))
            [step.index as usize]
    }

    /// The inline stack whose innermost frame is `frame`.
    pub(super) fn inline_stack(&mut self, frame: &Frame) -> InlineStack {
        let (key, inline_stacks) =
            ((frame.inline_frame(), frame.beneath), &mut self.lessons.inline_stacks.0);
        *self.lessons.inline_stack_numbers.entry(key).or_insert_with(|| {
            inline_stacks.push(key);
            InlineStack(inline_stacks.len() as u32 - 1)
        })
    }

    pub(super) fn push(&mut self, state: &mut State<'a>, activity: Activity<'a>) {
        state.shared_frames = state.shared_frames.min(state.frames.len());
        let beneath = state.frames.last().map(|frame| self.inline_stack(frame));
        state.frames.push(Frame { activity, beneath });
    }

    pub(super) fn outline(&self, state: &State, operands: &[Held]) -> Outline {
        const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
        let reached = state.reached(operands);
        let (mut sites, mut outline) = (Vec::new(), Outline::default());
        for held in reached {
            let Fact { procedure, known, .. } = state.fact(self.heap, held);
            sites.extend(procedure.filter(|site| !sites.contains(site)));
            outline.nodes += usize::from(matches!(held, Held::Node(_)));
            let unrolled = known.filter(|_| self.limits.unrolls);
            outline.constants += unrolled.map_or(0, |value| self.constant_size(value));
        }
        let hash = |site: Site| u64::from(site.0).wrapping_mul(SCATTER).rotate_left(site.0);
        let procedures =
            sites.into_iter().map(hash).fold(outline.constants as u64, u64::wrapping_add);
        Outline { procedures, ..outline }
    }
}

/// If a virtual structure keeps growing in `state`, as the list of `reverse` does, the context to
/// materialise. A node taken over by on-stack replacement that holds the structure is chosen first,
/// since later structures from the same context may have no such holder.
fn cause_of_growth(state: &State) -> Option<AllocationContext> {
    let origin = |node: &Node| (node.context, node.site);
    let count = |node| state.nodes.iter().filter(|other| origin(node) == origin(other)).count();
    let growing = state.nodes.iter().position(|node| count(node) > MAX_OF_ONE_CONTEXT)?;
    let is_holder = |&index: &usize| {
        matches!(state.nodes[index].context, AllocationContext::Running(_))
            && state.reached(&[Held::Node(index)]).contains(&Held::Node(growing))
    };
    Some(state.nodes[(0..state.nodes.len()).find(is_holder).unwrap_or(growing)].context)
}

/// The contexts whose thunks each hold the one before, as the `(+ total x)` of a lazy fold does.
fn chains<'a>(state: &'a State<'a>) -> impl Iterator<Item = AllocationContext> {
    let is_link = |node: &&Node| {
        let is_twin =
            |&field: &Held| state.node(field).is_some_and(|each| each.context == node.context);
        node.kind == Kind::Thunk && state.reached(node.fields).iter().any(is_twin)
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
