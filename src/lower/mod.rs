//! The baseline compiler: the core language to the reducer's instructions.
//!
//! Each clause of a procedure, and each delayed expression, is compiled when it first runs. By then
//! the globals have values, so most calls are direct. `reduce --show-code NAME` prints the result.

mod binding;
mod body;
mod builder;
mod built_in;
mod call;
mod cheap;
mod expression;
mod operand;
mod private;
mod promise;
mod stale;
mod trace;
mod unknown;

use reduce_runtime::code::{
    Fence, Label, MAX_REGISTERS, Operand, Operation, Place, Register, Stores,
};
use reduce_runtime::{Site, Value};
use rustc_hash::FxHashMap;

use crate::analyse::{Future, Lookup, Walker};
use crate::core::{Lambda, Variable};
use crate::error::{ErrorKind, Problem};
use crate::link::Linker;
use crate::program::{Binding, Hazard, Origin, PlaceInfo, Program, Rules};
use crate::source::Span;
use builder::Builder;
use cheap::CheapOperand;

/// Compiles a clause of `site` and gives it to the machine. Returns `Lookup::walkers`.
pub fn compile(
    mut linker: Linker,
    future: &Future,
    site: Site,
    clause: u32,
) -> Result<Vec<Walker>, Problem> {
    let info = linker.program.sites[site.index()].clone();
    let mut lowering = Lowering {
        lookup: Lookup::new(linker.reborrow(), future, site),
        code: Builder::default(),
        site,
        origin: info.origin.clone(),
        variables: FxHashMap::default(),
        place: PlaceInfo { span: info.span, ..PlaceInfo::HIDDEN },
        inlining: Vec::new(),
        cheap: None,
        cursor: trace::Cursor::default(),
    };
    lowering.body(&info, clause as usize);
    let forced_first = lowering.forced_prefixes(&info, clause as usize);
    let ((instructions, registers), walkers) = (lowering.code.finish(), lowering.lookup.walkers);
    if registers > MAX_REGISTERS {
        let message = format!(
            "this needs more than the limit of {MAX_REGISTERS} operands and variables at once"
        );
        linker.program.report(Problem::new(ErrorKind::Limit, message).label(info.span, ""));
    }
    linker.program.check()?;
    linker.machine.install(site, clause, instructions, forced_first).map_err(|flaw| {
        Problem::new(ErrorKind::Limit, format!("the compiler made code that cannot run: {flaw}"))
            .label(info.span, "")
    })?;
    Ok(walkers)
}

/// What the surrounding code wants of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    /// The result as it is, which may be a thunk.
    Evaluate,
    /// The value, forced.
    Force,
    /// A jump to this label if the value is false.
    Test(Label),
    /// A return of the result.
    Tail,
}

impl Goal {
    /// The `Tail` of a thunk does not count, although the thunk's update will force the result. If
    /// the body forced it, a chain of thunks that each return the next would take stack.
    fn is_forced(self) -> bool {
        matches!(self, Goal::Force | Goal::Test(_))
    }
}

/// The compilation of one body. Each file of this folder adds the methods for one kind of form.
struct Lowering<'a> {
    lookup: Lookup<'a>,
    code: Builder,
    site: Site,
    /// Whose source is being emitted: that of `site`, or of an inlined procedure.
    origin: Origin,
    /// Each variable's value, box or placeholder. An entry stays after its scope ends, unread.
    variables: FxHashMap<Variable, Operand>,
    /// Where an error in the next instruction would be shown.
    place: PlaceInfo,
    /// The procedures that are being inlined, outermost first.
    inlining: Vec<*const Lambda>,
    cheap: Option<CheapOperand>,
    cursor: trace::Cursor,
}

/// An index or a count, as an operand.
fn number(number: usize) -> Operand {
    Operand::Constant(Value::fixnum(number as i64))
}

impl<'a> Lowering<'a> {
    fn linker(&mut self) -> &mut Linker<'a> {
        &mut self.lookup.linker
    }

    fn program(&self) -> &Program {
        self.lookup.linker.program
    }

    fn rules(&self) -> Rules {
        self.program().rules
    }

    /// Calls `emit` with `span` as the place of errors. Library code has no span, so an error in it
    /// is shown at the program's call.
    fn at<T>(&mut self, span: Span, emit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.place.span, self.place.scope);
        if span.is_visible() {
            self.place.span = span;
        }
        let result = emit(self);
        (self.place.span, self.place.scope) = outer;
        result
    }

    /// Every instruction passes through here, so that a costly one rules out cheap eagerness.
    fn emit(&mut self, operation: Operation, destination: Option<Register>, operands: &[Operand]) {
        use Operation::{Allocate, Jump, JumpIfSame, Load, LoadFinal, Move, Peek, Primitive};
        let is_cheap = match operation {
            Primitive(call) => call.fallback.is_some(),
            Operation::Fence(fence) => fence.fallback.is_some(),
            Operation::Field(_) => true,
            _ => matches!(
                operation,
                Move | Load(_) | LoadFinal(_) | Allocate(..) | Peek(_) | Jump(_) | JumpIfSame(_)
            ),
        };
        if !is_cheap {
            self.reject_cheap();
        }
        let place = match self.rules().traced {
            true => self.traced_place(operation, operands),
            false => self.numbered_place(),
        };
        self.code.push(operation, destination, operands, place);
    }

    /// Neighbouring instructions mostly have one place, and share its number.
    fn numbered_place(&mut self) -> Place {
        if self.place == PlaceInfo::HIDDEN {
            return Place::default();
        }
        let places = &mut self.lookup.linker.program.places;
        if places.last() != Some(&self.place) {
            places.push(self.place);
        }
        Place(places.len() as u32 - 1)
    }

    /// Emits an operation with no result.
    fn run(&mut self, operation: Operation, operands: &[Operand]) {
        self.emit(operation, None, operands);
    }

    /// Emits an operation into a new register.
    fn compute(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        let register = self.code.fresh();
        self.emit(operation, Some(register), operands);
        Operand::Register(register)
    }

    /// Moves `value` to `register`, where paths that join expect it, and frees the registers above.
    fn move_to(&mut self, register: Register, value: Operand) -> Operand {
        self.code.next = register;
        let target = Operand::Register(self.code.fresh());
        if value != target {
            self.cursor.note_move(value, target);
            self.emit(Operation::Move, Some(register), &[value]);
        }
        target
    }

    /// Emits a speculation fence: the code that follows could be seen, or could see a change, if it
    /// were run ahead.
    fn fence(&mut self, hazard: Hazard) {
        self.fence_subject(hazard, None);
    }

    /// As `fence`, for code that touches only the node `subject`. That fence can be passed if no
    /// node from the subject's site is ever written.
    fn fence_subject(&mut self, hazard: Hazard, subject: Option<Operand>) {
        let runs_ahead = self.program().runs_ahead();
        let is_tried = runs_ahead && matches!(hazard, Hazard::Reads(..) | Hazard::ReadsLocal(_));
        let fallback = self.cheap.as_ref().filter(|_| is_tried).map(|cheap| cheap.fallback);
        if fallback.is_none() {
            self.reject_cheap();
        }
        if !runs_ahead || (fallback.is_none() && self.code.is_past_effect()) {
            return;
        }
        let is_effect = hazard.is_effect();
        let needs = if let Hazard::Reads(stores, _) = hazard { stores } else { Stores::all() };
        if let Some(obstacle) = self.lookup.obstacle(hazard) {
            self.run(Operation::Fence(Fence { obstacle, needs, fallback }), subject.as_slice());
        }
        if is_effect && subject.is_none() {
            self.code.pass_effect();
        }
    }

    /// Records that `value` is the program's `variable`, for the rest of the present expression.
    fn name(&mut self, variable: &Variable, value: Operand) {
        self.variables.insert(variable.clone(), value);
        if let (Operand::Register(register), true) = (value, self.is_in_program()) {
            let (bindings, outer) = (&mut self.lookup.linker.program.bindings, self.place.scope);
            self.place.scope = Some(bindings.len() as u32);
            let (name, owner) = (variable.name().clone(), self.origin.owner.clone());
            bindings.push(Binding { name, owner, register, outer });
        }
    }
}
