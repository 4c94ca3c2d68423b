//! Following baseline instructions along one path, and emitting statements for what cannot be done now.

use std::cell::Cell;

use super::middle::{End, Statement, Term};
use super::specialise::{Point, RestartReason, Specialiser};
use super::state::{Activity, AllocationContext, Fact, Held, NOTHING, State, new_registers};
use crate::code::body::Step;
use crate::code::optimised::{InlineStack, Reason};
use crate::code::{Control, Label, Operand, Operation, Way};
use crate::heap::{Kind, Site, Value};

/// The end of the path, or `None` if it goes on.
pub(super) type Flow = Result<Option<End>, RestartReason>;

/// The other files of this module add its methods.
pub(super) struct Path<'a, 'b> {
    pub(super) shared: &'a mut Specialiser<'b>,
    pub(super) state: State<'b>,
    pub(super) statements: Vec<Statement>,
    /// The optimised body may have been invalidated since its last validity check.
    pub(super) may_be_invalid: bool,
    /// The frames from this index up were pushed on this path, which has not forked since. No other
    /// path can come to their steps, so those are not meeting points.
    pub(super) alone_from: usize,
    /// The nodes whose fields are being materialised. To meet one of these again is to find a cycle.
    unfinished: Vec<usize>,
}

impl<'a> State<'a> {
    /// What the top frame is about to run.
    pub(super) fn step(&self) -> &'static Step {
        match self.frames.last().map(|frame| &frame.activity) {
            Some(Activity::Code { step, .. }) => step,
            _ => unreachable!("code is on top whenever a step is taken"),
        }
    }

    fn top(&mut self) -> (&mut &'static Step, &mut &'a [Cell<Held>]) {
        match self.frames.last_mut().map(|frame| &mut frame.activity) {
            Some(Activity::Code { step, registers, .. }) => (step, registers),
            _ => unreachable!("code is on top whenever a step is taken"),
        }
    }

    pub(super) fn move_to(&mut self, label: Label) {
        let (step, _) = self.top();
        *step = step.at(label);
    }

    pub(super) fn operands(&mut self) -> Vec<Held> {
        let (step, registers) = self.top();
        let held = |operand: &Operand| match *operand {
            Operand::Register(register) => registers[register as usize].get(),
            Operand::Constant(value) => Held::Constant(value),
        };
        let operands = Vec::from_iter(step.instruction.operands.iter().map(held));
        operands.into_iter().map(|held| self.resolve(held)).collect()
    }
}

impl<'a, 'b> Path<'a, 'b> {
    pub(super) fn new(shared: &'a mut Specialiser<'b>, state: State<'b>) -> Self {
        Path {
            shared,
            state,
            statements: Vec::new(),
            may_be_invalid: false,
            alone_from: usize::MAX,
            unfinished: Vec::new(),
        }
    }

    /// Does `first`, and then takes steps until the path ends.
    pub(super) fn follow(
        mut self,
        first: impl FnOnce(&mut Self) -> Flow,
    ) -> Result<Term, RestartReason> {
        let mut flow = first(&mut self)?;
        loop {
            if let Some(end) = flow {
                return Ok(Term { statements: self.statements, end });
            }
            self.shared.charge(1)?;
            flow = self.take_step()?;
        }
    }

    fn take_step(&mut self) -> Flow {
        let (operation, operands) =
            (self.state.step().instruction.operation, self.state.operands());
        match operation {
            // Only the outermost body begins here. The others are entered past their `Tick`.
            Operation::Tick => self.tick(self.state.step().index + 1),
            Operation::Unsettled(obstacle) => self.unsettled(obstacle),
            Operation::Fence(fence) => self.fence(fence, operands.first().copied()),
            Operation::Move => self.finish(operands[0]),
            Operation::Field(index) => {
                self.field(operands[0], index).and_then(|held| self.finish(held))
            }
            Operation::SetField(index) => self.set_field(operation, index, &operands),
            Operation::Assign(_) => self.set_field(operation, 0, &operands),
            Operation::LoadFinal(root) => self.read_final(root).and_then(|held| self.finish(held)),
            Operation::UnboxBound(_) if let Some(content) = self.bound_content(operands[0])? => {
                self.finish(content)
            }
            Operation::Filled(_) if self.is_filled(operands[0]) => self.finish(operands[0]),
            Operation::Fill
                if let [Held::Node(index), value] = operands[..]
                    && value != operands[0] =>
            {
                self.state.nodes[index].successor = Some(value);
                self.finish(NOTHING)
            }
            Operation::Load(_) | Operation::Fill => self.keep(&operands, Fact::default()),
            Operation::Store(_)
            | Operation::LoadBound(_)
            | Operation::UnboxBound(_)
            | Operation::Filled(_) => {
                self.refuse_ahead()?;
                self.may_be_invalid |= self.shared.assumptions.is_open_ended;
                self.keep(&operands, Fact::default())
            }
            Operation::Allocate(kind, site) => {
                self.allocate(kind, site, &operands).and_then(|held| self.finish(held))
            }
            Operation::Delay(kind, site) => self.delay(kind, site, operands),
            Operation::Force => self.force(operands[0]),
            Operation::Peek(fallback) => self.peek(operands[0], fallback),
            Operation::Primitive(call) => self.primitive(call, &operands),
            Operation::Jump(label) => self.go_to(label),
            // The optimised body is invalidated along with each body that it has inlined.
            Operation::JumpIfInvalid(_) if self.state.step().body().is_current() => {
                self.finish(NOTHING)
            }
            Operation::JumpIfInvalid(label) => self.go_to(label),
            Operation::JumpIfSame(label) => self.jump_if_same(&operands, label),
            Operation::Passing(position) => self.passing(position, operands[0]),
            Operation::JumpIfLazy(position, label) => {
                self.jump_if_lazy(position, operands[0], label)
            }
            Operation::Call(_) => self.call(operands),
            Operation::Control(Control::Apply) if let Some(call) = self.spread(&operands) => {
                self.call(call)
            }
            Operation::Control(Control::RunPromise) => self.run_promise(operands),
            Operation::Control(_) => self.transfer(operation, &operands),
            Operation::Return if self.is_result_forced() => self.force(operands[0]),
            Operation::Return => self.finish_tail(operands[0]),
            Operation::Loop(_)
            | Operation::Recur(_)
            | Operation::JumpUnlessFrom(..)
            | Operation::CountSpeculation
            | Operation::Deoptimise(_) => unreachable!("only baseline bodies are specialised"),
        }
    }

    pub(super) fn fact(&self, held: Held) -> Fact {
        self.state.fact(self.shared.heap, held)
    }

    pub(super) fn inline_stack(&mut self) -> InlineStack {
        self.shared.inline_stack(self.state.frames.last().expect("a path has a frame"))
    }

    /// Gives the top frame's step its result, if it has a destination.
    pub(super) fn set_result(&mut self, result: Held) {
        let Some(register) = self.state.step().instruction.destination else { return };
        let top = self.state.frames.len() - 1;
        if top < self.state.shared_frames {
            self.state.shared_frames = top;
            let (step, registers) = self.state.top();
            let own = new_registers(self.shared.arena, step.body().registers, &[]);
            own.iter().zip(*registers).for_each(|(own, shared)| own.set(shared.get()));
            *registers = own;
        }
        self.state.top().1[register as usize].set(result);
    }

    /// Gives the virtual node at `index` new fields.
    pub(super) fn set_fields(&mut self, index: usize, fields: &[Held]) {
        self.state.nodes[index].fields = self.shared.arena.alloc_slice_copy(fields);
    }

    /// Gives the step its result, and goes on to the next.
    pub(super) fn finish(&mut self, result: Held) -> Flow {
        self.set_result(result);
        self.go_to(self.state.step().index + 1)
    }

    pub(super) fn go_to(&mut self, label: Label) -> Flow {
        self.state.move_to(label);
        if self.state.frames.len() <= self.alone_from && self.shared.is_meeting(self.state.step()) {
            return self.meet(None);
        }
        self.check_validity();
        Ok(None)
    }

    /// Emits the body's one `Tick`, and goes on at `label`.
    pub(super) fn tick(&mut self, label: Label) -> Flow {
        self.write(Operation::Tick, &[], None)?;
        self.state.move_to(label);
        self.meet(None)
    }

    /// Ends the path in a jump to a block for the present step.
    pub(super) fn meet(&mut self, returned: Option<Value>) -> Flow {
        self.check_validity();
        let (version, arguments) = self.arrive(returned)?;
        Ok(Some(End::Jump(version, self.materialise_all(&arguments)?)))
    }

    pub(super) fn arrive(
        &mut self,
        returned: Option<Value>,
    ) -> Result<(usize, Vec<Held>), RestartReason> {
        let (is_forced, turn) = (self.state.is_forced, self.unrolled_turn());
        let point = Point { inline_stack: self.inline_stack(), returned, is_forced, turn };
        self.shared.arrive(point, &self.state)
    }

    fn check_validity(&mut self) {
        if std::mem::take(&mut self.may_be_invalid) {
            let check = self.validity_check();
            self.add(check);
        }
    }

    pub(super) fn validity_check(&mut self) -> Statement {
        let mut check = self.statement(Operation::JumpIfInvalid(0), Vec::new());
        check.branches.push(self.deoptimising(Reason::Invalidated));
        if self.shared.is_writing {
            check.holders = self.state.holders(false);
        }
        check
    }

    /// See "Note: deoptimisation". Baseline code will run the top frame's step.
    pub(super) fn deoptimise(&mut self, reason: Reason) -> End {
        let (snapshot, operands) = match self.shared.is_writing {
            true => self.state.snapshot(reason),
            false => State::default().snapshot(reason),
        };
        End::Deoptimise(snapshot, operands, self.inline_stack())
    }

    pub(super) fn deoptimising(&mut self, reason: Reason) -> Term {
        Term { statements: Vec::new(), end: self.deoptimise(reason) }
    }

    pub(super) fn statement(&mut self, operation: Operation, operands: Vec<Operand>) -> Statement {
        let source = self.inline_stack();
        Statement { operation, result: None, operands, branches: vec![], source, holders: vec![] }
    }

    /// Emits `statement`. If `result` is given, the statement sets a new variable with that fact.
    pub(super) fn add_with(&mut self, mut statement: Statement, result: Option<Fact>) -> Held {
        statement.result = result.map(|fact| self.state.add_variable(fact));
        let held = statement.result.map_or(NOTHING, Held::Variable);
        self.add(statement);
        held
    }

    pub(super) fn add(&mut self, statement: Statement) {
        self.shared.statements += 1 + statement.branches.len() / 2;
        self.statements.push(statement);
    }

    pub(super) fn write(
        &mut self,
        operation: Operation,
        operands: &[Held],
        result: Option<Fact>,
    ) -> Result<Held, RestartReason> {
        let operands = self.materialise_all(operands)?;
        let statement = self.statement(operation, operands);
        Ok(self.add_with(statement, result))
    }

    /// Emits the present step unchanged, with a branch for each of its labels.
    pub(super) fn keep(&mut self, operands: &[Held], result: Fact) -> Flow {
        self.keep_as(self.state.step().instruction.operation, operands, result, |_, _| {})
    }

    /// As `keep`, but emits `operation`, which must have the step's labels. `learn` adds the facts that
    /// hold only if no branch is taken.
    pub(super) fn keep_as(
        &mut self,
        operation: Operation,
        operands: &[Held],
        result: Fact,
        learn: impl FnOnce(&mut State, Held),
    ) -> Flow {
        let (step, operands) = (self.state.step(), self.materialise_all(operands)?);
        let mut statement = self.statement(operation, operands);
        let ways = operation.jumps().map(|(way, _)| way).chain([Way::Next]);
        if ways.filter(|&way| is_expected(step, way)).count() > 1 {
            self.alone_from = usize::MAX;
        }
        for (way, label) in operation.jumps() {
            statement.branches.push(self.branch(way, label)?);
        }
        let has_branches = !statement.branches.is_empty();
        let result = self.add_with(statement, step.instruction.destination.map(|_| result));
        learn(&mut self.state, result);
        self.set_result(result);
        if has_branches {
            self.take_way(Way::Next, step.index + 1)
        } else {
            self.go_to(step.index + 1)
        }
    }

    fn branch(&mut self, way: Way, label: Label) -> Result<Term, RestartReason> {
        if !self.shared.is_writing && !is_expected(self.state.step(), way) {
            return Ok(self.deoptimising(Reason::FailedCheck));
        }
        let Path { may_be_invalid, alone_from, .. } = *self;
        let branch =
            Path { may_be_invalid, alone_from, ..Path::new(self.shared, self.state.fork()) };
        branch.follow(|path| path.take_way(way, label))
    }

    fn take_way(&mut self, way: Way, label: Label) -> Flow {
        let step = self.state.step();
        if is_expected(step, way) {
            return self.go_to(label);
        }
        self.state.move_to(label);
        Ok(Some(self.deoptimise(Reason::NewWay(step, way))))
    }

    pub(super) fn materialise_all(&mut self, all: &[Held]) -> Result<Vec<Operand>, RestartReason> {
        all.iter().map(|&held| self.materialise(held)).collect()
    }

    /// An operand for `held`. A virtual node is allocated now, after all that it leads to.
    pub(super) fn materialise(&mut self, held: Held) -> Result<Operand, RestartReason> {
        let index = match self.state.resolve(held) {
            Held::Constant(value) => return Ok(Operand::Constant(value)),
            Held::Variable(variable) => return Ok(Operand::Register(variable)),
            Held::Node(index) => index,
        };
        let node = self.state.nodes[index];
        if node.kind == Kind::Blackhole || self.unfinished.contains(&index) {
            return Err(RestartReason::Materialised(node.context));
        }
        if node.kind.is_application() {
            self.refuse_following()?;
        }
        self.unfinished.push(index);
        let fields = self.materialise_all(node.fields)?;
        self.unfinished.pop();
        let is_delay = node.kind < Kind::Placeholder;
        let make = if is_delay { Operation::Delay } else { Operation::Allocate };
        let statement = self.statement(make(node.kind, node.site), fields);
        let made = self.add_with(statement, Some(self.fact(held)));
        self.state.nodes[index].successor = Some(made);
        self.materialise(made)
    }

    pub(super) fn context(&mut self) -> AllocationContext {
        AllocationContext::Made(self.inline_stack())
    }

    /// Makes a virtual node. It is materialised at once if its kind cannot be virtual, or if an earlier
    /// try found that the nodes of this allocation context must not be.
    pub(super) fn allocate(
        &mut self,
        kind: Kind,
        site: Site,
        fields: &[Held],
    ) -> Result<Held, RestartReason> {
        let (context, fields) = (self.context(), self.shared.arena.alloc_slice_copy(fields));
        let node = self.state.add_node(kind, site, fields, context);
        if !can_be_virtual(kind) || self.shared.lessons.materialised_contexts.contains(&context) {
            self.materialise(node)?;
        }
        Ok(node)
    }

    /// Emits a statement that hands control to the reducer, and goes on with its result.
    pub(super) fn transfer(&mut self, operation: Operation, operands: &[Held]) -> Flow {
        self.refuse_ahead()?;
        let operands = self.materialise_all(operands)?;
        let is_tail = self.state.step().instruction.destination.is_none();
        if is_tail && self.state.frames.len() == 1 {
            return Ok(Some(End::Tail(self.statement(operation, operands))));
        }
        self.wait_and_finish(operation, operands)
    }

    pub(super) fn wait_and_finish(&mut self, operation: Operation, operands: Vec<Operand>) -> Flow {
        let is_tail = self.state.step().instruction.destination.is_none();
        let mut result = self.wait(operation, operands, Fact::default())?;
        if is_tail && self.is_result_forced() {
            result = self.force_by_waiting(result)?;
        }
        if is_tail { self.finish_tail(result) } else { self.finish(result) }
    }

    /// Emits a statement during which any other code may run. If a continuation can return here twice,
    /// both returns must share the same nodes, so every live node is materialised first.
    pub(super) fn wait(
        &mut self,
        operation: Operation,
        operands: Vec<Operand>,
        result: Fact,
    ) -> Result<Held, RestartReason> {
        let roots = self.state.roots(true);
        if self.shared.assumptions.frames_can_repeat {
            self.materialise_all(&roots)?;
        }
        self.settle_selectors(&roots)?;
        self.may_be_invalid |= self.shared.assumptions.is_open_ended;
        let mut statement = self.statement(operation, operands);
        if self.shared.is_writing {
            statement.holders = self.state.holders(true);
        }
        Ok(self.add_with(statement, Some(result)))
    }
}

/// A step that has never run is expected to go any way but its fallback.
fn is_expected(step: &Step, way: Way) -> bool {
    let has_gone = |way| step.profile().has_gone(way);
    has_gone(way)
        || (way != Way::Fallback
            && ![Way::Next, Way::Jump, Way::Fallback].into_iter().any(has_gone))
}

pub(crate) fn can_be_virtual(kind: Kind) -> bool {
    use Kind::{Box, Closure, Pair, Placeholder, Promise, Record};
    kind.is_application() || matches!(kind, Pair | Closure | Record | Promise | Box | Placeholder)
}
