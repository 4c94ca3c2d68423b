//! One body's instructions to one Cranelift function, in a single forward pass.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder};
use cranelift_frontend::Variable;
use cranelift_module::FuncId;

use super::edges::Edge;
use super::inlining::InLine;
use super::job::Job;
use super::loops::Head;
use super::registers::{KnownType, Slot, Slots};
use super::writer::{Target, WORD, Word, Writer};
use super::{barrier, helpers};
use crate::code::body::Step;
use crate::code::profile::Met;
use crate::code::{FastPath, Fence, Operand, Operation, Position, Way};
use crate::heap::value::TAG_MASK;
use crate::heap::{Header, Kind, Root, Site, Value};
use crate::jit::compiler::UNWIND;
use crate::speculate::rules::Plan;

/// The other files of this module add its methods.
pub(super) struct Translator<'a, 'b> {
    pub(super) writer: &'a mut Writer<'b>,
    pub(super) job: &'a Job,
    pub(super) function: FuncId,
    /// Set if this is a callee inside the code of its caller.
    pub(super) in_line: Option<InLine>,
    /// Where a call of this body in tail position jumps to.
    pub(super) head: Block,
    pub(super) variables: Vec<Variable>,
    /// For each register, the machine float that it may also be in.
    pub(super) floats: Vec<Variable>,
    pub(super) slots: Slots,
    /// For each instruction, the edges that lead to it so far.
    pub(super) edges: Vec<Vec<Edge>>,
    /// By number, the loops that something has jumped to.
    pub(super) loops: Vec<Option<Head>>,
    pub(super) side_exits: Vec<(Block, &'static Step, Slots)>,
    /// The instruction being translated, its operands, and the registers once those were read.
    pub(super) step: &'static Step,
    pub(super) words: Vec<Word>,
    pub(super) slots_at_start: Slots,
}

pub(super) fn body(writer: &mut Writer, job: &Job, function: FuncId) {
    writer.steps = job.is_sampled.then(Vec::new);
    let passed = writer.begin_body();
    let mut translator = Translator::new(writer, job, function, None);
    if job.entrance.after.is_none() {
        translator.loop_entrances(passed[0]);
        translator.prologue(&passed);
    }
    translator.steps_from(job.entrance.after.map_or(0, |step| step.index as usize + 1));
    for (block, step, slots) in std::mem::take(&mut translator.side_exits) {
        translator.writer.enter(block);
        translator.slots = slots;
        translator.save_before(step);
        translator.writer.unwind();
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn new(
        writer: &'a mut Writer<'b>,
        job: &'a Job,
        function: FuncId,
        in_line: Option<InLine>,
    ) -> Self {
        let (steps, registers) = (&job.body().steps, job.body().registers);
        Translator {
            job,
            function,
            in_line,
            head: writer.block(),
            variables: (0..registers).map(|_| writer.builder.declare_var(I64)).collect(),
            floats: (0..registers).map(|_| writer.builder.declare_var(F64)).collect(),
            slots: Slots {
                registers: vec![Slot { in_frame: true, ..Slot::default() }; registers],
                ..Slots::default()
            },
            edges: steps.iter().map(|_| Vec::new()).collect(),
            loops: vec![None; job.loops.len()],
            side_exits: Vec::new(),
            step: &steps[0],
            words: Vec::new(),
            slots_at_start: Slots::default(),
            writer,
        }
    }

    pub(super) fn steps_from(&mut self, first: usize) {
        let mut falls_through = true;
        for step in &self.job.body().steps[first..] {
            falls_through = self.arrive_at(step, falls_through) && self.instruction();
        }
    }

    fn prologue(&mut self, passed: &[Word]) {
        for register in 0..=self.job.body().clause.signature.parameters() as u32 {
            let word = passed.get(register as usize).copied();
            let word = word.unwrap_or_else(|| self.get(Operand::Register(register)));
            self.set(register, word, KnownType::Unknown);
        }
        self.writer.jump(self.head);
        self.writer.enter(self.head);
    }

    /// Says whether any path reaches `step`.
    fn arrive_at(&mut self, step: &'static Step, falls_through: bool) -> bool {
        if falls_through && !self.edges[step.index as usize].is_empty() {
            self.go_to(step.index);
        }
        if !(self.join_edges(step) || falls_through || self.enter_loop(step)) {
            return false;
        }
        self.step = step;
        self.writer.begin_step(step);
        self.read_operands(takes_unboxed_floats(step));
        self.slots_at_start.clone_from(&self.slots);
        if self.slots.may_have_boxed && step.instruction.successors(step.index).next().is_none() {
            self.require_room();
        }
        true
    }

    /// Reads the operands into `words`. Under `keeps_unboxed`, an unboxed float gets a dummy word. A
    /// `Deoptimise` gets none, since the interpreter finds its operands in the frame.
    pub(super) fn read_operands(&mut self, keeps_unboxed: bool) {
        let step = self.step;
        let operands = step.instruction.operands.iter().filter(|_| step.snapshot().is_none());
        let word = |operand| match keeps_unboxed && self.slot(operand).is_unboxed() {
            true => self.writer.value(Value::UNSPECIFIED),
            false => self.get(operand),
        };
        self.words = operands.copied().map(word).collect();
    }

    pub(super) fn operand(&self, index: usize) -> Operand {
        self.step.instruction.operands[index]
    }

    pub(super) fn seen(&self) -> u8 {
        self.job.seen[self.step.index as usize]
    }

    /// Says whether the block is left open for the next instruction.
    fn instruction(&mut self) -> bool {
        match self.step.instruction.operation {
            Operation::Tick if self.in_line.is_some() || self.is_leaf() => {
                if self.writer.layout.counts_steps {
                    self.take_fuel();
                }
                return true;
            }
            Operation::Tick | Operation::Loop(_) => self.tick(),
            Operation::Fence(fence) => self.fence(fence, !self.words.is_empty()),
            Operation::Unsettled(obstacle) => self.fence(Fence::unsettled(obstacle), false),
            Operation::Force => self.force(),
            Operation::Peek(label) => self.peek(label),
            Operation::Filled(_) => self.filled(),
            Operation::Delay(kind, site) => self.delay(kind, site),
            Operation::Primitive(call) => self.primitive(call),
            Operation::Jump(label) if self.is_loop(label) => self.go_to_loop(label),
            Operation::Jump(label) => self.go_to(label),
            Operation::JumpIfLazy(position, label) => self.jump_if_lazy(position, label),
            Operation::Call(_) => self.call(),
            Operation::Recur(label) => self.recur(label),
            Operation::Control(control) => self.control(control),
            Operation::Deoptimise(_) => self.take_side_exit(),
            Operation::Move => {
                self.copy();
                return true;
            }
            Operation::Return => match self.in_line {
                Some(InLine { done, .. }) => {
                    _ = self.writer.ins().jump(done, &[self.words[0].into()])
                }
                None => self.writer.give(self.words[0]),
            },
            operation => {
                let result = self.straight_line(operation);
                if let Some((destination, (word, known_type))) =
                    self.step.instruction.destination.zip(result)
                {
                    self.set(destination, word, known_type);
                }
                return true;
            }
        }
        false
    }

    fn straight_line(&mut self, operation: Operation) -> Option<(Word, KnownType)> {
        let word = match operation {
            Operation::Allocate(Kind::Pair, site) => {
                return Some((self.allocate_operands(Kind::Pair, site), KnownType::Pair));
            }
            Operation::Allocate(kind, site) => self.allocate_operands(kind, site),
            Operation::Field(index) => self.field(index),
            Operation::Load(root) | Operation::LoadFinal(root) => self.writer.read(self.root(root)),
            Operation::LoadBound(root) => {
                let content = self.writer.read(self.root(root));
                self.bound(content)
            }
            Operation::UnboxBound(_) => {
                let content = self.field(0);
                self.bound(content)
            }
            Operation::Fill => self.writer.call_helper(helpers::fill as *const (), &self.words),
            Operation::Passing(Position { index, count, .. }) => {
                let [index, count] = [index, count].map(|number| self.writer.number(number.into()));
                self.writer
                    .call_helper(helpers::passing as *const (), &[self.words[0], index, count])
            }
            _ => {
                self.without_result(operation);
                return None;
            }
        };
        Some((word, KnownType::Unknown))
    }

    fn without_result(&mut self, operation: Operation) {
        match operation {
            Operation::Assign(_) => self.without_result(Operation::SetField(0)),
            Operation::SetField(index) => {
                let node = self.untagged(self.words[0]);
                self.store(node, (i64::from(index) + 1) * WORD, 1);
            }
            Operation::Store(root) => {
                let slot = self.writer.number(self.root(root));
                self.store(slot, 0, 0);
            }
            Operation::JumpIfSame(label) => {
                let are_same = self.writer.ins().icmp(IntCC::Equal, self.words[0], self.words[1]);
                let target = self.edge(label);
                self.writer.refuse(are_same, target);
                self.note_way_here(Way::Next);
            }
            // Invalidation discards a body's native code, and never happens while that runs.
            Operation::JumpIfInvalid(_) => {}
            Operation::JumpUnlessFrom(site, label) => {
                let otherwise = self.edge(label);
                self.require_closure_of(site, otherwise);
            }
            Operation::CountSpeculation => {
                self.writer.increase(self.writer.layout.inlined_speculations, 1)
            }
            _ => unreachable!("`instruction` takes {operation:?}"),
        }
    }

    /// Stores the operand at `index` in a node or a root.
    pub(super) fn store(&mut self, node: Word, offset: i64, index: usize) {
        let operand = self.operand(index);
        let is_number = matches!(self.known_type(operand), KnownType::Fixnum | KnownType::Float);
        if is_number || matches!(operand, Operand::Constant(_)) {
            self.writer.store(node, offset, self.words[index]);
        } else {
            let may_be_large = matches!(self.step.instruction.operation,
                Operation::Primitive(call) if call.fast_path == Some(FastPath::VectorSet));
            let (slot, side_exit) =
                (barrier::Slot { node, offset, may_be_large }, self.side_exit());
            self.writer.store_with_barrier(slot, self.words[index], side_exit);
        }
    }

    fn root(&self, root: Root) -> i64 {
        self.writer.layout.roots + root.index() as i64 * WORD
    }

    pub(super) fn untagged(&mut self, node: Word) -> Word {
        self.writer.ins().band_imm_s(node, !TAG_MASK as i64)
    }

    fn field(&mut self, index: u32) -> Word {
        let node = self.untagged(self.words[0]);
        self.writer.load(node, (i64::from(index) + 1) * WORD)
    }

    fn bound(&mut self, content: Word) -> Word {
        let (is_unbound, side_exit) = (self.writer.is(content, Value::UNBOUND), self.side_exit());
        self.writer.refuse(is_unbound, side_exit);
        content
    }

    pub(super) fn allocate_operands(&mut self, kind: Kind, site: Site) -> Word {
        self.allocate(kind, site, &self.words.clone())
    }

    /// See "Note: what native code may write".
    pub(super) fn allocate(&mut self, kind: Kind, site: Site, fields: &[Word]) -> Word {
        if !self.slots.has_room {
            self.require_room();
        }
        self.writer.allocate(Header::new(kind, fields.len() + 1, site), fields)
    }

    pub(super) fn has_room(&mut self) -> Word {
        let (top, ceiling) = (self.writer.heap(), self.writer.layout.heap_ceiling);
        self.writer.compare(IntCC::UnsignedLessThan, top, ceiling)
    }

    fn require_room(&mut self) {
        let (has_room, side_exit) = (self.has_room(), self.side_exit());
        self.writer.require(has_room, side_exit);
        for slots in [&mut self.slots, &mut self.slots_at_start] {
            (slots.has_room, slots.may_have_boxed) = (true, false);
        }
    }

    /// Whether the body may skip its `Tick`. A procedure that calls nothing cannot loop, and its caller
    /// has paid fuel. A thunk can loop, by returning another, and a body with no parameters may be a
    /// thunk's.
    fn is_leaf(&self) -> bool {
        self.job.body().clause.signature.parameters() > 0
            && self.job.body().steps.iter().zip(&self.job.seen).all(|(step, &seen)| {
                match step.instruction.operation {
                    Operation::Call(_) | Operation::Recur(_) => false,
                    Operation::Control(_) | Operation::Deoptimise(_) => false,
                    Operation::Force => {
                        step.instruction.destination.is_some()
                            && seen != 0
                            && seen & Met::THUNK == 0
                    }
                    Operation::Delay(..) => self.job.plans[step.index as usize] == Plan::Delay,
                    Operation::Tick => step.cost == 1,
                    _ => true,
                }
            })
    }

    /// Returns the fuel that is left.
    fn take_fuel(&mut self) -> Word {
        self.add_fuel(-i64::from(self.step.cost))
    }

    pub(super) fn add_fuel(&mut self, amount: i64) -> Word {
        let before = self.writer.ins().get_pinned_reg(I64);
        let fuel = self.writer.add(before, amount);
        self.writer.ins().set_pinned_reg(fuel);
        fuel
    }

    fn tick(&mut self) {
        let fuel = self.take_fuel();
        let is_out = self.writer.compare(IntCC::SignedLessThan, fuel, 0);
        let (next, poll) = (self.step.next(), self.writer.cold_block());
        let carry_on = self.edge(next.index);
        self.writer.branch(is_out, poll, carry_on);

        self.start_path(poll);
        self.save_before(next);
        let status = self.writer.call(Target::Function(self.writer.stubs.poll), &[]);
        let (is_unwind, resumed) = (self.writer.is(status, UNWIND), self.writer.cold_block());
        let unwinding = self.writer.cold_block();
        self.writer.branch(is_unwind, unwinding, resumed);
        self.writer.enter(unwinding);
        self.writer.unwind();
        self.writer.enter(resumed);
        self.reopen_frame(next.size_before);
        match self.step.instruction.operation {
            Operation::Loop(_) => self.come_back_to_loop(),
            _ => self.go_to(next.index),
        }
    }
}

/// Whether `step` can do without the word of an operand that is an unboxed float.
fn takes_unboxed_floats(step: &Step) -> bool {
    match step.instruction.operation {
        Operation::Move | Operation::Peek(_) => true,
        Operation::Force => step.instruction.destination.is_some(),
        Operation::Primitive(call) => call.fast_path.is_some_and(FastPath::takes_floats),
        _ => false,
    }
}
