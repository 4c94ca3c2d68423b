//! The arithmetic primitives against plain rationals, on numbers at the edges of each
//! representation: the largest small integer, the ends of a limb, and long runs of carries.

use dashu_base::{Abs, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use reduce_runtime::{Context, Heap, Number, Value, primitives};

struct Calculator(Context);

impl Calculator {
    fn new() -> Calculator {
        Calculator(Context::new(Heap::new(16 << 20).unwrap()))
    }

    fn store(&mut self, number: impl Into<Number>) -> Value {
        number.into().store(&mut self.0.heap).unwrap()
    }

    fn call(&mut self, name: &str, operands: &[Value]) -> Value {
        (primitives::find(name).unwrap().function)(&mut self.0, operands).unwrap()
    }

    /// `eqv?` also fails a result that is right but not in its one proper form.
    #[track_caller]
    fn expect(&mut self, name: &str, operands: &[Value], wanted: impl Into<RBig>) {
        let (found, wanted) = (self.call(name, operands), self.store(wanted.into()));
        let heap = &self.0.heap;
        assert!(
            heap.eqv(found, wanted),
            "{name}: {:?}",
            [found, wanted].map(|n| Number::load(heap, n))
        );
    }

    #[track_caller]
    fn expect_order(&mut self, operands: &[Value], a: &RBig, b: &RBig) {
        for (name, wanted) in
            [("<", a < b), ("=", a == b), (">", a > b), ("<=", a <= b), (">=", a >= b)]
        {
            assert_eq!(self.call(name, operands).is_true(), wanted, "{name}");
        }
    }
}

fn integer() -> impl Strategy<Value = IBig> {
    let bits =
        prop::sample::select(&[0, 1, 30, 31, 32, 53, 60, 61, 62, 63, 64, 65, 127, 128, 192, 4200]);
    let offset = prop_oneof![4 => -2..=2i64, 1 => any::<i64>()];
    (bits, offset, any::<bool>()).prop_map(|(bits, offset, negative): (usize, _, _)| {
        let size = (IBig::ONE << bits) + offset;
        if negative { -size } else { size }
    })
}

fn rational() -> impl Strategy<Value = RBig> {
    let below = integer().prop_filter("zero", |below| !below.is_zero());
    let ratio = (integer(), below).prop_map(|(above, below)| RBig::from_parts_signed(above, below));
    prop_oneof![2 => integer().prop_map(RBig::from), 1 => ratio]
}

fn float() -> impl Strategy<Value = f64> {
    prop_oneof![any::<u64>().prop_map(f64::from_bits), rational().prop_map(|n| n.to_f64().value())]
}

proptest! {
    #![proptest_config(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_four_operations_are_exact(a in rational(), b in rational()) {
        let mut calculator = Calculator::new();
        let operands = [calculator.store(a.clone()), calculator.store(b.clone())];
        calculator.expect("+", &operands, &a + &b);
        calculator.expect("-", &operands, &a - &b);
        calculator.expect("*", &operands, &a * &b);
        if !b.is_zero() {
            calculator.expect("/", &operands, &a / &b);
        }
        calculator.expect("-", &operands[..1], -&a);
        calculator.expect("abs", &operands[..1], a.clone().abs());
        calculator.expect("floor", &operands[..1], a.floor());
        calculator.expect("ceiling", &operands[..1], a.ceil());
        calculator.expect("truncate", &operands[..1], a.trunc());
        calculator.expect_order(&operands, &a, &b);
    }

    #[test]
    fn integer_division_rounds_as_named(a in integer(), b in integer()) {
        prop_assume!(!b.is_zero());
        let mut calculator = Calculator::new();
        let operands = [&a, &b].map(|integer| calculator.store(RBig::from(integer.clone())));
        let exact = RBig::from_parts_signed(a.clone(), b.clone());
        calculator.expect("quotient", &operands, exact.trunc());
        calculator.expect("remainder", &operands, &a - &b * exact.trunc());
        calculator.expect("floor-quotient", &operands, exact.floor());
        calculator.expect("modulo", &operands, &a - &b * exact.floor());
        calculator.expect("gcd", &operands, (&a).gcd(&b));
        calculator.expect("bitwise-and", &operands, &a & &b);
        calculator.expect("bitwise-xor", &operands, &a ^ &b);
    }

    #[test]
    fn powers_and_roots_agree(base in rational(), times in 0..5usize) {
        let mut calculator = Calculator::new();
        let operands = [calculator.store(base.clone()), Value::fixnum(times as i64)];
        let product = (0..times).fold(RBig::from(UBig::ONE), |product, _| product * &base);
        calculator.expect("expt", &operands, product);
        let square = calculator.store(&base * &base);
        calculator.expect("sqrt", &[square], base.abs());
    }

    #[test]
    fn floats_compare_exactly(exact in rational(), other in float()) {
        let mut calculator = Calculator::new();
        let nearest = exact.to_f64().value();
        let stored = calculator.store(exact.clone());
        let converted = calculator.call("inexact", &[stored]);
        prop_assert_eq!(calculator.0.heap.float(converted), Some(nearest));
        for float in [nearest, other].into_iter().filter(|float| float.is_finite()) {
            let operands = [stored, calculator.store(float)];
            let value = RBig::try_from(float).unwrap();
            calculator.expect_order(&operands, &exact, &value);
            calculator.expect("exact", &operands[1..], value);
        }
    }

    #[test]
    fn text_reads_back(exact in rational(), float in float(), radix in 2..=16u8) {
        for number in [Number::from(exact), Number::from(float)] {
            prop_assert_eq!(Number::parse(&number.to_text(radix), radix.into()), Some(number));
        }
    }
}
