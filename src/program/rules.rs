//! The plain rules that the flags choose between.

use reduce_runtime::code::Passing;
use reduce_runtime::jit::Optimising;
use reduce_runtime::speculate::AheadMode;

use crate::core::{Declaration, Lambda};

/// Whose code this is. The library follows `--pairs`, and a program follows `--strategy`.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Dialect {
    #[default]
    Program,
    Library,
}

impl Dialect {
    pub fn of(lambda: &Lambda) -> Dialect {
        if lambda.built_in { Dialect::Library } else { Dialect::Program }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Rules {
    /// How a program's undeclared parameters take their operands.
    pub strategy: Passing,
    pub lazy_pairs: bool,
    pub strict_sequence: bool,
    /// A promise runs its expression each time that it is forced.
    pub promises_forget: bool,
    pub ahead: AheadMode,
    pub optimising: Optimising,
    /// Report each delay and force to the engine's observer, and optimise none away.
    pub traced: bool,
}

impl Rules {
    pub fn passing(&self, declaration: Option<Declaration>, dialect: Dialect) -> Passing {
        match (declaration, dialect) {
            (Some(Declaration::Strict), _) => Passing::Value,
            (Some(Declaration::Lazy), _) => Passing::Name,
            (Some(Declaration::LazyMemo), _) => Passing::Need,
            (None, Dialect::Program) => self.strategy,
            (None, Dialect::Library) if self.lazy_pairs => Passing::Shared,
            (None, Dialect::Library) => Passing::Value,
        }
    }

    pub fn forces_sequence(&self, dialect: Dialect) -> bool {
        self.strict_sequence || dialect == Dialect::Library
    }

    /// Whether an operand may be evaluated before it is forced, where that cannot be seen.
    pub fn allows_ahead(&self) -> bool {
        self.ahead != AheadMode::Off && !self.traced
    }
}
