//! The engine's observer, which passes what it sees to the views that were asked for.
//!
//! For a trace, the steps, a report or a graph, the program starts under the plain rules with
//! collection put off. Once it has taken too many steps or too much memory for that, it runs on at
//! full speed.

use std::cell::RefCell;
use std::rc::Rc;

use reduce_runtime::platform::clock::Instant;

use super::graphs::{Graph, Snapshot};
use super::report::Report;
use super::screen::Screen;
use super::stepper::naming::defines_type;
use super::stepper::peek::Numbers;
use super::stepper::steps::{Stepper, marked};
use super::stepper::term::{Innermost, Line};
use super::stepper::trace::{Action, Step, Tracer};
use super::words::grouped;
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
        if self.stepped.is_some() && problem.is_none() {
            self.stepper
                .finish(engine.inspector())
                .iter()
                .for_each(|line| self.screen.say(&marked(line)));
        }
        if let Some(report) = &mut self.report {
            let numbers = self.reported.map(|_| self.tracer.numbers.clone()).unwrap_or_default();
            let is_at_limit = problem.is_some_and(|problem| problem.kind == ErrorKind::Limit);
            report.output = self.screen.recorded_bytes();
            report.close(engine, &numbers, &ending(problem), !is_at_limit);
        }
    }

    fn observe(&mut self, engine: &mut Engine, observation: Observation) -> Result<(), Problem> {
        self.unseen += 1;
        self.check_room(engine);
        match observation {
            Observation::Sampled => self.sampled(engine),
            Observation::Result(value) if self.wants_graph => {
                self.graph = Some(self.graph_of(engine.inspector(), Some(value)));
            }
            Observation::Form(span) => self.is_in_type = defines_type(engine.inspector(), span),
            _ => {}
        }
        if !self.shows_steps() || (self.is_in_type && !matches!(observation, Observation::Form(_)))
        {
            return Ok(());
        }
        let is_traced = self.traced.or(self.reported).is_some();
        let steps = if is_traced {
            self.tracer.follow(engine.inspector(), observation)
        } else {
            Vec::new()
        };
        let lines = self
            .stepped
            .map(|_| self.stepper.follow(engine.inspector(), observation))
            .unwrap_or_default();
        // The program's output keeps its place among the steps.
        if !steps.is_empty() || !lines.is_empty() {
            engine.ports().flush().map_err(|fault| engine.explain(&fault))?;
            self.unseen = 0;
        }
        lines.iter().for_each(|line| self.show_line(line));
        steps.iter().for_each(|step| self.show_step(step));
        self.add_to_report(engine, observation, &steps);
        if !self.shows_steps() {
            self.end(engine);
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
            report.output = self.screen.recorded_bytes();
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
            self.stop(engine, Some("the trace stops here, at Ctrl-C"));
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

    fn add_to_report(&mut self, engine: &mut Engine, observation: Observation, steps: &[Step]) {
        let reason = self.limit_reached();
        let Some((report, count)) = self.report.as_mut().zip(self.reported) else { return };
        // An `apply` step adds no step to a report. It fills in the result of the one before.
        let is_new = steps.iter().any(|step| step.action != Action::Apply)
            || Innermost::of_reduction(engine.inspector(), observation).is_some();
        if is_new && count >= self.step_limit {
            self.reported = None;
            return report.cut_short(&reason);
        } else if is_new && report.is_full() {
            let steps = grouped(count as u64);
            let reason =
                format!("the report stops after {steps} steps, to keep within `--max-heap`");
            self.screen.say(&format!("  … {reason}"));
            self.reported = None;
            return report.cut_short(&reason);
        }
        report.output = self.screen.recorded_bytes();
        let added = report.follow(engine.inspector(), &self.tracer, observation, steps);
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
            report.cut_short(reason.unwrap_or("the steps end with a trace at the prompt"));
        }
        self.end(engine);
    }
}

/// How the run ended, for the last step of a report.
fn ending(problem: Option<&Problem>) -> String {
    match problem.map(|problem| (problem.kind, &problem.message)) {
        None => "of the program".into(),
        Some((ErrorKind::Exit(status), _)) => format!("by `exit`, with status {status}"),
        Some((_, message)) => format!("in an error: {message}"),
    }
}
