//! What running code asks of the engine: definitions, `eval`, `load` and the host's procedures.

use reduce_runtime::{Fault, FaultKind, Value};

use super::top_level::{LOAD_LIMIT, too_many_loads};
use super::{CurrentForm, Engine, Observation};
use crate::advise;
use crate::core::{Form, Global};
use crate::datum;
use crate::error::{ErrorKind, Problem};
use crate::program::{Code, Program, Request};
use crate::read::Syntax;

/// An index or a count that the compiler or the library gave as an operand.
fn number(operand: Value) -> usize {
    operand.as_fixnum().unwrap_or_default() as usize
}

impl Engine {
    pub(super) fn answer(&mut self, request: Request, operands: &[Value]) -> Result<(), Problem> {
        let first = operands[0];
        let answer = match request {
            Request::Define => Ok(self.finish_definition(number(first), operands[1])),
            Request::Expand => datum::to_syntax(first, &mut self.machine.context.heap)
                .and_then(|form| self.expand(&form, operands[1].as_fixnum())),
            Request::ReadSource => self.read_source(first, number(operands[1])),
            Request::ExpandForm => self.expand_loaded(number(first)),
            Request::IsProgramPair => Ok(Value::boolean(self.is_program_pair(first))),
            Request::Meter => Ok(self.meter_as_value()),
            Request::TimingReport => Ok(self.timing_report(first, operands[1])),
            Request::LiveBytes => Ok(Value::fixnum(self.machine.live_bytes() as i64)),
            Request::StackDepth => {
                Ok(Value::fixnum(self.machine.frames().backtrace().count() as i64))
            }
            Request::ProgramGlobal => Ok(self.value_named(first)),
            Request::Host => return self.call_host(number(first), operands[1]),
            Request::Delayed
            | Request::Needed
            | Request::Entered
            | Request::Finished
            | Request::Called
            | Request::Applied
            | Request::Spread
            | Request::Reducing
            | Request::Reached => self.trace(request, operands).map(|()| Value::UNSPECIFIED),
        };
        match answer {
            Ok(value) => self.machine.answer(value),
            Err(problem) if problem.kind == ErrorKind::Program && self.has_handler() => {
                let kind =
                    if request == Request::ReadSource { FaultKind::File } else { FaultKind::Error };
                self.raise(&Fault::new(kind, problem.message, &[]))?;
            }
            Err(problem) => {
                return Err(advise::locate(self.inspector(), problem, self.current.span));
            }
        }
        Ok(())
    }

    /// Passes a step of a trace on to the observer.
    fn trace(&mut self, request: Request, operands: &[Value]) -> Result<(), Problem> {
        let site = |operand: Value| self.program.sites[number(operand)].site;
        let spread: Vec<Value>;
        let observation = match (request, operands) {
            (Request::Delayed, &[thunk]) => Observation::Delayed(thunk),
            (Request::Needed, &[value]) => Observation::Needed(value),
            (Request::Entered, &[code, thunk, ref captured @ ..]) => {
                Observation::Entered { site: site(code), thunk, captured }
            }
            (Request::Finished, &[thunk, value]) => {
                self.machine.update_early(thunk, value);
                Observation::Finished { thunk, value }
            }
            (Request::Called, &[code, clause, _procedure, ref operands @ ..]) => {
                Observation::Called { site: site(code), clause: number(clause), operands }
            }
            (Request::Applied, &[name, result, ref operands @ ..]) => {
                Observation::Applied { name, result, operands }
            }
            (Request::Spread, &[name, result, list]) => {
                spread = self.machine.context.heap.elements(list).collect();
                Observation::Applied { name, result, operands: &spread }
            }
            (Request::Reducing, &[procedure, ..]) => Observation::Reducing { procedure },
            (Request::Reached, &[value]) => Observation::Reached(value),
            _ => unreachable!("`lower::trace` makes no such request"),
        };
        self.observe(observation)
    }

    fn value_named(&mut self, symbol: Value) -> Value {
        let symbols = &self.machine.context.heap.symbols;
        let global =
            Global::of_program(symbol.as_symbol().map_or("", |symbol| symbols.name(symbol)));
        self.linker().value_of(&global)
    }

    /// Answers `Request::Define`, from the code of the top-level form at `site`.
    fn finish_definition(&mut self, site: usize, value: Value) -> Value {
        let info = self.program.sites[site].clone();
        let Code::TopLevel(form) = &info.code else { unreachable!("only a form defines") };
        let Form::Define(global, _) = &form.form else { unreachable!("the form is a definition") };
        // A continuation that was captured inside the definition can finish it again. There may be
        // one if any has been captured since the definition began.
        let CurrentForm { captures, earlier_sites, .. } = self.current;
        if site < earlier_sites || self.machine.captures() != captures {
            let (future, mut linker) = self.parts();
            future.make_variable(&mut linker, global);
        }
        self.define(global, value, form.defines_from_itself());
        Value::UNSPECIFIED
    }

    pub(super) fn define(&mut self, global: &Global, value: Value, is_from_itself: bool) {
        let (future, mut linker) = self.parts();
        future.define(&mut linker, global, value);
        linker.entry(global).is_defined_from_itself = is_from_itself;
    }

    /// A list of calls that run `form`, each a list of a procedure and its operands.
    fn expand(&mut self, form: &Syntax, environment: Option<i64>) -> Result<Value, Problem> {
        let Program { expander, files, .. } = &mut self.program;
        let forms = match environment {
            Some(number) => expander.in_environment(number, form, files)?,
            None => expander.top_level(form, files)?,
        };
        let calls = match self.shared_call(&forms)? {
            Some(call) => vec![call],
            None => {
                for form in &forms {
                    self.learn(form);
                    self.note_surprise(form);
                }
                forms.iter().map(|form| vec![self.linker().top_level_procedure(form)]).collect()
            }
        };
        self.program.check()?;
        let heap = &mut self.machine.context.heap;
        let calls: Vec<Value> = calls.iter().map(|call| heap.make_list(call)).collect();
        Ok(heap.make_list(&calls))
    }

    /// A form of a file starts only once, as a top-level form does. So a continuation that re-enters
    /// an earlier form does the same whether or not `literal_load` spliced the file in.
    fn expand_loaded(&mut self, index: usize) -> Result<Value, Problem> {
        let Some(form) = self.loaded[index].clone() else { return Ok(Value::NIL) };
        let calls = self.expand(&form?, None)?;
        self.loaded[index] = None;
        Ok(calls)
    }

    fn read_source(&mut self, path: Value, depth: usize) -> Result<Value, Problem> {
        if depth > LOAD_LIMIT {
            return Err(too_many_loads());
        }
        let Some(path) = self.machine.context.heap.string(path).map(String::from_iter) else {
            let found = reduce_runtime::describe(&self.machine.context, path);
            return Err(Problem::new(
                ErrorKind::Program,
                format!("load: expected a file name, got {found}"),
            ));
        };
        let from = advise::innermost_place(self.inspector()).unwrap_or(self.current.span);
        let reading = self.program.files.read_loaded(&path, from)?;
        self.pass_on_warnings();
        let first = self.loaded.len();
        let forms = reading.forms.into_iter().map(Ok).chain(reading.problem.map(Err));
        self.loaded.extend(forms.map(Some));
        let numbers: Vec<Value> =
            (first..self.loaded.len()).map(|each| Value::fixnum(each as i64)).collect();
        Ok(self.machine.context.heap.make_list(&numbers))
    }

    /// Whether `procedure` is written inside the program's own `cons`.
    pub(super) fn is_program_pair(&mut self, procedure: Value) -> bool {
        let cons = Global::of_program("cons");
        if self.machine.apply_pair.is_none() {
            return false;
        }
        let cons = self.linker().value_of(&cons);
        let span = |value| {
            Some(self.program.sites[self.machine.context.heap.site_of(value)?.index()].span)
        };
        span(cons).zip(span(procedure)).is_some_and(|(outer, inner)| {
            outer.is_visible()
                && outer.source == inner.source
                && outer.start < inner.start
                && inner.end <= outer.end
        })
    }

    fn call_host(&mut self, index: usize, list: Value) -> Result<(), Problem> {
        let operands: Vec<Value> = self.machine.context.heap.elements(list).collect();
        match self.host_procedures[index](&mut self.machine.context, &operands) {
            Ok(value) => self.machine.answer(value),
            Err(fault) => self.raise(&fault)?,
        }
        Ok(())
    }
}
