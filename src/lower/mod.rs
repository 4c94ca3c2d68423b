//! The core language to the reducer's instructions, one clause at a time, when it first runs.

mod binding;
mod body;
mod builder;
mod built_in;
mod call;
mod expression;
mod operand;
mod promise;
mod stale;
mod trace;
mod unknown;

use reduce_runtime::code::{
    Fence, Label, MAX_REGISTERS, Operand, Operation, Place, Register, Stores,
};
use reduce_runtime::{Site, Value};
use rustc_hash::FxHashMap;

use crate::analyse::{Future, Lookup};
use crate::core::{Lambda, Variable};
use crate::error::{ErrorKind, Problem};
use crate::link::Linker;
use crate::program::{Binding, Hindrance, Origin, PlaceInfo, Program, Rules};
use crate::source::Span;
use builder::Builder;

/// Compiles a clause of `site` and gives it to the machine.
pub fn compile(
    mut linker: Linker,
    future: &Future,
    site: Site,
    clause: u32,
) -> Result<(), Problem> {
    let info = linker.program.sites[site.index()].clone();
    let mut lowering = Lowering {
        lookup: Lookup::new(linker.reborrow(), future, site),
        code: Builder::default(),
        site,
        origin: info.origin.clone(),
        variables: FxHashMap::default(),
        place: PlaceInfo { span: info.span, ..PlaceInfo::HIDDEN },
        inlining: Vec::new(),
        trial: None,
        trail: trace::Trail::default(),
    };
    lowering.body(&info, clause as usize);
    let forced_first = lowering.forced_prefixes(&info, clause as usize);
    let (instructions, registers) = lowering.code.finish();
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
    })
}

/// What is wanted of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    /// Its result, which may be a thunk.
    Evaluate,
    Force,
    /// Jump if its value is false.
    Test(Label),
    /// Return its result.
    Tail,
}

impl Goal {
    /// A thunk's `Tail` does not count, although its update forces it: forcing it in the body would
    /// make a chain of thunks take stack.
    fn is_forced(self) -> bool {
        matches!(self, Goal::Force | Goal::Test(_))
    }
}

/// An operand that is being evaluated in line instead of delayed; see `operand.rs`.
struct Trial {
    /// Where to go, to make the thunk after all.
    fallback: Label,
    /// It needs something that is not cheap, or could be seen.
    is_spoiled: bool,
}

/// The other files of this module add its methods.
struct Lowering<'a> {
    lookup: Lookup<'a>,
    code: Builder,
    site: Site,
    /// Whose source is being emitted: that of `site`, or of a procedure in line.
    origin: Origin,
    /// Each variable's value, box or placeholder. Entries outlive their scope, and are not read then.
    variables: FxHashMap<Variable, Operand>,
    /// Where an error in the next instruction would be shown.
    place: PlaceInfo,
    /// The procedures whose bodies are being emitted in place of a call.
    inlining: Vec<*const Lambda>,
    trial: Option<Trial>,
    trail: trace::Trail,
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

    /// Emits for the source at `span`. The library has none, and takes the place of its caller.
    fn at<T>(&mut self, span: Span, emit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.place.span, self.place.scope);
        if span.is_visible() {
            self.place.span = span;
        }
        let result = emit(self);
        (self.place.span, self.place.scope) = outer;
        result
    }

    /// Every instruction passes through here, so that a trial sees each one that is not cheap.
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
            self.spoil();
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

    /// Leaves `value` in `register`, where paths that join expect it, and frees those above.
    fn move_to(&mut self, register: Register, value: Operand) -> Operand {
        self.code.next = register;
        let target = Operand::Register(self.code.fresh());
        if value != target {
            self.trail.note_move(value, target);
            self.emit(Operation::Move, Some(register), &[value]);
        }
        target
    }

    /// Rules out the trial, if one is under way.
    fn spoil(&mut self) {
        if let Some(trial) = &mut self.trial
            && self.code.is_reachable()
        {
            trial.is_spoiled = true;
        }
    }

    /// Says that what follows could be seen, or could see a change, if it ran early.
    fn fence(&mut self, hindrance: Hindrance) {
        self.fence_subject(hindrance, None);
    }

    /// `subject` is the one node that it would touch.
    fn fence_subject(&mut self, hindrance: Hindrance, subject: Option<Operand>) {
        let runs_ahead = self.program().runs_ahead();
        let is_tried =
            runs_ahead && matches!(hindrance, Hindrance::Reads(..) | Hindrance::ReadsLocal(_));
        let fallback = self.trial.as_ref().filter(|_| is_tried).map(|trial| trial.fallback);
        if fallback.is_none() {
            self.spoil();
        }
        if !runs_ahead || (fallback.is_none() && self.code.is_past_effect()) {
            return;
        }
        let is_effect = hindrance.is_effect();
        let needs =
            if let Hindrance::Reads(stores, _) = hindrance { stores } else { Stores::all() };
        if let Some(obstacle) = self.lookup.obstacle(hindrance) {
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
