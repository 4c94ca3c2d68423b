//! Private state (escape analysis): writes that only the evaluation which makes them can see, and
//! which evaluation ahead may therefore make early.
//!
//! ```scheme
//! (define (step v)
//!   (let ((w (vector-copy v)))             ; `w` names a new node,
//!     (do ((i 0 (+ i 1))) ((= i 3))
//!       (vector-set! w i (* i i)))         ; which is written in its extent,
//!     w))                                  ; and then handed over.
//! ```
//!
//! # Note: private state
//!
//! A *place* is the box of an assigned local variable, or a vector, string, hash table or string port
//! that a variable's initialiser has just made. Its *extent* is the code that the binding's own
//! evaluation runs: what lies under no delayed operand, `delay` or lambda, and the bodies of known
//! procedures that such code calls. The body of a `guard` or `call/cc` is a lambda like any other,
//! as it must be, since it can be restarted.
//!
//! The place is private for as long as the extent only reads it, writes it and passes it to known
//! procedures. The first other use, as in `(list w)`, is the *handover*. All code from there on is
//! ordinary, with its usual fences. Three things follow for a use before the handover:
//!
//! 1. It needs no fence. Nothing else can reach the place, and an aborted speculation resumes where it
//!    stopped. So the uses happen once each and in their order, however early.
//! 2. If it is a write, it changes nothing that a pending thunk can read, since none holds the
//!    place. So the forecast and the flow analysis do not count it.
//! 3. A read may be delayed, and still needs no fence, if no write can come before it is forced. That is
//!    so when only reads are left, as in a final `(square total)`; and see `extent/demand.rs`.
//!
//! A continuation can go back from the handover to a write, and an error can give the node to a handler
//! that does so. If a call can return twice, only the first point is used, and only for a place that is
//! never handed over.
//!
//! The analysis reads the text of all the forms so far, and says nothing while `eval` can run. If a
//! new form takes privacy away, all code is compiled again. A frame that is still waiting in the old
//! code is in its extent, so the first point still holds for it.

mod extent;
mod findings;
mod roles;
mod survey;

use std::rc::Rc;

use findings::Access;
pub use findings::Loan;
use reduce_runtime::code::Stores;
use rustc_hash::{FxHashMap, FxHashSet};
use survey::{Meaning, Survey};

use super::Future;
use crate::core::{Expression, Global, Node};
use crate::link::Linker;
use crate::program::Rules;

/// In a whole run the analysis may visit this many nodes, and this many more for each node of the
/// program. Beyond that, nothing more is found to be private.
const EFFORT: usize = 1_000_000;
const EFFORT_PER_NODE: usize = 50;

#[derive(Default)]
pub struct Privacy {
    /// The forms that have not been surveyed. A program that runs nothing ahead never needs that.
    unread: Vec<Expression>,
    survey: Survey,
    spent: usize,
    answers: Answers,
}

#[derive(Default)]
struct Answers {
    premises: Option<Premises>,
    /// How many of the survey's binders these answers cover.
    binders: usize,
    /// The globals that the analysis asked about, and what they then meant.
    consulted: FxHashMap<Global, Meaning>,
    /// The procedures that are given a place, and how often they were then mentioned.
    counted: FxHashMap<Global, usize>,
    accesses: FxHashMap<*const Node, Access>,
    /// The calls whose writes no pending thunk can see.
    unseen_writes: FxHashSet<*const Node>,
    /// How many of those call each built-in.
    unseen_calls: FxHashMap<Global, usize>,
}

/// What the analysis relies on, apart from the meanings of globals.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Premises {
    rules: Rules,
    has_thunks: bool,
    has_name_thunks: bool,
    can_return_twice: bool,
    has_host: bool,
}

impl Privacy {
    pub(super) fn learn(&mut self, form: &Expression) {
        self.unread.push(form.clone());
    }

    /// Whether `expression`, a variable, a `set!` or a call of a primitive, touches a private place.
    pub fn needs_no_fence(&self, expression: &Expression) -> bool {
        self.answers.accesses.get(&Rc::as_ptr(expression)) == Some(&Access::Direct)
    }

    /// The private node that `call` lends to a library procedure.
    pub fn loan(&self, call: &Expression) -> Option<Loan> {
        match self.answers.accesses.get(&Rc::as_ptr(call))? {
            Access::Lent(loan) => Some(*loan),
            Access::Direct => None,
        }
    }

    pub(super) fn is_unseen_write(&self, call: *const Node) -> bool {
        self.answers.unseen_writes.contains(&call)
    }

    /// The stores that the program writes only where no pending thunk can see it.
    pub(super) fn unseen_stores(&self) -> Stores {
        self.survey.stores_written_only_by(&self.answers.unseen_calls)
    }

    /// Brings the answers up to date. Says whether an access that was private no longer is.
    pub(super) fn review(&mut self, future: &Future, linker: &mut Linker) -> bool {
        if !linker.program.runs_ahead() || future.is_open() {
            return !std::mem::take(&mut self.answers).accesses.is_empty();
        }
        let has_news = !self.unread.is_empty();
        self.unread.drain(..).for_each(|form| self.survey.add(linker.program, &form));
        let premises = Some(Premises {
            rules: linker.program.rules,
            has_thunks: linker.program.has_thunks(),
            has_name_thunks: linker.program.has_name_thunks(),
            can_return_twice: future.can_return_twice(),
            has_host: future.has_host(),
        });
        let is_stale = self.answers.premises != premises || (has_news && self.has_changed(future));
        let earlier = is_stale.then(|| std::mem::take(&mut self.answers).accesses);
        self.answers.premises = premises;
        self.follow_new_binders(future, linker);
        earlier.is_some_and(|all| all.keys().any(|it| !self.answers.accesses.contains_key(it)))
    }

    fn has_changed(&self, future: &Future) -> bool {
        let (Answers { consulted, counted, .. }, survey) = (&self.answers, &self.survey);
        consulted.iter().any(|(global, &was)| survey.meaning(future, global) != was)
            || counted.iter().any(|(global, &was)| survey.globals[global].mentions != was)
    }

    /// A new place can reach an old use only through a new mention of a procedure that is `counted`.
    fn follow_new_binders(&mut self, future: &Future, linker: &mut Linker) {
        let (survey, answers) = (&self.survey, &mut self.answers);
        let first = std::mem::replace(&mut answers.binders, survey.binders.len());
        let effort = EFFORT + EFFORT_PER_NODE * survey.nodes - self.spent;
        let (mut findings, left) = extent::search(survey, first, effort, future, linker);
        self.spent += effort - left;
        answers.consulted.extend(findings.consulted.drain());
        answers.counted.extend(findings.counted.drain());
        for (node, each) in findings.private_uses() {
            answers.accesses.insert(node, each.access);
            if let Some(writer) = each.writer.filter(|_| !future.can_return_twice())
                && answers.unseen_writes.insert(node)
            {
                *answers.unseen_calls.entry(writer).or_default() += 1;
            }
        }
    }
}
