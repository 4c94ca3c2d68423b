//! Why an instruction or a primitive could not finish.

use crate::heap::{Root, Site, Value};

pub type Outcome<T = Value> = Result<T, Box<Fault>>;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FaultKind {
    /// An error that the program may handle.
    Error,
    /// An error that satisfies `file-error?`.
    File,
    /// An error that satisfies `read-error?`.
    Read,
    /// A global was read or assigned before its definition. The program may handle it.
    Unbound(Root),
    /// The operator of a call is something else. The program may handle it.
    NotAProcedure,
    /// The procedure of this site does not take that many operands. The program may handle it.
    OperandCount(Site),
    /// An exception that no handler took; the message is complete.
    Uncaught,
    /// A stated limit on the size of one thing.
    SizeLimit,
    HeapLimit,
    RecursionLimit,
    Interrupted,
    /// The program asked to end with this status.
    Exit(u8),
    /// The reader of standard output has gone.
    PipeClosed,
    /// More work than evaluation ahead may do. It aborts the speculation, and no program sees it.
    OverBudget,
    /// The same for a draw that would be made again; see "Note: no second draw".
    EarlyDraw,
    /// The same for a value that does not exist yet, but may by the time that the thunk is demanded.
    Premature,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    pub message: String,
    /// The values at fault, to be written after the message.
    pub irritants: Vec<Value>,
}

impl Fault {
    #[cold]
    pub fn new(kind: FaultKind, message: impl Into<String>, irritants: &[Value]) -> Box<Fault> {
        Box::new(Fault { kind, message: message.into(), irritants: irritants.to_vec() })
    }

    /// The reducer puts the name of the primitive before the message.
    #[cold]
    pub fn error(message: impl Into<String>, irritants: &[Value]) -> Box<Fault> {
        Fault::new(FaultKind::Error, message, irritants)
    }

    /// Reads as "car: expected a pair, got 5".
    #[cold]
    pub fn expected(what: &str, found: Value) -> Box<Fault> {
        Fault::error(format!("expected {what}, got"), &[found])
    }

    #[cold]
    pub fn heap_limit() -> Box<Fault> {
        Fault::new(FaultKind::HeapLimit, "out of memory", &[])
    }

    #[cold]
    pub(crate) fn too_deep() -> Box<Fault> {
        Fault::new(FaultKind::RecursionLimit, "the recursion is too deep", &[])
    }

    /// Whether `guard` and `with-exception-handler` see this fault.
    pub fn can_be_handled(&self) -> bool {
        use FaultKind::{Error, File, NotAProcedure, OperandCount, Read, Unbound};
        matches!(self.kind, Error | File | Read | Unbound(_) | NotAProcedure | OperandCount(_))
    }
}
