//! The engine's observer, which passes what it sees to the views that were asked for.
//!
//! For a trace, the steps, a report or a graph, the program starts under the plain rules with
//! collection put off. Once it has taken too many steps or too much memory for that, it runs on at
//! full speed.

use std::cell::RefCell;
use std::rc::Rc;

use reduce_runtime::platform::clock::Instant;

use super::graphs::{Graph, Snapshot};
use super::report::{FORM_STEPS, Report};
use super::screen::Screen;
use super::stepper::naming::defines_type;
use super::stepper::peek::Numbers;
use super::stepper::steps::{Stepper, failure_place, marked};
use super::stepper::term::{Innermost, Line};
use super::stepper::trace::{Action, Step, Tracer};
use super::words::grouped;
use crate::core::Name;
use crate::engine::Engine;
use crate::engine::{Observation, Observer};
use crate::error::{ErrorKind, Problem};
use crate::inspector::Inspector;

/// The bytes that may be allocated with collection put off: while steps are shown, and while the
/// plain rules are followed only to keep indirections for `--graph`.
const TRACED_BYTES: usize = 64 << 20;
const PLAIN_BYTES: usize = 4 << 20;
/// After this many observations that show no step, as inside `(iota 1000000)`, tracing stops.
const UNSEEN_OBSERVATIONS: usize = 100_000;

#[derive(Default)]
pub struct Watcher {
    pub screen: Rc<Screen>,
    /// When the run began, if there is to be a live line.
    pub live_since: Option<Instant>,
    pub prints_trace: bool,
    pub prints_steps: bool,
    pub report: Option<Report>,
    pub wants_graph: bool,
    step_limit: usize,
    max_nodes: usize,
    /// The graph of the latest result.
    graph: Option<Graph>,
    tracer: Tracer,
    stepper: Stepper,
    /// How many steps `--trace`, `--steps` and `--report` have shown. `None` if that view is off or
    /// has stopped.
    traced: Option<usize>,
    stepped: Option<usize>,
    reported: Option<usize>,
    /// Whether the top-level form that is running defines a type, and so shows no steps.
    is_in_type: bool,
    /// The observations since a step was last shown.
    unseen: usize,
    /// After its steps end, a report records a collection each time that the total allocation
    /// doubles. This is the next such total.
    next_recording: u64,
    awaits_collection: bool,
}

impl Observer for Rc<RefCell<Watcher>> {
    fn observe(&mut self, engine: &mut Engine, observation: Observation) -> Result<(), Problem> {
        self.borrow_mut().observe(engine, observation)
    }
}

impl Watcher {
    /// Every view is off until the caller sets the public fields.
    pub fn new(screen: Rc<Screen>, step_limit: usize, max_nodes: usize) -> Watcher {
        Watcher { screen, step_limit, max_nodes, ..Watcher::default() }
    }

    /// Puts the program under the plain rules, if a view needs that.
    pub fn begin(&mut self, engine: &mut Engine) {
        let wanted = [self.prints_trace, self.prints_steps, self.report.is_some()];
        [self.traced, self.stepped, self.reported] = wanted.map(|is_wanted| is_wanted.then_some(0));
        if self.shows_steps() || self.wants_graph {
            engine.set_traced(true);
            engine.postpone_collection(if self.shows_steps() { TRACED_BYTES } else { PLAIN_BYTES });
        }
    }

    fn shows_steps(&self) -> bool {
        self.traced.or(self.stepped).or(self.reported).is_some()
    }

    /// Lets the program run at full speed.
    pub fn end(&mut self, engine: &mut Engine) {
        if engine.inspector().rules.traced {
            engine.set_traced(false);
            engine.reschedule_collection();
        }
    }

    /// The graph of the latest result, or else of the globals.
    pub fn take_graph(&mut self, inspector: Inspector) -> Graph {
        self.graph.take().unwrap_or_else(|| self.graph_of(inspector, None))
    }

    fn graph_of(&self, inspector: Inspector, result: Option<reduce_runtime::Value>) -> Graph {
        Snapshot::new(inspector, &Numbers::default(), self.max_nodes).of_result(result)
    }

    /// Adds the final step to `--steps` and to a report. `problem` is what ended the run, if
    /// anything did.
    pub fn close(&mut self, engine: &mut Engine, problem: Option<&Problem>) {
        self.check_room(engine);
        let inspector = engine.inspector();
        let failure = problem.and_then(|problem| failure_place(inspector, problem));
        let lines = match failure {
            _ if self.stepped.is_none() => Vec::new(),
            Some(place) => self.stepper.fail(inspector, place),
            None if problem.is_none() => Vec::from_iter(self.stepper.finish(inspector)),
            None => Vec::new(),
        };
        lines.iter().for_each(|line| self.screen.say(&marked(line)));
        if let Some(place) = failure.filter(|_| self.traced.is_some()) {
            self.tracer.fail(inspector, place).iter().for_each(|step| self.screen.show_step(step));
        }
        if let Some(report) = &mut self.report {
            let numbers = self.reported.map(|_| self.tracer.numbers.clone()).unwrap_or_default();
            report.note_output(&self.screen.recorded());
            report.close(engine, &numbers, problem);
        }
    }

    fn observe(&mut self, engine: &mut Engine, observation: Observation) -> Result<(), Problem> {
        self.unseen += 1;
        self.keep_output_in_place(engine, observation)?;
        self.check_room(engine);
        match observation {
            Observation::Sampled => self.sampled(engine),
            Observation::Result(value) if self.wants_graph => {
                self.graph = Some(self.graph_of(engine.inspector(), Some(value)));
            }
            Observation::Form(span) => self.is_in_type = defines_type(engine.inspector(), span),
            _ => {}
        }
        self.turn_page(engine, observation)?;
        let is_hidden = match observation {
            Observation::Form(_) => false,
            Observation::Sampled => true,
            _ => self.is_in_type,
        };
        if !self.shows_steps() || is_hidden {
            return Ok(());
        }
        let printer = printer_called(engine, observation);
        let steps = match &printer {
            _ if self.traced.or(self.reported).is_none() => Vec::new(),
            Some(name) => self.tracer.print(engine.inspector(), name),
            None => self.tracer.follow(engine.inspector(), observation),
        };
        let lines = self
            .stepped
            .map(|_| self.stepper.follow(engine.inspector(), observation))
            .unwrap_or_default();
        if !steps.is_empty() || !lines.is_empty() {
            self.unseen = 0;
        }
        lines.iter().for_each(|line| self.show_line(line));
        steps.iter().for_each(|step| self.show_step(step));
        self.add_to_report(engine, observation, &steps, printer.is_some());
        if !self.shows_steps() {
            self.end(engine);
        }
        Ok(())
    }

    /// Lets out what the program has written since the last observation, before any later step.
    fn keep_output_in_place(
        &mut self,
        engine: &mut Engine,
        observation: Observation,
    ) -> Result<(), Problem> {
        let is_between_forms = matches!(observation, Observation::Form(_) | Observation::Result(_));
        if self.shows_steps() || (is_between_forms && self.report.is_some()) {
            engine.ports().flush().map_err(|fault| engine.explain(&fault))?;
            self.report.iter_mut().for_each(|report| report.note_output(&self.screen.recorded()));
        }
        Ok(())
    }

    /// A report with pages follows each top-level form afresh, and ends the run once it has its page.
    fn turn_page(&mut self, engine: &mut Engine, observation: Observation) -> Result<(), Problem> {
        let Some(report) = self.report.as_mut().filter(|it| it.has_pages()) else { return Ok(()) };
        match (observation, self.reported) {
            _ if report.is_complete() => return Err(Problem::new(ErrorKind::Exit(0), "")),
            (Observation::Form(_), Some(_)) => self.reported = Some(0),
            (Observation::Form(_), None) => {
                report.resume();
                self.tracer.relocate(&Default::default());
                (self.reported, self.unseen) = (Some(0), 0);
                engine.set_traced(true);
                engine.postpone_collection(TRACED_BYTES);
            }
            (Observation::Result(value), None) => report.add_late_result(engine.inspector(), value),
            _ => {}
        }
        Ok(())
    }

    fn sampled(&mut self, engine: &mut Engine) {
        if let Some(since) = self.live_since {
            self.screen.draw_live_line(engine.inspector(), since.elapsed());
        }
        let Some(report) = self.report.as_mut().filter(|_| !engine.inspector().rules.traced) else {
            return;
        };
        let allocated = engine.inspector().statistics().counts.bytes_allocated;
        let watch = engine.watch();
        if self.awaits_collection && !watch.hands_over {
            report.note_output(&self.screen.recorded());
            report.collect_late(engine);
            (self.awaits_collection, self.next_recording) = (false, 2 * allocated);
        } else if allocated >= self.next_recording {
            (self.awaits_collection, watch.hands_over) = (true, true);
        }
    }

    fn check_room(&mut self, engine: &mut Engine) {
        if !engine.inspector().rules.traced {
            self.stop(engine, None);
        } else if !engine.is_collection_postponed() {
            self.stop(engine, Some("the trace stops here, because the heap had to be collected"));
        } else if self.shows_steps() && engine.inspector().files.budget.is_interrupted() {
            // The machine's next poll is a thousand calls away, which are slow while they are shown.
            self.stop(engine, Some("the trace stops here, because the run was interrupted"));
        } else if self.unseen > UNSEEN_OBSERVATIONS {
            self.stop(engine, Some("the trace stops here, after long work inside a built-in"));
        }
    }

    fn limit_reached(&self) -> String {
        let steps = grouped(self.step_limit as u64);
        let plural = if self.step_limit == 1 { "" } else { "s" };
        format!("the trace stops after {steps} step{plural}; `--trace-limit` raises that")
    }

    /// The new step count of a printed view, or `None` if it has stopped. At the limit, says so and
    /// stops it.
    fn counted(&self, count: Option<usize>, more: bool) -> Option<usize> {
        if count? < self.step_limit {
            return Some(count? + usize::from(more));
        }
        self.screen.say(&format!("  … {}", self.limit_reached()));
        None
    }

    fn show_line(&mut self, line: &Line) {
        self.stepped = self.counted(self.stepped, !line.text.is_empty());
        self.stepped.inspect(|_| self.screen.say(&marked(line)));
    }

    fn show_step(&mut self, step: &Step) {
        self.traced = self.counted(self.traced, step.action != Action::Run);
        self.traced.inspect(|_| self.screen.show_step(step));
    }

    /// Why the report can take no more than the `count` steps that it has, if it cannot.
    fn report_limit_reached(&self, count: usize) -> Option<String> {
        let (report, steps) = (self.report.as_ref()?, || grouped(count as u64));
        if report.has_pages() {
            (count >= FORM_STEPS).then(|| format!("the steps of this form stop after {}", steps()))
        } else if report.is_full() {
            Some(format!("the report stops after {} steps, to keep within `--max-heap`", steps()))
        } else {
            (count >= self.step_limit).then(|| self.limit_reached())
        }
    }

    fn add_to_report(
        &mut self,
        engine: &mut Engine,
        observation: Observation,
        steps: &[Step],
        is_printer: bool,
    ) {
        let Some(count) = self.reported else { return };
        // An `apply` step adds no step to a report. It fills in the result of the one before.
        let is_new = || {
            steps.iter().any(|step| step.action != Action::Apply)
                || Innermost::of_reduction(engine.inspector(), observation).is_some()
        };
        let reason = self.report_limit_reached(count).filter(|_| is_new());
        let Some(report) = &mut self.report else { return };
        if let Some(reason) = reason {
            if report.is_full() {
                self.screen.say(&format!("  … {reason}"));
            }
            self.reported = None;
            return report.cut_short(engine.inspector(), &reason);
        }
        let added = report.follow(engine.inspector(), &self.tracer, observation, steps, is_printer);
        self.reported = Some(count + added);
        // A collection would take from the other views the indirections and names that they show.
        let is_alone = !(self.prints_trace || self.prints_steps || self.wants_graph);
        if added > 0 && is_alone && report.is_collection_due() {
            report.collect(engine, &mut self.tracer);
            engine.postpone_collection(TRACED_BYTES);
        }
    }

    fn stop(&mut self, engine: &mut Engine, reason: Option<&str>) {
        let was_printing = self.traced.take().or(self.stepped.take()).is_some();
        if let Some(reason) = reason.filter(|_| was_printing) {
            self.screen.say(&format!("  … {reason}"));
        }
        if let (Some(report), Some(_)) = (&mut self.report, self.reported.take()) {
            let reason = reason.unwrap_or("the steps end with a trace at the prompt");
            report.cut_short(engine.inspector(), reason);
        }
        self.end(engine);
    }
}

/// If `observation` comes just before a call of a procedure of the library that can print, such as
/// `display`, its name.
fn printer_called(engine: &mut Engine, observation: Observation) -> Option<Name> {
    let Observation::Reducing { procedure } = observation else { return None };
    Innermost::of_reduction(engine.inspector(), observation)?;
    engine.printer_at(engine.inspector().procedure_site(procedure)?)
}
