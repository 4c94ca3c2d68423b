//! Walking a lazy list from Rust, holding nothing that has been passed.

use std::iter::FusedIterator;

use reduce_runtime::Value as Word;

use super::{Engine, Error, Value};

/// The iterator of [`Engine::elements`]. It ends after an error.
#[derive(Debug)]
pub struct Elements<'a> {
    engine: &'a mut Engine,
    /// The library procedure that gives the next pair, and its operand. The call is made only by
    /// `next`, so the rest of the list is not forced early.
    step: Option<(&'static str, Value)>,
}

impl Elements<'_> {
    pub(super) fn new(engine: &mut Engine, list: Value) -> Elements<'_> {
        Elements { engine, step: Some(("%host-list", list)) }
    }

    /// The engine, for work on one element before the next is taken.
    pub fn engine(&mut self) -> &mut Engine {
        self.engine
    }
}

impl Iterator for Elements<'_> {
    type Item = Result<Value, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let (advance, from) = self.step.take()?;
        let found = self.engine.enter(|inner| {
            let operand = from.word(&mut inner.machine.context)?;
            drop(from);
            let pair = inner.call_library(advance, &[operand])?;
            if pair == Word::NIL {
                return Ok(None);
            }
            let held = Value::lend(&mut inner.machine.context.heap, pair);
            let first = inner.call_library("%host-first", &[pair])?;
            self.step = Some(("%host-rest", held));
            Ok(Some(Value::lend(&mut inner.machine.context.heap, first)))
        });
        if found.is_err() {
            self.step = None;
        }
        found.transpose()
    }
}

impl FusedIterator for Elements<'_> {}
