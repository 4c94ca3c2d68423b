//! The public Rust API. No heap pointer reaches the host: see `value.rs`.

mod elements;
mod error;
mod handles;
mod value;

use std::fmt;
use std::io::{BufRead, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub use elements::Elements;
pub use error::Error;
pub use handles::{Capture, Interrupter, Statistics};
use reduce_runtime::context::Context;
use reduce_runtime::{Fault, FaultKind, Value as Word};
pub use value::Value;

use crate::analyse::Openness;
use crate::engine::{self, Echo, Input, Options};
use crate::error::{ErrorKind, Problem};
use crate::source::Sources;

/// One Scheme environment, with a heap of its own. It stays on the thread that made it.
///
/// It behaves as the prompt does: definitions last, and outlive errors. It is not a sandbox, for
/// a program can use the process's files and read its environment.
pub struct Engine {
    inner: engine::Engine,
}

impl Engine {
    /// The options alone choose the rules of evaluation; a `#lang` line or an `import` does not.
    ///
    /// # Errors
    /// If [`Options::max_heap`] is under 1 MiB or over 1 TiB, or its addresses cannot be reserved.
    pub fn new(options: Options) -> Result<Engine, Error> {
        let mut inner = engine::Engine::new(options)
            .map_err(|problem| Error::new(&problem, &Sources::default()))?;
        inner.fix_rules(None);
        inner.adviser.iter_mut().for_each(|adviser| adviser.is_unheard = true);
        // The host's procedures may have state, and nothing in the program's text would show it.
        inner.expect_host();
        Ok(Engine { inner })
    }

    /// Runs the forms of `text` in order, and returns the value of the last. Values are not
    /// printed, and errors call the source `text`.
    pub fn eval(&mut self, text: &str) -> Result<Value, Error> {
        self.run(Input::Text("text".into(), text.into()))
    }

    /// As [`eval`](Engine::eval), for a file. `load` and `include` in it are relative to it.
    pub fn eval_file(&mut self, path: impl AsRef<Path>) -> Result<Value, Error> {
        self.run(Input::File(path.as_ref().into()))
    }

    /// Applies a procedure, and forces its result.
    ///
    /// ```
    /// # let mut engine = reduce::Engine::new(reduce::Options::default())?;
    /// let square = engine.eval("(lambda (x) (* x x))")?;
    /// assert_eq!(engine.call(&square, &[12.into()])?.as_i64(), Some(144));
    /// # Ok::<(), reduce::Error>(())
    /// ```
    pub fn call(&mut self, procedure: &Value, operands: &[Value]) -> Result<Value, Error> {
        self.enter(|inner| {
            let context = &mut inner.machine.context;
            let words = [procedure.word(context)?, Value::word_of_list(context, operands)?];
            let result = inner.call_library("%host-call", &words)?;
            Ok(Value::lend(&mut inner.machine.context.heap, result))
        })
    }

    /// Defines a global variable, or defines it again.
    pub fn define(&mut self, name: &str, value: &Value) -> Result<(), Error> {
        self.enter(|inner| {
            let word = value.word(&mut inner.machine.context)?;
            inner.define_global(name, word)
        })
    }

    /// Defines a primitive procedure, written in Rust.
    ///
    /// Its operands are forced, from the left; what they contain is not. An error that it returns
    /// is raised in the program, which can catch it. It is never run ahead of need, so it may have
    /// effects.
    ///
    /// ```
    /// # let mut engine = reduce::Engine::new(reduce::Options::default())?;
    /// engine.define_primitive("shout", |operands| {
    ///     let [text] = operands else { return Err("expected one operand".into()) };
    ///     Ok(text.as_str().ok_or("expected a string")?.to_uppercase().into())
    /// })?;
    /// assert_eq!(engine.eval("(shout \"hey\")")?.as_str(), Some("HEY"));
    /// # Ok::<(), reduce::Error>(())
    /// ```
    pub fn define_primitive<F>(&mut self, name: &str, mut primitive: F) -> Result<(), Error>
    where
        F: FnMut(&[Value]) -> Result<Value, Box<dyn std::error::Error>> + 'static,
    {
        let who = name.to_owned();
        let procedure = move |context: &mut Context, words: &[Word]| {
            let fault = |kind, message| Fault::new(kind, format!("{who}: {message}"), &[]);
            let operands =
                Vec::from_iter(words.iter().map(|&word| Value::lend(&mut context.heap, word)));
            let result = primitive(&operands).map(|value| value.word(context));
            drop(operands);
            let word = result.map_err(|error| fault(FaultKind::Error, error.to_string()))?;
            word.map_err(|problem| match problem.kind {
                ErrorKind::Limit => fault(FaultKind::SizeLimit, problem.message),
                _ => fault(FaultKind::Error, problem.message),
            })
        };
        self.enter(|inner| inner.define_host_procedure(name, Box::new(procedure)))
    }

    /// Walks a list, a stream, or a list of the program's own pairs, forcing each element as it is
    /// asked for. The walk takes constant space unless a clone of `list`, or the program, keeps
    /// the head.
    ///
    /// ```
    /// # let mut engine = reduce::Engine::new(reduce::Options::default())?;
    /// let squares = engine.eval("(let from ((n 1)) (cons (* n n) (from (+ n 1))))")?;
    /// let hundredth = engine.elements(squares).nth(99).expect("the list has no end")?;
    /// assert_eq!(hundredth.as_i64(), Some(10_000));
    /// # Ok::<(), reduce::Error>(())
    /// ```
    pub fn elements(&mut self, list: Value) -> Elements<'_> {
        Elements::new(self, list)
    }

    /// `value` as the prompt prints it, with a lazy list cut off after `length` elements.
    ///
    /// ```
    /// # let mut engine = reduce::Engine::new(reduce::Options::default())?;
    /// let numbers = engine.eval("(let from ((n 1)) (cons n (from (+ n 1))))")?;
    /// assert_eq!(engine.show(&numbers, 3)?, "(1 2 3 ...)");
    /// # Ok::<(), reduce::Error>(())
    /// ```
    pub fn show(&mut self, value: &Value, length: usize) -> Result<String, Error> {
        self.enter(|inner| {
            let operands = [value.word(&mut inner.machine.context)?, engine::print_length(length)];
            let text = inner.call_library("%host-text", &operands)?;
            Ok(inner.machine.context.heap.string(text).unwrap_or_default().iter().collect())
        })
    }

    /// Replaces the process's standard input as what the program reads.
    pub fn set_input(&mut self, reader: impl BufRead + 'static) {
        self.inner.machine.context.ports.set_input(Box::new(reader));
    }

    /// Replaces the process's standard output; see [`Capture`]. The writer is flushed at the end of
    /// each evaluation.
    pub fn set_output(&mut self, writer: impl Write + 'static) {
        self.inner.machine.context.ports.set_output(Box::new(writer));
    }

    /// Replaces the process's standard error as the program's `current-error-port`.
    pub fn set_error_output(&mut self, writer: impl Write + 'static) {
        self.inner.machine.context.ports.set_error(Box::new(writer));
    }

    /// Calls `handler` with each warning about a source, such as a guess at its encoding, or a habit
    /// that goes wrong by need when no strategy was chosen. Without this, warnings are dropped.
    pub fn on_warning(&mut self, mut handler: impl FnMut(&str) + 'static) {
        self.inner.adviser.iter_mut().for_each(|adviser| adviser.is_unheard = false);
        self.inner.warn = Box::new(move |warning, sources| {
            handler(&crate::diagnostic::summary(warning, sources))
        });
    }

    /// A handle that can stop this engine.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(Arc::clone(&self.inner.machine.interrupt))
    }

    /// What the engine has allocated and collected so far.
    pub fn statistics(&self) -> Statistics {
        Statistics::of(&self.inner.machine)
    }

    fn run(&mut self, input: Input) -> Result<Value, Error> {
        self.enter(|inner| {
            let last = inner.run_program(vec![input], Openness::Prompt, Echo::Off)?;
            Ok(Value::lend(&mut inner.machine.context.heap, last))
        })
    }

    /// Everything that runs Scheme goes through here.
    fn enter<T>(
        &mut self,
        job: impl FnOnce(&mut engine::Engine) -> Result<T, Problem>,
    ) -> Result<T, Error> {
        let inner = &mut self.inner;
        // Check for an interrupt first, since a short evaluation may end before the machine polls.
        let result = if inner.machine.interrupt.swap(false, Ordering::Relaxed) {
            Err(Problem::new(ErrorKind::Interrupted, "interrupted"))
        } else {
            inner.with_room(job)
        };
        result.map_err(|mut problem| {
            crate::tools::recover(inner, &mut problem);
            Error::new(&problem, &inner.program.files.sources)
        })
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Engine").finish_non_exhaustive()
    }
}
