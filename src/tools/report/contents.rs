//! The numbers of a report's steps: which are kept, where each top-level form begins, and which step
//! follows the return of a call.
//!
//! # Note: pages
//!
//! A run has far more steps than a browser can hold pictures of, so the playground asks for them a page
//! at a time. Each page is a run of its own with the same seed, which counts the steps before the page
//! but draws only the page's own. The first page runs to the end, and so learns how many steps there are.
//!
//! A step must have the same number in every such run. So collections are shown only on the first page,
//! which every run reads in full, and each form is followed for the same `FORM_STEPS`. The rest of a
//! longer form runs at full speed, and the steps begin again with the next.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::engine::Observation;
use crate::inspector::Inspector;
use crate::source::Span;

pub const FORM_STEPS: usize = 50_000;

#[derive(Clone, Copy)]
pub struct Page {
    /// From zero.
    pub number: usize,
    pub size: usize,
    /// How many steps the first page has counted before those that close the run.
    pub end: usize,
}

impl Page {
    /// It starts a step early, since a `print` step borrows the picture of the step before.
    fn steps(self) -> Range<usize> {
        let first = self.number.saturating_mul(self.size);
        first.saturating_sub(1)..first.saturating_add(self.size)
    }
}

/// How deep in the evaluation an observation is. A step lasts until the level falls below its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    BetweenForms,
    Printing,
    Form,
    /// The height of the stack, and where at that height.
    Frame(usize, Within),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Within {
    Update,
    Body,
    Callee,
}

impl Level {
    fn of(inspector: Inspector, observation: Observation) -> Level {
        let height = inspector.stack_height();
        match observation {
            Observation::Form(_) => Level::BetweenForms,
            Observation::Reached(_) | Observation::Result(_) => Level::Printing,
            Observation::Finished { .. } => Level::Frame(height, Within::Update),
            _ => Level::Frame(height, Within::Body),
        }
    }
}

/// A step whose work has not ended.
struct Open {
    step: usize,
    level: Level,
    /// Its place, if it is one that prints.
    printer: Option<Span>,
}

#[derive(Default)]
pub struct Contents {
    /// `None` if every step is kept.
    pub page: Option<Page>,
    /// The steps so far, kept or not.
    pub count: usize,
    /// The first of the steps that close the run, once those have begun.
    pub closing: Option<usize>,
    /// The first step of each top-level form that has any.
    pub forms: Vec<(usize, Span)>,
    /// For a step that is kept, the step that follows the end of its work.
    pub returns: FxHashMap<usize, usize>,
    /// Outermost first.
    open: Vec<Open>,
}

impl Contents {
    pub fn is_first_page(&self) -> bool {
        self.page.is_none_or(|page| page.number == 0)
    }

    /// Whether the next step lies on the first page.
    pub fn is_early(&self) -> bool {
        self.page.is_none_or(|page| self.count < page.size)
    }

    /// The first page also keeps the steps that close the run.
    pub fn keeps(&self, step: usize) -> bool {
        self.closing.is_some() || self.page.is_none_or(|page| page.steps().contains(&step))
    }

    /// Whether this is a later page that needs no more of the run.
    pub fn is_complete(&self) -> bool {
        let Some(page) = self.page.filter(|page| page.number > 0) else { return false };
        let awaits_return = self.open.iter().any(|open| self.keeps(open.step));
        self.count >= page.end || (self.count >= page.steps().end && !awaits_return)
    }

    /// Says that the work of the latest step lasts while the evaluation stays at `level` or deeper.
    pub fn begin_work(&mut self, level: Level, printer: Option<Span>) {
        let step = self.count - 1;
        if self.keeps(step) || printer.is_some() {
            self.open.push(Open { step, level, printer });
        }
    }

    /// Ends the work that `observation` shows to be over.
    pub fn notice(&mut self, inspector: Inspector, observation: Observation) {
        let level = Level::of(inspector, observation);
        while let Some(open) = self.open.pop_if(|open| open.level > level) {
            self.returns.extend(self.keeps(open.step).then_some((open.step, self.count)));
        }
    }

    /// Where the innermost call that prints is written.
    pub fn printer(&self) -> Option<Span> {
        self.open.iter().rev().find_map(|open| open.printer)
    }

    /// Call when the run, or its steps, end in the middle of a form.
    pub fn end_all_work(&mut self) {
        for open in std::mem::take(&mut self.open) {
            self.returns.extend(self.keeps(open.step).then_some((open.step, self.count)));
        }
    }
}
