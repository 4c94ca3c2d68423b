//! A thin layer over Cranelift's builder, in the runtime's own terms: words, tags and the two tops.
//!
//! Every function but the trampoline takes the top of the stack, the top of the nursery and up to
//! four registers of its frame; the rest are in the frame. It returns a value and the two tops, so
//! a caller keeps nothing in machine registers across the call.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Block, FuncRef, InstBuilder, MemFlagsData, Signature, SourceLoc,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, Variable};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};

use super::helpers::{Counters, Layout, address};
use crate::code::body::Step;
use crate::code::program::Entry;
use crate::heap::value::TAG_MASK;
use crate::heap::{Header, Kind, Value};
use crate::inspect::sampler::beacon;
use crate::jit::compiler::{SentStep, UNWIND};

/// A value in the function that is being written.
pub(super) type Word = ir::Value;

/// How many registers of a frame are passed in machine registers.
pub(super) const PASSED: usize = 4;
/// How many of them come before the two tops. On x86-64 the tops then arrive in the machine registers
/// in which they are returned.
const BEFORE_TOPS: usize = 2;
pub(super) const WORD: i64 = 8;

#[derive(Clone, Copy)]
pub(super) struct Stubs {
    pub(super) force: FuncId,
    pub(super) finish: FuncId,
    pub(super) poll: FuncId,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Function(FuncId),
    Address(Word),
}

fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

pub(super) fn body_signature(registers: usize) -> Signature {
    signature(CallConv::Tail, 2 + registers.clamp(BEFORE_TOPS, PASSED), 3)
}

pub(super) fn host_signature(convention: CallConv, parameters: usize) -> Signature {
    signature(convention, parameters, 1)
}

pub(super) struct Writer<'a> {
    pub(super) builder: FunctionBuilder<'a>,
    module: &'a mut JITModule,
    pub(super) layout: Layout,
    pub(super) stubs: Stubs,
    /// In a body, the start of its frame.
    pub(super) stack: Variable,
    pub(super) heap: Variable,
    /// Takes the two tops, and returns `UNWIND` with them.
    unwinding: Option<Block>,
    /// The blocks that may yet gain a predecessor, oldest first.
    unsealed: Vec<Block>,
    /// If the code is to be sampled: the steps so far, by the numbers of their source locations.
    pub(super) steps: Option<Vec<SentStep>>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        mut builder: FunctionBuilder<'a>,
        module: &'a mut JITModule,
        layout: Layout,
        stubs: Stubs,
    ) -> Writer<'a> {
        let (stack, heap) = (builder.declare_var(I64), builder.declare_var(I64));
        let (unwinding, unsealed, steps) = (None, Vec::new(), None);
        Writer { builder, module, layout, stubs, stack, heap, unwinding, unsealed, steps }
    }

    /// Starts the function, and returns its parameters.
    pub(super) fn begin(&mut self) -> Vec<Word> {
        let entry = self.block();
        self.builder.append_block_params_for_function_params(entry);
        self.enter(entry);
        self.builder.block_params(entry).to_vec()
    }

    /// Starts a function with a `body_signature`, and returns the registers that it was passed.
    pub(super) fn begin_body(&mut self) -> Vec<Word> {
        let mut parameters = self.begin();
        self.builder.def_var(self.heap, parameters.remove(BEFORE_TOPS));
        self.builder.def_var(self.stack, parameters.remove(BEFORE_TOPS));
        parameters
    }

    /// What is written from now on is for `step`; see "Note: a sample has two halves".
    pub(super) fn begin_step(&mut self, step: &'static Step) {
        if let Some(steps) = &mut self.steps {
            self.builder.set_srcloc(SourceLoc::new(steps.len() as u32));
            steps.push(SentStep(step));
        }
    }

    pub(super) fn set_byte(&mut self, address: i64, flag: bool) {
        let flag = self.ins().iconst(I8, i64::from(flag));
        self.write(address, flag);
    }

    pub(super) fn finish(mut self) {
        if let Some(block) = self.unwinding {
            self.enter(block);
            let tops = [(); 2].map(|()| self.builder.append_block_param(block, I64));
            let unwind = self.value(UNWIND);
            self.ins().return_(&[unwind, tops[0], tops[1]]);
        }
        // The head of a loop is sealed after its body. Only then can Cranelift see that a variable is the
        // same all the way round, and hoist the work on it.
        self.unsealed.iter().rev().for_each(|&block| self.builder.seal_block(block));
        self.builder.finalize(self.module.target_config());
    }

    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    pub(super) fn block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.unsealed.push(block);
        block
    }

    /// Carries on in a new block, which only `branch` leads to.
    fn continue_after(&mut self, branch: impl FnOnce(&mut Self, Block)) {
        let next = self.builder.create_block();
        branch(self, next);
        self.builder.seal_block(next);
        self.enter(next);
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
    }

    pub(super) fn jump(&mut self, block: Block) {
        self.ins().jump(block, &[]);
    }

    pub(super) fn branch(&mut self, condition: Word, yes: Block, no: Block) {
        self.ins().brif(condition, yes, &[], no, &[]);
    }

    /// As `branch`, where `no` may leave a loop and `yes` stays in it. Cranelift visits the second
    /// target of a branch first, and hoists nothing from a loop once it has visited an exit.
    pub(super) fn branch_or_exit(&mut self, condition: Word, yes: Block, no: Block) {
        let fails = self.compare(IntCC::Equal, condition, 0);
        self.branch(fails, no, yes);
    }

    /// Carries on if `condition` holds.
    pub(super) fn require(&mut self, condition: Word, otherwise: Block) {
        self.continue_after(|this, next| this.branch_or_exit(condition, next, otherwise));
    }

    /// Carries on unless `condition` holds.
    pub(super) fn refuse(&mut self, condition: Word, otherwise: Block) {
        self.continue_after(|this, next| this.branch(condition, otherwise, next));
    }

    pub(super) fn number(&mut self, number: i64) -> Word {
        self.ins().iconst(I64, number)
    }

    pub(super) fn value(&mut self, value: Value) -> Word {
        self.number(value.0 as i64)
    }

    pub(super) fn add(&mut self, word: Word, number: i64) -> Word {
        self.ins().iadd_imm_s(word, number)
    }

    pub(super) fn compare(&mut self, condition: IntCC, word: Word, number: i64) -> Word {
        self.ins().icmp_imm_s(condition, word, number)
    }

    pub(super) fn is(&mut self, word: Word, value: Value) -> Word {
        self.compare(IntCC::Equal, word, value.0 as i64)
    }

    /// Whether `word` has `bits` under `mask`.
    pub(super) fn has_bits(&mut self, word: Word, mask: u64, bits: u64) -> Word {
        let masked = self.ins().band_imm_s(word, mask as i64);
        self.compare(IntCC::Equal, masked, bits as i64)
    }

    pub(super) fn has_tag(&mut self, word: Word, tag: u64) -> Word {
        let untagged = self.add(word, -(tag as i64));
        self.has_bits(untagged, TAG_MASK, 0)
    }

    pub(super) fn has_kind_among(&mut self, header: Word, kinds: &[Kind]) -> Word {
        let shifted = self.ins().ushr_imm_u(header, i64::from(Header::KIND_SHIFT));
        let kind = self.ins().band_imm_u(shifted, 0x1f);
        let all = self.number(kinds.iter().map(|&kind| 1 << kind as u8).sum());
        let bits = self.ins().ushr(all, kind);
        self.has_bits(bits, 1, 1)
    }

    pub(super) fn load(&mut self, address: Word, offset: i64) -> Word {
        self.ins().load(I64, MemFlagsData::trusted(), address, offset as i32)
    }

    pub(super) fn store(&mut self, address: Word, offset: i64, word: Word) {
        self.ins().store(MemFlagsData::trusted(), word, address, offset as i32);
    }

    pub(super) fn store_value(&mut self, address: Word, offset: i64, value: Value) {
        let word = self.value(value);
        self.store(address, offset, word);
    }

    pub(super) fn read(&mut self, address: i64) -> Word {
        let address = self.number(address);
        self.load(address, 0)
    }

    pub(super) fn write(&mut self, address: i64, word: Word) {
        let address = self.number(address);
        self.store(address, 0, word);
    }

    pub(super) fn increase(&mut self, address: i64, amount: i64) {
        let before = self.read(address);
        let after = self.add(before, amount);
        self.write(address, after);
    }

    pub(super) fn count(&mut self, counter: fn(Counters) -> i64) {
        if let Some(counters) = self.layout.counters {
            self.increase(counter(counters), 1);
        }
    }

    pub(super) fn stack(&mut self) -> Word {
        self.builder.use_var(self.stack)
    }

    pub(super) fn heap(&mut self) -> Word {
        self.builder.use_var(self.heap)
    }

    pub(super) fn move_stack(&mut self, words: i64) {
        let stack = self.stack();
        let moved = self.add(stack, words * WORD);
        self.builder.def_var(self.stack, moved);
    }

    /// Pushes `slots` and then their descriptor.
    pub(super) fn push_frame(&mut self, slots: &[Word], descriptor: Value) {
        let stack = self.stack();
        slots.iter().zip(0..).for_each(|(&slot, index)| self.store(stack, index * WORD, slot));
        self.store_value(stack, slots.len() as i64 * WORD, descriptor);
        self.move_stack(slots.len() as i64 + 1);
    }

    pub(super) fn give(&mut self, value: Word) {
        let results = [value, self.stack(), self.heap()];
        self.ins().return_(&results);
    }

    /// Every frame must have been saved; see "Note: side exits".
    pub(super) fn unwind(&mut self) {
        let (block, tops) = self.unwinding_edge();
        self.ins().jump(block, &tops);
    }

    /// Returns `UNWIND` if a callee has.
    pub(super) fn check_result(&mut self, result: Word) {
        let (is_unwind, (block, tops)) = (self.is(result, UNWIND), self.unwinding_edge());
        self.continue_after(|this, next| _ = this.ins().brif(is_unwind, block, &tops, next, &[]));
    }

    fn unwinding_edge(&mut self) -> (Block, [ir::BlockArg; 2]) {
        let block = self.unwinding.unwrap_or_else(|| self.cold_block());
        self.unwinding = Some(block);
        (block, [self.stack().into(), self.heap().into()])
    }

    fn reference(&mut self, function: FuncId) -> FuncRef {
        self.module.declare_func_in_func(function, self.builder.func)
    }

    fn arguments(&mut self, registers: &[Word]) -> Vec<Word> {
        let stack = self.stack();
        for (&register, index) in registers.iter().zip(0..).skip(PASSED) {
            self.store(stack, index * WORD, register);
        }
        let mut arguments = registers[..registers.len().min(PASSED)].to_vec();
        while arguments.len() < BEFORE_TOPS {
            arguments.push(self.number(0));
        }
        arguments.splice(BEFORE_TOPS..BEFORE_TOPS, [self.heap(), stack]);
        arguments
    }

    /// Calls with a new frame at the top of the stack. The result may be `UNWIND`.
    pub(super) fn call(&mut self, target: Target, registers: &[Word]) -> Word {
        let arguments = self.arguments(registers);
        let call = match target {
            Target::Function(function) => {
                let function = self.reference(function);
                self.ins().call(function, &arguments)
            }
            Target::Address(address) => {
                let signature = self.builder.import_signature(body_signature(registers.len()));
                self.ins().call_indirect(signature, address, &arguments)
            }
        };
        let results = self.builder.inst_results(call).to_vec();
        self.builder.def_var(self.stack, results[1]);
        self.builder.def_var(self.heap, results[2]);
        results[0]
    }

    pub(super) fn tail_call(&mut self, target: Target, registers: &[Word]) {
        let arguments = self.arguments(registers);
        match target {
            Target::Function(function) => {
                let function = self.reference(function);
                self.ins().return_call(function, &arguments)
            }
            Target::Address(address) => {
                let signature = self.builder.import_signature(body_signature(registers.len()));
                self.ins().return_call_indirect(signature, address, &arguments)
            }
        };
    }

    /// Calls one of `helpers` on the reducer and `arguments`.
    pub(super) fn call_helper(&mut self, helper: *const (), arguments: &[Word]) -> Word {
        let reducer = self.number(self.layout.reducer);
        self.call_host(helper, &[&[reducer], arguments].concat())
    }

    /// Calls an `extern "C"` function of words.
    pub(super) fn call_host(&mut self, function: *const (), arguments: &[Word]) -> Word {
        if let Some(&SentStep(step)) = self.steps.as_ref().and_then(|steps| steps.last()) {
            let step = self.number(address(step));
            self.write(address(&beacon::DOING), step);
        }
        let signature = host_signature(self.module.isa().default_call_conv(), arguments.len());
        let signature = self.builder.import_signature(signature);
        let address = self.number(function as i64);
        let call = self.ins().call_indirect(signature, address, arguments);
        self.builder.inst_results(call)[0]
    }

    /// As `call_helper`, for a helper that allocates or takes fuel.
    pub(super) fn call_working_helper(&mut self, helper: *const (), arguments: &[Word]) -> Word {
        self.hand_over();
        let result = self.call_helper(helper, arguments);
        self.take_back();
        result
    }

    /// Moves the top of the nursery and the fuel to the machine's fields.
    pub(super) fn hand_over(&mut self) {
        let (heap, fuel) = (self.heap(), self.ins().get_pinned_reg(I64));
        let reducer = self.number(self.layout.reducer);
        self.store(reducer, self.layout.heap_top - self.layout.reducer, heap);
        self.store(reducer, self.layout.fuel - self.layout.reducer, fuel);
    }

    pub(super) fn take_back(&mut self) {
        let reducer = self.number(self.layout.reducer);
        let heap = self.load(reducer, self.layout.heap_top - self.layout.reducer);
        let fuel = self.load(reducer, self.layout.fuel - self.layout.reducer);
        self.builder.def_var(self.heap, heap);
        self.ins().set_pinned_reg(fuel);
    }

    pub(super) fn allocate(&mut self, header: Header, fields: &[Word]) -> Word {
        let node = self.heap();
        self.store_value(node, 0, header.word());
        fields.iter().zip(1..).for_each(|(&field, index)| self.store(node, index * WORD, field));
        let top = self.add(node, header.words() as i64 * WORD);
        self.builder.def_var(self.heap, top);
        self.add(node, header.kind().tag() as i64)
    }

    /// The native code, or zero, of the site in `header` for `count` operands.
    pub(super) fn code(&mut self, header: Word, count: usize) -> Word {
        let entry = self.entry(header);
        self.load(entry, count as i64 * WORD)
    }

    /// The address of the `Entry` of the site in `header`.
    pub(super) fn entry(&mut self, header: Word) -> Word {
        const SCALE: u32 = size_of::<Entry>().ilog2();
        let shifted = self.ins().ushr_imm_u(header, i64::from(Header::SITE_SHIFT - SCALE));
        let offset = self.ins().band_imm_u(shifted, (crate::heap::Site::LIMIT as i64 - 1) << SCALE);
        let entries = self.number(self.layout.entries);
        self.ins().iadd(entries, offset)
    }
}
