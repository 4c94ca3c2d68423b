//! Which features of the language the program uses. The compiler leaves out what the others would
//! need, so all code is compiled again when a new form brings a new feature.

use reduce_runtime::code::Passing;

use super::Program;
use crate::core::Declaration;
use crate::read::Syntax;
use crate::usage::Mention;

/// A program that defines `cons` has its own pairs, which the library takes apart with these.
pub const PAIR_PROCEDURES: [&str; 3] = ["cons", "car", "cdr"];

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Features {
    /// The program makes promises, which may hold thunks under any strategy.
    pub(super) delays: bool,
    /// It uses a library procedure that makes promises. Those always hold thunks.
    pub(super) library_delays: bool,
    /// Some parameter is declared `lazy`.
    pub declares_name: bool,
    /// Some parameter is declared `lazy-memo`.
    pub declares_need: bool,
    pub defines_cons: bool,
}

impl Features {
    pub fn learn(&mut self, mention: &Mention) {
        match mention {
            Mention::Promise => self.delays = true,
            Mention::Declaration(Declaration::Lazy) => self.declares_name = true,
            Mention::Declaration(Declaration::LazyMemo) => self.declares_need = true,
            Mention::Definition(global) => self.defines_cons |= &*global.name == "cons",
            _ => {}
        }
    }

    /// For a part of a quoted datum that may be given to `eval`.
    pub fn learn_quoted(&mut self, datum: &Syntax) {
        self.declares_name |= datum.name() == Some("lazy");
        self.declares_need |= datum.name() == Some("lazy-memo");
    }
}

impl Program {
    /// Whether any variable or field can hold an implicit thunk.
    pub fn has_thunks(&self) -> bool {
        let declares = self.features.declares_name || self.features.declares_need;
        self.rules.strategy != Passing::Value || self.rules.lazy_pairs || declares
    }

    /// Whether there can be a thunk, even if the program's own promises hold procedures.
    pub fn has_thunks_beside_promises(&self) -> bool {
        self.has_thunks() || self.features.library_delays
    }

    /// Whether any thunk is evaluated again at each use.
    pub fn has_name_thunks(&self) -> bool {
        self.rules.strategy == Passing::Name
            || self.rules.promises_forget
            || self.features.declares_name
    }

    /// Whether the list procedures may meet pairs from the program's `cons`, and can take them
    /// apart without forcing their halves.
    pub fn has_own_pairs(&self) -> bool {
        self.rules.lazy_pairs && self.features.defines_cons
    }

    /// Whether the reducer may run thunks ahead, so that code needs speculation fences.
    pub fn runs_ahead(&self) -> bool {
        self.rules.allows_ahead() && self.can_delay()
    }

    /// Whether there can be pending work of any kind.
    pub fn can_delay(&self) -> bool {
        self.has_thunks() || self.features.delays
    }
}
