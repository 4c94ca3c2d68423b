//! `,walk`: a list or a stream, one element at a time, with what was forced and printed to get each.
//!
//! The work for an element runs under the plain rules, as for a trace. No thunk is numbered, so
//! collections can go on as usual.

use reduce_runtime::heap::Loan;
use reduce_runtime::{Kind, Value};

use super::stepper::peek::{Numbers, peek};
use super::stepper::trace::{is_shown, work_text};
use crate::diagnostic::printable;
use crate::engine::{Engine, Observation, Observer};
use crate::error::Problem;

const PRINTED: &str = "  printed ";
/// After this many forcings, the rest of an element's work runs unseen and at full speed.
const MAX_FORCINGS: usize = 20;
/// The same, after this many observations that show nothing, as in a long strict loop.
const MAX_UNSEEN: usize = 100_000;
/// The characters for the value of a variable, and the elements for an element that is a list.
const VALUE_ROOM: usize = 32;
const ELEMENT_LENGTH: usize = 20;

/// A place in a list. It holds none of the elements before the latest.
pub struct Walk {
    /// The list itself at first, and then the pair whose element was shown last.
    held: Loan,
    shown: usize,
}

impl Walk {
    /// A walk of the list that `evaluate` gives. Its work is shown as part of the first element's.
    pub fn of(
        engine: &mut Engine,
        evaluate: impl FnOnce(&mut Engine) -> Result<Value, Problem>,
    ) -> Result<Walk, Problem> {
        let held = watched(engine, |engine| evaluate(engine).map(|list| engine.lend(list)))?;
        Ok(Walk { held, shown: 0 })
    }

    /// Shows the next element, and says whether there was one. After an error the walk is where it
    /// was, so the same element can be tried again.
    pub fn step(&mut self, engine: &mut Engine) -> Result<bool, Problem> {
        let Some((pair, text)) = watched(engine, |engine| self.next(engine))? else {
            let plural = if self.shown == 1 { "" } else { "s" };
            engine.write(&format!("the end, after {} element{plural}\n", self.shown))?;
            return Ok(false);
        };
        engine.write(&format!("element {}: {text}\n", self.shown))?;
        (self.held, self.shown) = (pair, self.shown + 1);
        Ok(true)
    }

    /// The next pair, and the text of its element.
    fn next(&self, engine: &mut Engine) -> Result<Option<(Loan, String)>, Problem> {
        engine.with_room(|engine| {
            let held = engine.inspector().heap().lent(&self.held).expect("this engine lent it");
            let advance = if self.shown == 0 { "%walk-start" } else { "%walk-on" };
            let pair = engine.call_library(advance, &[held])?;
            if pair == Value::NIL {
                return Ok(None);
            }
            let loan = engine.lend(pair);
            let length = Value::fixnum(ELEMENT_LENGTH as i64);
            let text = engine.call_library("%walk-text", &[pair, length])?;
            let characters = engine.inspector().heap().string(text).unwrap_or_default();
            Ok(Some((loan, characters.iter().collect())))
        })
    }
}

/// Runs `job`, and shows what it forces and prints.
fn watched<T>(
    engine: &mut Engine,
    job: impl FnOnce(&mut Engine) -> Result<T, Problem>,
) -> Result<T, Problem> {
    engine.fresh_line()?;
    let was_traced = engine.inspector().rules.traced;
    let displaced = engine.observer.replace(Box::<Forcings>::default());
    engine.set_traced(true);
    engine.ports().margin = Some(PRINTED);
    let result = job(engine);
    engine.ports().margin = None;
    engine.set_traced(was_traced);
    engine.observer = displaced;
    result.and_then(|value| engine.fresh_line().map(|()| value))
}

#[derive(Default)]
struct Forcings {
    /// For each thunk that is being forced, outermost first, whether it has a line.
    open: Vec<bool>,
    shown: usize,
    /// The observations since the last line.
    unseen: usize,
    has_stopped: bool,
}

impl Forcings {
    fn say(&self, engine: &mut Engine, line: &str) -> Result<(), Problem> {
        engine.ports().margin = None;
        let written = engine.fresh_line().and_then(|()| engine.write(&format!("  {line}\n")));
        engine.ports().margin = Some(PRINTED);
        written
    }

    fn stop(&mut self, engine: &mut Engine) -> Result<(), Problem> {
        self.has_stopped = true;
        engine.set_traced(false);
        self.say(engine, "… and more work, which is not shown")
    }
}

impl Observer for Forcings {
    fn observe(&mut self, engine: &mut Engine, observation: Observation) -> Result<(), Problem> {
        self.unseen += 1;
        let inspector = engine.inspector();
        match observation {
            _ if self.has_stopped => {}
            _ if self.unseen > MAX_UNSEEN => self.stop(engine)?,
            Observation::Entered { site, .. } if !is_shown(inspector, site) => {
                self.open.push(false)
            }
            Observation::Entered { .. } if self.shown == MAX_FORCINGS => self.stop(engine)?,
            Observation::Entered { site, captured, .. } => {
                // If a promise is forced, the next line says what it held.
                let show = |value| match inspector.heap().is(value, Kind::Promise) {
                    true => "#<promise>".into(),
                    false => peek(inspector, value, &Numbers::default(), VALUE_ROOM),
                };
                let work = printable(&work_text(inspector, site, captured, show));
                let indent = "│ ".repeat(self.open.iter().filter(|&&has_line| has_line).count());
                self.say(engine, &format!("forced  {indent}{work}"))?;
                self.open.push(true);
                (self.shown, self.unseen) = (self.shown + 1, 0);
            }
            Observation::Finished { .. } => drop(self.open.pop()),
            _ => {}
        }
        Ok(())
    }
}
