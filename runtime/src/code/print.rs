//! Instructions as text: the one table of their names and meanings, for `--show-code` and
//! `--show-optimised`.

use super::{Control, Instruction, Operand, Operation};
use crate::heap::{Kind, Root, Site, Value};

/// What the host calls the things that the runtime only numbers.
pub trait Names {
    fn site(&self, site: Site) -> String;
    fn root(&self, root: Root) -> String;
    fn constant(&self, value: Value) -> String;
}

impl Instruction {
    /// As in `r3 = < r1 2; if not, go to 7`.
    pub fn text(&self, names: &dyn Names) -> String {
        let result = self.destination.map(|register| format!("r{register} = "));
        let operands = self.operands.iter().map(|operand| match *operand {
            Operand::Register(register) => format!(" r{register}"),
            Operand::Constant(value) => format!(" {}", names.constant(value)),
        });
        let mut conditions = self.operation.conditions().into_iter();
        let jumps = self.operation.jumps().map(|(_, label)| match conditions.next() {
            Some(condition) => format!("; {condition}, go to {label}"),
            None => format!(" {label}"),
        });
        let verb = self.operation.wording(names).0;
        result.into_iter().chain([verb]).chain(operands).chain(jumps).collect()
    }

    /// What it does, in one line.
    pub fn meaning(&self, names: &dyn Names) -> String {
        let is_call =
            matches!(self.operation, Operation::Call(_) | Operation::Control(_) | Operation::Force);
        let tail = if is_call && self.destination.is_none() { ", as a tail call" } else { "" };
        format!("{}{tail}", self.operation.wording(names).1)
    }
}

impl Operation {
    /// What it is called, and what it means.
    pub(crate) fn wording(self, names: &dyn Names) -> (String, &'static str) {
        use Operation::*;
        let with_site = |verb: &str, site| format!("{verb} [{}]", names.site(site));
        let with_root = |verb: &str, root| format!("{verb} {}", names.root(root));
        let (verb, meaning): (&str, _) = match self {
            Tick => ("tick", "a safepoint, where the heap may be collected"),
            Unsettled(_) => ("fence", "abort a speculation here: a global will be defined again"),
            Fence(_) => ("fence", "abort a speculation here: what follows must not run too early"),
            Move => ("move", "copy a value"),
            Field(index) => (&format!("field {index} of"), "read a field of a node"),
            SetField(index) => (&format!("set field {index} of"), "write a field of a node"),
            Assign(_) => ("assign", "set! a variable, which lives in a box"),
            Load(root) => (&with_root("load", root), "read a global, which may be unbound"),
            LoadFinal(root) => (&with_root("load", root), "read what this code takes as constant"),
            LoadBound(root) => (&with_root("load", root), "read a global; fail if it is unbound"),
            Store(root) => (&with_root("store", root), "set! a global"),
            UnboxBound(_) => ("unbox", "read a variable from its box; fail if it is unassigned"),
            Filled(_) => ("read placeholder", "read a local definition; fail if it has not run"),
            Fill => ("fill placeholder", "give a local definition its value"),
            Allocate(Kind::Closure, site) => {
                (&with_site("allocate closure", site), "make a procedure that captures these")
            }
            Allocate(kind, _) => {
                (&format!("allocate {kind:?}").to_lowercase(), "make a node with these fields")
            }
            Delay(_, site) => (&with_site("delay", site), "make a thunk (SICP's delay-it)"),
            Force => ("force", "evaluate it if it is a thunk (SICP's force-it)"),
            Peek(_) => ("peek", "take its value only if it has one already"),
            Primitive(call) if call.fallback.is_some() => {
                (call.primitive.name, "try a primitive's fast path, which cannot fail")
            }
            Primitive(call) => (call.primitive.name, "apply a primitive"),
            Jump(_) => ("go to", "jump"),
            JumpIfSame(_) => ("differ", "compare two words, as eq? does"),
            JumpIfInvalid(_) => {
                ("is current", "check that nothing this code relies on has changed")
            }
            Passing(_) => ("way of passing to", "ask how a procedure takes an operand"),
            JumpIfLazy(..) => ("forces its operand first", "ask whether a thunk can be spared"),
            Call(Some(_)) => ("call", "enter a known procedure"),
            Call(None) => ("call", "apply a procedure"),
            Control(control) => control.wording(),
            Return => ("return", "give the result, which may be a thunk"),
            Loop(_) => ("loop", "a safepoint at the head of a loop"),
            Recur(_) => ("call", "enter this body again, at a loop"),
            JumpUnlessFrom(site, _) => {
                (&with_site("is closure of", site), "check which procedure it is")
            }
            CountSpeculation => ("count a thunk as run ahead", "keep the statistics"),
            Deoptimise(_) => ("deoptimise", "go on in baseline code"),
        };
        (verb.into(), meaning)
    }

    /// When it takes each of its `jumps`. A `Jump` has no condition.
    pub(crate) fn conditions(self) -> Vec<&'static str> {
        use Operation::*;
        match self {
            Primitive(call) => {
                let fallback = call.fallback.map(|_| "if it is not simple");
                call.if_false.map(|_| "if not").into_iter().chain(fallback).collect()
            }
            Fence(_) | Unsettled(_) => vec!["if it cannot be passed"],
            Peek(_) => vec!["if it is pending"],
            JumpIfSame(_) | JumpIfLazy(..) | JumpIfInvalid(_) | JumpUnlessFrom(..) => {
                vec!["if not"]
            }
            _ => vec![],
        }
    }
}

impl Control {
    fn wording(self) -> (&'static str, &'static str) {
        use Control::*;
        match self {
            Apply => ("apply", "apply a procedure to the elements of a list"),
            ApplyPrimitive(_) => ("apply", "apply a primitive to the elements of a list"),
            Capture => ("control", "apply a procedure to the current continuation"),
            Throw => ("control", "give a value to a continuation"),
            Handlers => ("control", "list the exception handlers"),
            MayBeInThunk => ("control", "ask whether a thunk is under evaluation"),
            Extend(_) => ("control", "call a procedure with one more dynamic binding"),
            Replace(_) => ("control", "call a procedure with other dynamic bindings"),
            Restartable => ("control", "call a procedure, and again if it is cut short"),
            RunPromise => ("control", "run the procedure of a promise"),
            Request(_) => ("control", "stop, and let the engine answer"),
        }
    }
}
