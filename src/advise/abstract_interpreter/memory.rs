//! The parts of the abstract objects, each with all that has been written to it.
//!
//! # Note: the order by value
//!
//! By value, all that a thunk does would have been done at the moment when it was made. So a moment
//! is a time within a thunk, which was made at a moment within another, and so on outwards. Two
//! moments are compared in the innermost thunk that holds both. A read is *late* if it sees a write
//! that comes after it in that order.
//!
//! Some late reads are what a lazy program is written to show, and are let pass:
//!
//! - the write is made by an element of a lazy list, or the reader is one and writes there too;
//! - the reader only updates what it reads, as in `(set! count (+ count 1))`;
//! - the write is a definition, or a later top-level form by itself.
//!
//! Nothing is copied when both arms of a test are taken. A write records its arm, and is not seen
//! from the other one. After the arms have joined, the last write stands.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::value::Value;
use crate::advise::habit::{Habit, Receiver, Subject};
use crate::source::Span;

/// The most late reads that one run keeps.
const MAX_LATE_READS: usize = 64;

pub type Time = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// The value of a variable, or of a thunk or a promise that has been forced.
    Contents,
    Car,
    Cdr,
    /// The element or field with this index or key.
    At(Value),
    /// It is written along with any element.
    Whole,
    Clock,
    Input,
}

#[derive(Clone)]
struct Moment {
    within: Option<Rc<Delay>>,
    time: Time,
}

impl Moment {
    fn depth(&self) -> usize {
        self.within.as_ref().map_or(0, |delay| delay.depth)
    }

    fn delays(&self) -> impl Iterator<Item = &Rc<Delay>> {
        std::iter::successors(self.within.as_ref(), |delay| delay.made.within.as_ref())
    }
}

/// The making of a thunk.
pub struct Delay {
    operand: Span,
    receiver: Receiver,
    made: Moment,
    /// How many thunks it lies within, itself included.
    depth: usize,
    /// It has been given to a built-in, which may make it an element of a lazy list.
    pub is_element: Cell<bool>,
    pub is_running: Cell<bool>,
    /// When it was last forced.
    pub forced: Cell<Time>,
}

/// The innermost assumption that is in force.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Arm(Option<usize>);

struct Assumption {
    question: Value,
    answer: bool,
    outer: Arm,
}

struct Write {
    value: Value,
    arm: Arm,
    /// `None` for a first value, which changes nothing.
    change: Option<Change>,
    earlier: Option<usize>,
}

struct Change {
    place: Span,
    moment: Moment,
    /// Thunks that were made before this time are meant to see it.
    shown_to: Time,
}

struct LateRead {
    cell: (Value, Part),
    delay: Rc<Delay>,
    time: Time,
    read: Span,
    change: Span,
}

#[derive(Default)]
pub struct Memory {
    writes: Vec<Write>,
    latest: FxHashMap<(Value, Part), usize>,
    parts: FxHashMap<Value, Vec<Part>>,
    assumptions: Vec<Assumption>,
    answers: FxHashMap<Value, bool>,
    pub arm: Arm,
    /// The thunk that is being evaluated.
    pub within: Option<Rc<Delay>>,
    clock: Time,
    /// The top-level form that is running, and when it began.
    form: Option<(Span, Time)>,
    /// Thunks that were made before this time may have been forced by code that was left out.
    excused: Time,
    late_reads: Vec<LateRead>,
    /// The steps taken in searching, which the interpreter has yet to pay for.
    effort: Cell<usize>,
}

impl Memory {
    pub fn now(&mut self) -> Time {
        self.clock += 1;
        self.clock
    }

    fn moment(&mut self) -> Moment {
        Moment { time: self.now(), within: self.within.clone() }
    }

    /// A step of a search costs much less than one of evaluation.
    pub fn take_effort(&mut self) -> usize {
        const SEARCHES_PER_STEP: usize = 16;
        self.effort.replace(self.effort.get() % SEARCHES_PER_STEP) / SEARCHES_PER_STEP
    }

    pub fn begin_form(&mut self, span: Span) {
        self.form = Some((span, self.now()));
    }

    pub fn excuse_thunks(&mut self) {
        self.excused = self.now();
    }

    pub fn excuse_earlier_forms(&mut self) {
        self.excused = self.excused.max(self.form.map_or(0, |(_, began)| began));
    }

    pub fn delay(&mut self, operand: Span, receiver: Receiver) -> Rc<Delay> {
        let made = self.moment();
        let (depth, (is_element, is_running, forced)) = (made.depth() + 1, Default::default());
        Rc::new(Delay { operand, receiver, made, depth, is_element, is_running, forced })
    }

    /// How many thunks the present moment lies within.
    pub fn depth(&self) -> usize {
        self.within.as_ref().map_or(0, |delay| delay.depth)
    }

    pub fn assumed(&self, question: Value) -> Option<bool> {
        self.answers.get(&question).copied()
    }

    pub fn assume(&mut self, question: Value, answer: bool) {
        self.answers.insert(question, answer);
        self.assumptions.push(Assumption { question, answer, outer: self.arm });
        self.arm = Arm(Some(self.assumptions.len() - 1));
    }

    pub fn retract(&mut self) {
        let assumption = &self.assumptions[self.arm.0.expect("something is assumed")];
        self.answers.remove(&assumption.question);
        self.arm = assumption.outer;
    }

    fn is_possible(&self, arm: Arm) -> bool {
        let assumption = |arm: Arm| arm.0.map(|index| &self.assumptions[index]);
        arm == self.arm
            || std::iter::successors(assumption(arm), |inner| assumption(inner.outer)).all(|each| {
                self.effort.update(|effort| effort + 1);
                self.assumed(each.question) != Some(!each.answer)
            })
    }

    fn last_write(&self, object: Value, part: Part) -> Option<&Write> {
        let write = |index: usize| &self.writes[index];
        let latest = self.latest.get(&(object, part)).copied().map(write);
        std::iter::successors(latest, |later| later.earlier.map(write))
            .find(|each| self.is_possible(each.arm))
    }

    fn record(
        &mut self,
        object: Value,
        part: Part,
        value: Value,
        arm: Arm,
        change: Option<Change>,
    ) {
        let earlier = self.latest.insert((object, part), self.writes.len());
        if earlier.is_none() {
            self.parts.entry(object).or_default().push(part);
        }
        self.writes.push(Write { value, arm, change, earlier });
    }

    pub fn initialise(&mut self, object: Value, part: Part, value: Value) {
        self.record(object, part, value, self.arm, None);
    }

    /// Gives a part the value that it has had all along, in every arm.
    pub fn presume(&mut self, object: Value, part: Part, value: Value) {
        let is_untouched = !self.latest.contains_key(&(object, part));
        self.record(
            object,
            part,
            value,
            if is_untouched { Arm::default() } else { self.arm },
            None,
        );
    }

    /// `began` is when the work on `value` did.
    pub fn write(&mut self, object: Value, part: Part, value: Value, place: Span, began: Time) {
        let moment = self.moment();
        self.late_reads.retain(|late| {
            let is_meant = late.time > began || late.delay.is_element.get();
            !(late.cell == (object, part)
                && is_meant
                && moment.delays().any(|each| Rc::ptr_eq(each, &late.delay)))
        });
        let shown_to = self.form.filter(|&(form, _)| form == place).map_or(0, |(_, began)| began);
        self.record(object, part, value, self.arm, Some(Change { place, moment, shown_to }));
    }

    /// Looks on nobody's behalf.
    pub fn peek(&self, object: Value, part: Part) -> Option<Value> {
        self.last_write(object, part).map(|write| write.value)
    }

    pub fn parts_of(&self, object: Value) -> Vec<Value> {
        let parts = self.parts.get(&object).into_iter().flatten();
        parts.filter_map(|&part| self.peek(object, part)).collect()
    }

    pub fn read(&mut self, object: Value, part: Part, place: Span) -> Option<Value> {
        let now = self.moment();
        let write = self.last_write(object, part)?;
        let value = write.value;
        if let Some(change) = &write.change
            && let Some(delay) = self.overtaken(&now, change)
            && self.late_reads.len() < MAX_LATE_READS
        {
            let (cell, delay, change) = ((object, part), delay.clone(), change.place);
            self.late_reads.push(LateRead { cell, delay, time: now.time, read: place, change });
        }
        Some(value)
    }

    /// The outermost thunk around `read` that was made before `change` by value, and forced after
    /// it; see "Note: the order by value".
    fn overtaken<'a>(&self, mut read: &'a Moment, change: &Change) -> Option<&'a Rc<Delay>> {
        let (mut write, mut reader) = (&change.moment, None);
        while read.within.as_ref().map(Rc::as_ptr) != write.within.as_ref().map(Rc::as_ptr) {
            self.effort.update(|effort| effort + 1);
            if read.depth() >= write.depth() {
                let delay = read.within.as_ref()?;
                reader = if delay.forced.get() > change.moment.time { Some(delay) } else { reader };
                read = &delay.made;
            } else {
                write = &write.within.as_ref().filter(|writer| !writer.is_element.get())?.made;
            }
        }
        reader.filter(|_| (self.excused.max(change.shown_to)..write.time).contains(&read.time))
    }

    pub fn late_reads(&self) -> impl Iterator<Item = Habit> {
        self.late_reads.iter().map(|late| Habit::LateRead {
            operand: late.delay.operand,
            receiver: late.delay.receiver.clone(),
            subject: match late.cell.1 {
                Part::Clock => Subject::Clock,
                Part::Input => Subject::Input,
                _ => Subject::State,
            },
            read: late.read,
            change: late.change,
        })
    }
}
