//! The engine owns the program's tables and the machine. It reads a program, runs its top-level forms
//! (`top_level.rs`), and serves the machine whenever that stops with an `Event`.

mod check;
mod definitions;
mod host;
mod instruments;
mod options;
mod premises;
#[cfg(test)]
mod purity;
mod requests;
mod session;
mod templates;
mod timing;
mod top_level;

use reduce_runtime::Runtime;
use reduce_runtime::code::Stores;
use reduce_runtime::context::{Context, Dynamic};
use reduce_runtime::gc::Sizing;
use reduce_runtime::platform::process::with_stack;
use reduce_runtime::reducer::Event;
use reduce_runtime::{Fault, FaultKind, Site, Value};

pub use definitions::Outline;
pub use options::{
    Ahead, Backend, Optimise, Options, Promises, Recompute, Strategy, Strictness,
    check_heap_growth, check_max_heap, check_nursery,
};
pub use top_level::{Echo, Input, Narrator, print_length};

use crate::advise::Adviser;
use crate::analyse::{Agenda, Future};
use crate::core::Name;
use crate::error::{ErrorKind, Problem};
use crate::inspector::Inspector;
use crate::link::Linker;
use crate::lower;
use crate::program::{Program, Request};
use crate::read::{Budget, RUST_STACK, Syntax};
use crate::source::{Sources, Span};

/// Something that a view wants to know. Values in it are valid only during the call.
#[derive(Clone, Copy, Debug)]
pub enum Observation<'a> {
    /// This top-level form is about to run.
    Form(Span),
    /// A top-level expression has this value, which is about to be printed.
    Result(Value),
    /// A full collection has added a sample; see `Watch::samples`.
    Sampled,
    /// The rest need `Rules::traced`. This thunk, or the procedure of a promise, was just made.
    Delayed(Value),
    /// This is about to be forced. It may be a value or an indirection already.
    Needed(Value),
    /// The body of a thunk has begun.
    Entered { site: Site, thunk: Value, captured: &'a [Value] },
    /// The body of a thunk has ended, and any update has been made.
    Finished { thunk: Value, value: Value },
    /// The body of a procedure has begun. A rest list is the last operand.
    Called { site: Site, clause: usize, operands: &'a [Value] },
    /// The primitive that this symbol names has returned.
    Applied { name: Value, result: Value, operands: &'a [Value] },
    /// The innermost expression is about to be reduced. `procedure` is what it calls, or else
    /// unspecified: for a primitive, a conditional, a `let` or an assignment.
    Reducing { procedure: Value },
    /// A top-level form has this result, which it is about to return or to name.
    Reached(Value),
}

pub trait Observer {
    /// An error ends the evaluation.
    fn observe(&mut self, engine: &mut Engine, observation: Observation) -> Result<(), Problem>;
}

/// A procedure that the host wrote. Its operands are forced, but not what they hold.
pub type HostProcedure = Box<dyn FnMut(&mut Context, &[Value]) -> reduce_runtime::Outcome>;

pub type WarningHandler = Box<dyn FnMut(&Problem, &Sources)>;

pub struct Engine {
    pub(crate) program: Program,
    pub(crate) machine: Runtime,
    future: Future,
    /// What the compiled code relies on.
    premises: Option<premises::Premises>,
    pub(crate) observer: Option<Box<dyn Observer>>,
    pub(crate) host_procedures: Vec<HostProcedure>,
    /// Takes each warning about a text, before that text runs.
    pub(crate) warn: WarningHandler,
    /// Warns of habits from strict Scheme. There is none once the user has chosen a strategy.
    pub(crate) adviser: Option<Adviser>,
    /// The limit that is in force, whether or not it was chosen.
    pub(crate) max_heap: usize,
    options: Options,
    /// The first program fixes the rules.
    has_started: bool,
    /// The forms of files that `load` is running, each until it starts.
    loaded: Vec<Option<Result<Syntax, Problem>>>,
    templates: templates::Templates,
    definitions: definitions::Definitions,
    /// Where procedures were written whose names have since been defined again.
    superseded: Vec<(Span, Name)>,
    current: CurrentForm,
    /// Whether each top-level result becomes the prompt's `it`.
    pub(crate) names_results: bool,
}

/// The top-level form that is running.
struct CurrentForm {
    span: Span,
    /// How many continuations had been captured when it began.
    captures: u64,
    /// How many sites there were when it began. The code of any later site is this form's own.
    earlier_sites: usize,
}

impl Engine {
    pub fn new(options: Options) -> Result<Engine, Problem> {
        options.check().map_err(|message| Problem::new(ErrorKind::Limit, message))?;
        let (machine, max_heap) = new_machine(&options)?;
        let budget = Budget::new(max_heap, machine.interrupt.clone());
        let mut program = Program::new(options.rules(None));
        program.files.budget = budget;
        Ok(Engine {
            program,
            machine,
            future: Future::default(),
            premises: None,
            observer: None,
            host_procedures: Vec::new(),
            warn: Box::new(|_, _| {}),
            adviser: options.strategy.is_none().then(Adviser::default),
            max_heap,
            options,
            has_started: false,
            loaded: Vec::new(),
            templates: templates::Templates::default(),
            definitions: definitions::Definitions::default(),
            superseded: Vec::new(),
            current: CurrentForm { span: Span::HIDDEN, captures: 0, earlier_sites: 0 },
            names_results: false,
        })
    }

    pub(crate) fn inspector(&self) -> Inspector<'_> {
        Inspector { program: &self.program, machine: &self.machine, future: &self.future }
    }

    /// The name of the procedure at `site`, if it is one of the library's that can print.
    pub(crate) fn printer_at(&mut self, site: Site) -> Option<Name> {
        let name = self.program.library_name(site)?;
        self.program.effects_of(&name).writes.contains(Stores::PORTS).then_some(name)
    }

    pub(crate) fn linker(&mut self) -> Linker<'_> {
        self.parts().1
    }

    fn parts(&mut self) -> (&mut Future, Linker<'_>) {
        (&mut self.future, Linker { program: &mut self.program, machine: &mut self.machine })
    }

    pub(crate) fn explain(&self, fault: &Fault) -> Problem {
        Problem::of_fault(&self.machine.context, fault)
    }

    /// Runs `job` with room on the Rust stack, and flushes the program's output after it.
    pub(crate) fn with_room<T>(
        &mut self,
        job: impl FnOnce(&mut Engine) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let result = with_stack(*RUST_STACK, || job(self)).unwrap_or_else(|error| {
            let message = format!("cannot take {} MiB for a stack: {error}", *RUST_STACK >> 20);
            Err(Problem::new(ErrorKind::Limit, message).help("see `ulimit -d` and `ulimit -v`"))
        });
        self.flush_after(
            result.inspect_err(|problem| self.program.files.budget.acknowledge(problem)),
        )
    }

    /// Calls `procedure`. The result may be a thunk, and is valid until the machine next runs.
    pub(crate) fn apply(&mut self, procedure: Value, operands: &[Value]) -> Result<Value, Problem> {
        self.program.check()?;
        self.machine.start(procedure, operands);
        loop {
            match self.machine.run() {
                Event::Done(value) => return Ok(value),
                Event::Compile(site, clause) => self.compile(site, clause)?,
                Event::Request(number, operands) => {
                    self.answer(Request::numbered(number), &operands)?
                }
                Event::Fault(fault) => self.raise(&fault)?,
                Event::Piles => self.permit_evaluation_ahead(),
                Event::SecondReader => self.split_stream(),
                Event::Lingering => self.learn_more_of_form(),
                Event::Sampled => self.observe(Observation::Sampled)?,
            }
        }
    }

    /// Compiles a clause that has no body yet, or whose body has been invalidated.
    pub(crate) fn compile(&mut self, site: Site, clause: u32) -> Result<(), Problem> {
        let (future, linker) = self.parts();
        let walkers = lower::compile(linker, future, site, clause)?;
        walkers.into_iter().for_each(|walker| future.note_walker(walker));
        if let Some(map) = self.machine.perf_map() {
            let name = match self.program.is_library_code(site) {
                true => self.program.public_name(site),
                false => self.program.code_name(site),
            };
            map.names.insert(site, format!("{name} ({})", self.program.code_place(site)));
        }
        Ok(())
    }

    fn begin_form(&mut self, span: Span, agenda: Agenda) {
        let (captures, earlier_sites) = (self.machine.captures(), self.program.sites.len());
        self.current = CurrentForm { span, captures, earlier_sites };
        self.future.begin_form(agenda);
        self.machine.begin_form();
        self.machine.end_walks();
        // Code that is not known yet may redefine what no fence protects, such as `+`.
        if self.future.is_open() {
            self.machine.calm();
        }
    }

    fn observe(&mut self, observation: Observation) -> Result<(), Problem> {
        let Some(mut observer) = self.observer.take() else { return Ok(()) };
        let result = observer.observe(self, observation);
        self.observer = Some(observer);
        result
    }

    fn has_handler(&self) -> bool {
        self.machine.context.dynamic(Dynamic::Handlers) != Value::NIL
    }

    /// Gives `fault` to the program's handler, or else ends the evaluation with it.
    fn raise(&mut self, fault: &Fault) -> Result<(), Problem> {
        if !(fault.can_be_handled() && self.has_handler()) {
            return Err(self.failure(fault));
        }
        let mut irritants = fault.irritants.clone();
        let unbound = match fault.kind {
            FaultKind::Unbound(root) => {
                self.program.globals.at(root).map(|entry| entry.global.name.clone())
            }
            _ => None,
        };
        let kind = match fault.kind {
            FaultKind::File => "file",
            FaultKind::Read => "read",
            _ => "error",
        };
        let procedure = self.linker().built_in("%raise-fault");
        let heap = &mut self.machine.context.heap;
        irritants.extend(unbound.map(|name| Value::symbol(heap.symbols.intern(&name))));
        let kind = Value::symbol(heap.symbols.intern(kind));
        let message = heap.make_string(&fault.message).unwrap_or(Value::FALSE);
        let irritants = heap.make_list(&irritants);
        self.machine.call(procedure, &[kind, message, irritants]);
        Ok(())
    }
}

/// Where addresses are scarce, a limit that nobody chose is lowered until it fits. Returns that too.
fn new_machine(options: &Options) -> Result<(Runtime, usize), Problem> {
    const MIN_FITTED: usize = 4 << 20;
    let mut settings = options.settings();
    let can_lower = |bytes: usize| {
        let holds_nursery =
            options.nursery.is_none_or(|size| size <= Sizing::max_nursery(bytes - bytes / 4));
        options.max_heap.is_none() && bytes > MIN_FITTED && holds_nursery
    };
    loop {
        match Runtime::new(settings) {
            Ok(machine) => return Ok((machine, settings.max_bytes)),
            Err(_) if can_lower(settings.max_bytes) => settings.max_bytes -= settings.max_bytes / 4,
            Err(error) => {
                let message = format!("cannot set up the heap: {error}");
                return Err(Problem::new(ErrorKind::Limit, message).help(
                    "it takes 650 MiB of addresses and eight times `--max-heap`, which `ulimit -v` must allow, and at least 20 MiB of memory, which `ulimit -d` must",
                ));
            }
        }
    }
}
