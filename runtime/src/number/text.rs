//! Numbers as text, in the syntax of R7RS. What is written reads back as the same number.

use std::fmt;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::fraction::{Fraction, are_reducible};
use super::{MAX_INTEGER_BITS, Number};
use crate::context::Context;
use crate::context::port::{interruptibly, on_another_thread};
use crate::fault::Outcome;
use crate::heap::Value;

/// The largest power of ten that an exact literal such as `#e1e400` may ask for.
const MAX_EXACT_EXPONENT: u64 = 1_000_000;

/// A number with this many digits is parsed in a few milliseconds.
pub const MAX_QUICK_DIGITS: usize = 100_000;

#[derive(Clone, Copy, PartialEq)]
enum Exactness {
    Exact,
    Inexact,
}

impl Number {
    /// Reads all of `text`. A prefix such as `#x` overrides `radix`, which is from 2 to 36.
    pub fn parse(text: &str, radix: u32) -> Option<Number> {
        if let (10, Ok(small)) = (radix, text.parse::<i64>()) {
            return Some(small.into());
        }
        let (text, radix, exactness) = strip_prefixes(text, radix)?;
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let special = (unsigned.len() < text.len()).then(|| parse_special(unsigned)).flatten();
        let size = match special {
            Some(_) if exactness == Some(Exactness::Exact) => return None,
            Some(float) => Number::Float(float),
            None => parse_unsigned(unsigned, radix, exactness)?,
        };
        Some(if text.starts_with('-') { size.negate() } else { size })
    }

    /// `parse` in radix 10, for the reader. A long `text` is given up if `is_interrupted` says so.
    pub fn parse_unless(text: &str, is_interrupted: &mut dyn FnMut() -> bool) -> Option<Number> {
        if text.len() <= MAX_QUICK_DIGITS {
            return Number::parse(text, 10);
        }
        let text = text.to_owned();
        on_another_thread(Box::new(move || Number::parse(&text, 10)), is_interrupted)?
    }

    fn negate(self) -> Number {
        match self {
            Number::Integer(integer) => Number::Integer(-integer),
            Number::Ratio(ratio) => Number::Ratio(-ratio),
            Number::Float(float) => Number::Float(-float),
        }
    }

    /// Only radix 10 has a point, so in any other a float is written as `#i` and a ratio.
    pub fn to_text(&self, radix: u8) -> String {
        match self {
            Number::Integer(integer) => integer.in_radix(radix).to_string(),
            Number::Ratio(ratio) => {
                let (above, below) = (ratio.numerator(), ratio.denominator());
                format!("{}/{}", above.in_radix(radix), below.in_radix(radix))
            }
            Number::Float(float) => match (radix != 10).then(|| RBig::try_from(float.abs())) {
                Some(Ok(size)) => {
                    format!("#i{}{}", sign(*float), Number::from(size).to_text(radix))
                }
                _ => float_text(*float),
            },
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.to_text(10))
    }
}

/// The text of any number, which may take seconds for a large one.
pub(crate) fn number_text(context: &mut Context, value: Value, radix: u8) -> Outcome<String> {
    if let Some(float) = context.heap.float(value) {
        return Ok(Number::Float(float).to_text(radix));
    }
    let Fraction { above, below } = Fraction::load(&context.heap, value)?;
    interruptibly(context, context.heap.quadratic_work(value), move || match below.is_one() {
        true => above.in_radix(radix).to_string(),
        false => format!("{}/{}", above.in_radix(radix), below.in_radix(radix)),
    })
}

/// The text of a small integer, at the end of `buffer`.
pub(crate) fn small_integer_text(number: i64, radix: u8, buffer: &mut [char; 65]) -> &[char] {
    let (mut rest, mut start) = (number.unsigned_abs(), buffer.len());
    while rest > 0 || start == buffer.len() {
        // Dividing by a constant is many times as quick.
        let higher = if radix == 10 { rest / 10 } else { rest / u64::from(radix) };
        let digit = (rest - higher * u64::from(radix)) as usize;
        (start, rest) = (start - 1, higher);
        buffer[start] = b"0123456789abcdefghijklmnopqrstuvwxyz"[digit].into();
    }
    buffer[start - 1] = '-';
    &buffer[start - usize::from(number < 0)..]
}

fn sign(float: f64) -> &'static str {
    if float.is_sign_negative() { "-" } else { "" }
}

/// The fewest digits that name `float`, with an exponent only for the very large and small.
fn float_text(float: f64) -> String {
    let size = float.abs();
    if float.is_nan() {
        "+nan.0".into()
    } else if float.is_infinite() {
        if float < 0.0 { "-inf.0" } else { "+inf.0" }.into()
    } else if size >= 1e21 || (size < 1e-6 && size > 0.0) {
        format!("{float:e}")
    } else if float.fract() == 0.0 {
        format!("{float}.0")
    } else {
        float.to_string()
    }
}

fn strip_prefixes(mut text: &str, default_radix: u32) -> Option<(&str, u32, Option<Exactness>)> {
    let (mut radix, mut exactness) = (None, None);
    while let [b'#', letter, ..] = text.as_bytes() {
        let is_repeated = match letter.to_ascii_lowercase() {
            b'b' => radix.replace(2).is_some(),
            b'o' => radix.replace(8).is_some(),
            b'd' => radix.replace(10).is_some(),
            b'x' => radix.replace(16).is_some(),
            b'e' => exactness.replace(Exactness::Exact).is_some(),
            b'i' => exactness.replace(Exactness::Inexact).is_some(),
            _ => return None,
        };
        if is_repeated {
            return None;
        }
        text = &text[2..];
    }
    let radix = radix.unwrap_or(default_radix);
    (2..=36).contains(&radix).then_some((text, radix, exactness))
}

fn parse_special(text: &str) -> Option<f64> {
    [("inf.0", f64::INFINITY), ("nan.0", f64::NAN)]
        .into_iter()
        .find_map(|(name, float)| text.eq_ignore_ascii_case(name).then_some(float))
}

fn parse_unsigned(text: &str, radix: u32, exactness: Option<Exactness>) -> Option<Number> {
    let exact = if let Some(integer) = parse_digits(text, radix) {
        Number::Integer(integer.into())
    } else if let Some((above, below)) = text.split_once('/') {
        let below = parse_digits(below, radix).filter(|below| !below.is_zero())?;
        let above = IBig::from(parse_digits(above, radix)?);
        are_reducible(&above, below.as_ibig()).then(|| RBig::from_parts(above, below))?.into()
    } else if radix == 10 {
        return parse_decimal(text, exactness);
    } else {
        return None;
    };
    Some(if exactness == Some(Exactness::Inexact) { exact.to_f64().into() } else { exact })
}

fn parse_digits(text: &str, radix: u32) -> Option<UBig> {
    let fits = text.len() <= MAX_INTEGER_BITS / radix.ilog2() as usize;
    let is_digits = fits && text.chars().all(|character| character.is_digit(radix));
    is_digits.then(|| UBig::from_str_radix(text, radix).ok()).flatten()
}

fn parse_decimal(text: &str, exactness: Option<Exactness>) -> Option<Number> {
    // Rust's syntax for a float is Scheme's, but for words such as `inf`.
    let starts_well = text.starts_with(|first: char| first == '.' || first.is_ascii_digit());
    if !starts_well || !text.contains(['.', 'e', 'E']) {
        return None;
    }
    let float: f64 = text.parse().ok()?;
    if exactness != Some(Exactness::Exact) {
        return Some(Number::Float(float));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i64>().ok()?.checked_sub(fraction.len() as i64)?;
    if exponent.unsigned_abs() > MAX_EXACT_EXPONENT {
        return None;
    }
    let digits = IBig::from(parse_digits(&[whole, fraction].concat(), 10)?);
    let scale = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
    Some(if exponent < 0 {
        RBig::from_parts(digits, scale).into()
    } else {
        Number::Integer(digits * scale)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_in_one_way() {
        let cases = "+5=5 -6/4=-3/2 8/4=2 .001=0.001 1e2=100.0 1E21=1e21 \
            1e20=100000000000000000000.0 \
            .0000001=1e-7 -0.=-0.0 #xFF=255 #e#x-10=-16 #b#i1/10=0.5 #e1.25e1=25/2 #i-0=-0.0 \
            +INF.0=+inf.0 -nan.0=+nan.0 1e999=+inf.0 #x1e2=482";
        for (text, written) in cases.split(' ').filter_map(|case| case.split_once('=')) {
            assert_eq!(Number::parse(text, 10).map(|n| n.to_string()).as_deref(), Some(written));
        }
    }

    #[test]
    fn other_text_is_no_number() {
        let cases = " + - . ... 1+ -1+ 1/0 1/-2 1/2.0 1e e1 1_0 +inf inf.0 +-1 #x#x1 #e+inf.0 \
            #x1.5 #é # 1+2i #e1e99999999999 #e1e-99999999999999999999";
        for text in cases.split(' ') {
            assert_eq!(Number::parse(text, 10), None, "{text}");
        }
    }
}
