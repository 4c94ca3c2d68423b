//! Arithmetic on small integers and floats, for the cases that the interpreter has seen.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{Block, InstBuilder};

use super::helpers;
use super::primitives::Answer;
use super::registers::KnownType;
use super::translate::Translator;
use super::writer::Word;
use crate::code::fast_path::WIDEST_SHIFT;
use crate::code::fast_path::{Arithmetic, Comparison};
use crate::code::profile::Seen;
use crate::code::{FastPath, Operand, PrimitiveCall};
use crate::heap::value::FIXNUM_SHIFT;
use crate::number::integer::Bitwise;

const SHIFT: i64 = FIXNUM_SHIFT as i64;

pub(super) fn conditions(comparison: Comparison) -> (IntCC, FloatCC) {
    match comparison {
        Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Comparison::AtMost => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
        Comparison::AtLeast => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
    }
}

impl Translator<'_, '_> {
    pub(super) fn numeric(&mut self, fast_path: FastPath, call: PrimitiveCall, miss: Block) {
        use Arithmetic::{Modulo, Quotient, Remainder};
        let (keeps_zero, fast_path) =
            (fast_path != fast_path.ignoring_zero(), fast_path.ignoring_zero());
        let is_integral = matches!(fast_path, FastPath::Arithmetic(Quotient | Remainder | Modulo));
        let is_mixed = self.seen() & Seen::MIXED != 0;
        let has_float = (0..self.words.len()).any(|index| self.is_float(self.operand(index)));
        let has_floats = !is_integral && (has_float || is_mixed || self.seen() & Seen::FLOAT != 0);
        if has_float && is_integral {
            return self.writer.jump(miss);
        }
        // The path for floats must never be given two integers.
        let has_integers =
            !has_floats || (!has_float && (is_mixed || self.seen() & Seen::PLAIN != 0));
        if has_integers {
            let otherwise = if has_floats { self.writer.block() } else { miss };
            (0..self.words.len())
                .for_each(|index| _ = self.require_type(index, KnownType::Fixnum, otherwise));
            let answer = self.on_integers(fast_path, miss);
            self.answer(answer, call);
            if has_floats {
                self.start_path(otherwise);
            }
        }
        if has_floats {
            if keeps_zero && is_mixed {
                self.refuse_exact_zero(miss);
            }
            let floats =
                Vec::from_iter((0..self.words.len()).map(|index| self.float_operand(index, miss)));
            if fast_path == FastPath::Arithmetic(Arithmetic::Divide) {
                let zero = self.writer.ins().f64const(0.0);
                let is_zero = self.writer.ins().fcmp(FloatCC::Equal, floats[1], zero);
                self.writer.refuse(is_zero, miss);
            } else if let FastPath::Choose(_) = fast_path {
                let has_nan = self.writer.ins().fcmp(FloatCC::Unordered, floats[0], floats[1]);
                self.writer.refuse(has_nan, miss);
            }
            let answer = self.on_floats(fast_path, &floats);
            self.answer(answer, call);
        }
    }

    fn refuse_exact_zero(&mut self, miss: Block) {
        for index in 0..self.words.len() {
            if !self.is_float(self.operand(index)) {
                let is_zero = self.writer.compare(IntCC::Equal, self.words[index], 0);
                self.writer.refuse(is_zero, miss);
            }
        }
    }

    /// Whether the operands are known to be floats to which `fast_path` applies.
    pub(super) fn cannot_miss(&self, fast_path: FastPath) -> bool {
        let operands = &self.step.instruction.operands;
        let is_safe = match fast_path.ignoring_zero() {
            FastPath::Arithmetic(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply) => {
                true
            }
            FastPath::Arithmetic(Arithmetic::Divide) => {
                matches!(operands[1], Operand::Constant(value) if value.as_immediate_float() != Some(0.0))
            }
            FastPath::Arithmetic(_) | FastPath::Choose(_) => false,
            _ => fast_path.is_numeric(),
        };
        is_safe && operands.iter().all(|&operand| self.is_float(operand))
    }

    pub(super) fn general_arithmetic(&mut self, operation: Arithmetic, call: PrimitiveCall) {
        let helper = match operation {
            Arithmetic::Add => helpers::arithmetic::<'+'> as *const (),
            Arithmetic::Subtract => helpers::arithmetic::<'-'> as *const (),
            Arithmetic::Multiply => helpers::arithmetic::<'*'> as *const (),
            _ => return self.general_case(call),
        };
        let site = self.writer.number(call.site.index() as i64);
        let result = self.writer.call_working_helper(helper, &[site, self.words[0], self.words[1]]);
        self.answer_from_helper(result, call);
    }

    pub(super) fn general_comparison(&mut self, comparison: Comparison, call: PrimitiveCall) {
        let order = self.writer.call_helper(helpers::order as *const (), &self.words);
        let (is_unordered, other) =
            (self.writer.compare(IntCC::Equal, order, helpers::UNORDERED), self.writer.block());
        self.writer.refuse(is_unordered, other);
        let truth = self.writer.compare(conditions(comparison).0, order, 0);
        self.answer(Answer::Truth(truth), call);
        self.start_path(other);
        self.general_case(call);
    }

    fn on_integers(&mut self, fast_path: FastPath, miss: Block) -> Answer {
        let (first, zero) = (self.words[0], self.writer.number(0));
        let second = self.words.get(1).copied().unwrap_or(zero);
        let word = match fast_path {
            FastPath::Compare(comparison) | FastPath::Sign(comparison) => {
                return Answer::Truth(self.writer.ins().icmp(
                    conditions(comparison).0,
                    first,
                    second,
                ));
            }
            FastPath::Choose(comparison) => {
                let holds = self.writer.ins().icmp(conditions(comparison).0, second, first);
                self.writer.ins().select(holds, second, first)
            }
            FastPath::ToFloat => return Answer::Float(self.converted(first, miss)),
            FastPath::Arithmetic(operation) => {
                self.integer_arithmetic(operation, [first, second], miss)
            }
            FastPath::Negate => self.integer_arithmetic(Arithmetic::Subtract, [zero, first], miss),
            _ => {
                let magnitude = self.writer.ins().iabs(first);
                let overflows = self.writer.compare(IntCC::SignedLessThan, magnitude, 0);
                self.writer.refuse(overflows, miss);
                magnitude
            }
        };
        Answer::Word(word, KnownType::Fixnum)
    }

    /// A small integer is its value shifted left, so most operations work on it as it is.
    fn integer_arithmetic(
        &mut self,
        operation: Arithmetic,
        [left, right]: [Word; 2],
        miss: Block,
    ) -> Word {
        let step = match (operation, self.step.instruction.operands.get(1)) {
            (Arithmetic::Add, Some(&Operand::Constant(value))) => value.as_fixnum(),
            (Arithmetic::Subtract, Some(&Operand::Constant(value))) => {
                value.as_fixnum().map(|number| -number)
            }
            _ => None,
        };
        let (result, overflows) = match operation {
            // Cranelift branches on a comparison directly, and on an overflow flag only through a register.
            _ if let Some(step) = step.filter(|&step| i32::try_from(step).is_ok()) => {
                let result = self.writer.add(left, step << SHIFT);
                let wrapped =
                    if step < 0 { IntCC::SignedGreaterThan } else { IntCC::SignedLessThan };
                (result, self.writer.ins().icmp(wrapped, result, left))
            }
            Arithmetic::Add => self.writer.ins().sadd_overflow(left, right),
            Arithmetic::Subtract => self.writer.ins().ssub_overflow(left, right),
            Arithmetic::Multiply => {
                let factor = self.writer.ins().sshr_imm_u(right, SHIFT);
                if self.is_invariant() {
                    return self.movable_product(left, factor, miss);
                }
                self.writer.ins().smul_overflow(left, factor)
            }
            _ => return self.division(operation, [left, right], miss),
        };
        self.writer.refuse(overflows, miss);
        result
    }

    /// This takes two multiplications, but Cranelift can move them out of a loop.
    fn movable_product(&mut self, left: Word, right: Word, miss: Block) -> Word {
        let (low, high) =
            (self.writer.ins().imul(left, right), self.writer.ins().smulhi(left, right));
        let sign = self.writer.ins().sshr_imm_u(low, 63);
        let excess = self.writer.ins().bxor(high, sign);
        self.writer.refuse(excess, miss);
        low
    }

    fn division(&mut self, operation: Arithmetic, [left, right]: [Word; 2], miss: Block) -> Word {
        if !matches!(self.operand(1), Operand::Constant(value) if value.as_fixnum() > Some(0)) {
            let is_positive = self.writer.compare(IntCC::SignedGreaterThan, right, 0);
            self.writer.require(is_positive, miss);
        }
        if operation != Arithmetic::Quotient {
            let remainder = self.writer.ins().srem(left, right);
            match operation {
                Arithmetic::Remainder => return remainder,
                Arithmetic::Modulo => {
                    let sign = self.writer.ins().sshr_imm_u(remainder, 63);
                    let correction = self.writer.ins().band(sign, right);
                    return self.writer.ins().iadd(remainder, correction);
                }
                _ => self.writer.refuse(remainder, miss),
            }
        }
        let quotient = self.writer.ins().sdiv(left, right);
        self.writer.ins().ishl_imm_u(quotient, SHIFT)
    }

    pub(super) fn on_floats(&mut self, fast_path: FastPath, floats: &[Word]) -> Answer {
        let (first, zero) = (floats[0], self.writer.ins().f64const(0.0));
        let second = floats.get(1).copied().unwrap_or(zero);
        let result = match fast_path.ignoring_zero() {
            FastPath::Compare(comparison) | FastPath::Sign(comparison) => {
                return Answer::Truth(self.writer.ins().fcmp(
                    conditions(comparison).1,
                    first,
                    second,
                ));
            }
            FastPath::Arithmetic(Arithmetic::Add) => self.writer.ins().fadd(first, second),
            FastPath::Arithmetic(Arithmetic::Subtract) => self.writer.ins().fsub(first, second),
            FastPath::Arithmetic(Arithmetic::Multiply) => self.writer.ins().fmul(first, second),
            FastPath::Arithmetic(_) => self.writer.ins().fdiv(first, second),
            FastPath::Choose(comparison) => {
                let holds = self.writer.ins().fcmp(conditions(comparison).1, second, first);
                self.writer.ins().select(holds, second, first)
            }
            FastPath::Negate => self.writer.ins().fneg(first),
            FastPath::Absolute => self.writer.ins().fabs(first),
            _ => first,
        };
        Answer::Float(result)
    }

    /// The tag of a small integer is zero, and stays so.
    pub(super) fn bits(&mut self, operation: Bitwise, miss: Block) -> Answer {
        let [first, second] = [0, 1].map(|index| self.require_type(index, KnownType::Fixnum, miss));
        let result = match operation {
            Bitwise::And => self.writer.ins().band(first, second),
            Bitwise::Or => self.writer.ins().bor(first, second),
            Bitwise::Xor => self.writer.ins().bxor(first, second),
        };
        Answer::Word(result, KnownType::Fixnum)
    }

    /// Shifts both ways, one of them by zero bits. A constant count lets Cranelift drop that one.
    pub(super) fn shift(&mut self, miss: Block) -> Answer {
        let [number, count] = [0, 1].map(|index| self.require_type(index, KnownType::Fixnum, miss));
        let bits = self.writer.ins().sshr_imm_u(count, i64::from(FIXNUM_SHIFT));
        let biased = self.writer.add(bits, WIDEST_SHIFT);
        let is_near = self.writer.compare(IntCC::UnsignedLessThanOrEqual, biased, 2 * WIDEST_SHIFT);
        self.writer.require(is_near, miss);
        let zero = self.writer.number(0);
        let left = self.writer.ins().smax(bits, zero);
        let right = self.writer.ins().isub(left, bits);
        let raised = self.writer.ins().ishl(number, left);
        let restored = self.writer.ins().sshr(raised, left);
        let fits = self.writer.ins().icmp(IntCC::Equal, restored, number);
        self.writer.require(fits, miss);
        let lowered = self.writer.ins().sshr(raised, right);
        Answer::Word(self.writer.ins().band_imm_s(lowered, -1 << FIXNUM_SHIFT), KnownType::Fixnum)
    }

    pub(super) fn square_root(&mut self, miss: Block) -> Answer {
        let (square, zero) = (self.float_operand(0, miss), self.writer.ins().f64const(0.0));
        let has_root = self.writer.ins().fcmp(FloatCC::GreaterThanOrEqual, square, zero);
        self.writer.require(has_root, miss);
        Answer::Float(self.writer.ins().sqrt(square))
    }
}
