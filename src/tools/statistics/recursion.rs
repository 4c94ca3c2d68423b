//! A deep recursion in the program's own words.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use reduce_runtime::code::Place;
use reduce_runtime::inspect::Recursion;

use super::causes::span_of;
use crate::advise::{procedure_around, with_callers};
use crate::inspector::Inspector;
use crate::source::Span;
use crate::tools::words::{self, named};

/// Where most of the calls of a recursion wait.
pub struct DeepCall {
    /// For a recursion in the library, this is the program's call that it lies under.
    pub span: Span,
    pub is_in_library: bool,
    pub depth: usize,
}

impl DeepCall {
    pub fn of(inspector: Inspector, recursion: &Recursion) -> DeepCall {
        let mut depths = BTreeMap::<Span, usize>::new();
        for &(place, depth) in recursion.calls.iter().filter(|call| call.0 != Place::default()) {
            with_callers(inspector, place)
                .for_each(|span| *depths.entry(span).or_default() += depth);
        }
        let own = depths.into_iter().filter(|(span, _)| span.is_visible());
        match own.max_by_key(|&(span, depth)| (depth, Reverse(span))) {
            Some((span, depth)) => DeepCall { span, is_in_library: false, depth },
            None => DeepCall {
                span: recursion.caller.map_or(Span::HIDDEN, |place| span_of(inspector, place)),
                is_in_library: true,
                depth: recursion.depth(),
            },
        }
    }

    /// As in "recursion of `sum` at `(sum (- n 1))` (a.scm:1:2)".
    pub fn words(&self, inspector: Inspector) -> String {
        match (words::cited(inspector, self.span), procedure_around(inspector, self.span)) {
            (None, _) => "recursion in built-in code".into(),
            (Some(call), _) if self.is_in_library => {
                format!("recursion inside the built-in call {call}")
            }
            (Some(call), Some(owner)) => format!("recursion of {} at {call}", named(owner)),
            (Some(call), None) => format!("recursion at {call}"),
        }
    }
}
