//! The engine: it reads a program, runs its forms on the machine, and answers the machine's
//! requests.

mod closing;
mod definitions;
mod explain;
mod horizon;
mod host;
mod options;
mod program;
#[cfg(test)]
mod purity;
mod releases;
mod requests;
mod sealing;
mod session;
mod shapes;
mod timing;
mod waiting;

use reduce_runtime::platform::process::with_stack;
use reduce_runtime::reducer::{Event, Machine};
use reduce_runtime::{Fault, FaultKind, Site, Value};

pub use explain::{DEEP_RECURSION, nearest};
pub use options::{Ahead, Backend, Optimise, Options, Strategy, Strictness, check_max_heap};
pub use program::{Echo, Input, Narrator, print_length};

use crate::advise::Adviser;
use crate::core::Name;

use crate::error::{ErrorKind, Problem};
use crate::lower;
use crate::read::{Budget, RUST_STACK, Syntax};
use crate::source::{Sources, Span};
use crate::world::{Request, World};
use horizon::Agenda;
use sealing::Sealing;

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
    fn observe(&mut self, world: &mut World, observation: Observation) -> Result<(), Problem>;
}

/// A procedure that the host wrote. Its operands are forced, but not what they hold.
pub type HostProcedure = Box<dyn FnMut(&mut World, &[Value]) -> reduce_runtime::Outcome>;

pub type WarningHandler = Box<dyn FnMut(&Problem, &Sources)>;

pub struct Engine {
    pub(crate) world: World,
    pub(crate) observer: Option<Box<dyn Observer>>,
    pub(crate) host_procedures: Vec<HostProcedure>,
    /// Takes each warning about a text, before that text runs.
    pub(crate) warn: WarningHandler,
    /// It is there only while nobody has chosen the strategy.
    pub(crate) adviser: Option<Adviser>,
    /// The limit that is in force, whether or not it was chosen.
    pub(crate) max_heap: usize,
    options: Options,
    /// The first program fixes the rules.
    has_started: bool,
    /// The forms of files that `load` is running.
    loaded: Vec<Result<Syntax, Problem>>,
    shapes: shapes::Shapes,
    definitions: definitions::Definitions,
    /// Where procedures were written whose names have since been defined again.
    superseded: Vec<(Span, Name)>,
    current: CurrentForm,
    /// Whether the data that a mutator can reach have been told from the rest.
    has_separated: bool,
    /// The bytes that had been allocated at the last search for a way to `eval`.
    searched_at: u64,
}

/// The top-level form that is running.
struct CurrentForm {
    span: Span,
    /// How many continuations had been captured when it began.
    captures: u64,
    agenda: Agenda,
    sealing: Sealing,
}

impl Engine {
    pub fn new(options: Options) -> Result<Engine, Problem> {
        let checked = options.max_heap.map_or(Ok(()), check_max_heap);
        checked.map_err(|message| Problem::new(ErrorKind::Limit, message))?;
        let (machine, max_heap) = new_machine(&options)?;
        let budget = Budget::new(max_heap, machine.interrupt.clone());
        let mut world = World::new(machine, options.rules(None));
        world.files.budget = budget;
        Ok(Engine {
            world,
            observer: None,
            host_procedures: Vec::new(),
            warn: Box::new(|_, _| {}),
            adviser: options.strategy.is_none().then(Adviser::default),
            max_heap,
            options,
            has_started: false,
            loaded: Vec::new(),
            shapes: shapes::Shapes::default(),
            definitions: definitions::Definitions::default(),
            superseded: Vec::new(),
            current: CurrentForm {
                span: Span::HIDDEN,
                captures: 0,
                agenda: Agenda::default(),
                sealing: Sealing::NotNow,
            },
            has_separated: false,
            searched_at: 0,
        })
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
        self.flush_after(result.inspect_err(|problem| self.world.files.budget.acknowledge(problem)))
    }

    /// Calls `procedure`. The result may be a thunk, and is valid until the machine next runs.
    pub(crate) fn apply(&mut self, procedure: Value, operands: &[Value]) -> Result<Value, Problem> {
        self.world.problem.take().map_or(Ok(()), Err)?;
        self.world.machine.start(procedure, operands);
        loop {
            match self.world.machine.run() {
                Event::Done(value) => return Ok(value),
                Event::Compile(site, clause) => self.compile(site, clause)?,
                Event::Request(number, operands) => {
                    self.answer(Request::numbered(number), &operands)?
                }
                Event::Fault(fault) => self.raise(&fault)?,
                Event::Piles => {
                    let permit = self.permit();
                    self.world.machine.permit(permit);
                }
                Event::Lingering => {
                    self.seal_if_possible();
                    self.separate_allocations();
                }
                Event::Sampled => self.observe(Observation::Sampled)?,
            }
        }
    }

    /// The clause must have no body.
    pub(crate) fn compile(&mut self, site: Site, clause: u32) -> Result<(), Problem> {
        lower::compile(&mut self.world, site, clause)?;
        self.world.name_for_perf(site);
        Ok(())
    }

    fn begin_form(&mut self, span: Span, agenda: Agenda) {
        let captures = self.world.machine.captures();
        self.current = CurrentForm { span, captures, agenda, sealing: Sealing::Possible };
        self.world.begin_form();
    }

    fn observe(&mut self, observation: Observation) -> Result<(), Problem> {
        self.observer
            .as_mut()
            .map_or(Ok(()), |observer| observer.observe(&mut self.world, observation))
    }

    fn has_handler(&self) -> bool {
        self.world.machine.context.dynamic(reduce_runtime::context::Dynamic::Handlers) != Value::NIL
    }

    /// Gives `fault` to the program's handler, or else ends the evaluation with it.
    fn raise(&mut self, fault: &Fault) -> Result<(), Problem> {
        if !(fault.can_be_handled() && self.has_handler()) {
            return Err(self.failure(fault));
        }
        let mut irritants = fault.irritants.clone();
        let unbound = match fault.kind {
            FaultKind::Unbound(root) => {
                self.world.globals.at(root).map(|entry| entry.global.name.clone())
            }
            _ => None,
        };
        let kind = match fault.kind {
            FaultKind::File => "file",
            FaultKind::Read => "read",
            _ => "error",
        };
        let procedure = self.world.built_in("%raise-fault");
        let heap = self.world.heap();
        irritants.extend(unbound.map(|name| Value::symbol(heap.symbols.intern(&name))));
        let kind = Value::symbol(heap.symbols.intern(kind));
        let message = heap.make_string(&fault.message).unwrap_or(Value::FALSE);
        let irritants = heap.make_list(&irritants);
        self.world.machine.call(procedure, &[kind, message, irritants]);
        Ok(())
    }
}

/// Where addresses are scarce, a limit that nobody chose is lowered until it fits. Returns that too.
fn new_machine(options: &Options) -> Result<(Box<Machine>, usize), Problem> {
    const MIN_FITTED: usize = 4 << 20;
    let mut settings = options.settings();
    loop {
        match reduce_runtime::machine(settings) {
            Ok(machine) => return Ok((machine, settings.max_bytes)),
            Err(_) if options.max_heap.is_none() && settings.max_bytes > MIN_FITTED => {
                settings.max_bytes -= settings.max_bytes / 4
            }
            Err(error) => {
                let message = format!("cannot set up the heap: {error}");
                return Err(Problem::new(ErrorKind::Limit, message).help(
                    "it takes 650 MiB of addresses and eight times `--max-heap`, which `ulimit -v` must allow, and at least 20 MiB of memory, which `ulimit -d` must",
                ));
            }
        }
    }
}
