//! The engine's observer, which passes what it sees to the views that were asked for.
//!
//! For a trace, a report or a graph, the program starts under the plain rules with collection put
//! off. Once it has taken too many steps or too much memory for that, it runs on at full speed.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Instant;

use super::graph::{Graph, Snapshot};
use super::report::Report;
use super::screen::Screen;
use super::trace::{Action, Step, Tracer};
use super::words::grouped;
use crate::engine::{Observation, Observer};
use crate::error::Problem;
use crate::world::World;

/// What may be allocated while steps are shown, and while they are only taken for a graph's sake.
const TRACED_BYTES: usize = 64 << 20;
const PLAIN_BYTES: usize = 4 << 20;
/// The observations for which a program keeps to the plain rules for a graph's sake.
const PLAIN_OBSERVATIONS: usize = 100_000;

#[derive(Default)]
pub struct Watcher {
    pub screen: Rc<Screen>,
    /// When the run began, if there is to be a live line.
    pub live_since: Option<Instant>,
    pub prints_steps: bool,
    pub report: Option<Report>,
    pub wants_graph: bool,
    step_limit: usize,
    most_nodes: usize,
    /// The graph of the latest result.
    graph: Option<Graph>,
    /// Present while steps are shown.
    tracer: Option<Tracer>,
    steps: usize,
    observations: usize,
}

impl Observer for Rc<RefCell<Watcher>> {
    fn observe(&mut self, world: &mut World, observation: Observation) -> Result<(), Problem> {
        self.borrow_mut().observe(world, observation)
    }
}

impl Watcher {
    /// It does nothing until its public fields ask for something.
    pub fn new(screen: Rc<Screen>, step_limit: usize, most_nodes: usize) -> Watcher {
        Watcher { screen, step_limit, most_nodes, ..Watcher::default() }
    }

    /// Puts the program under the plain rules, if a view needs that.
    pub fn begin(&mut self, world: &mut World) {
        self.tracer = (self.prints_steps || self.report.is_some()).then(Tracer::default);
        if self.tracer.is_some() || self.wants_graph {
            world.set_traced(true);
            let (collector, heap) = world.machine.collector();
            collector
                .postpone(heap, if self.tracer.is_some() { TRACED_BYTES } else { PLAIN_BYTES });
        }
    }

    /// Lets the program run at full speed.
    pub fn end(&mut self, world: &mut World) {
        self.tracer = None;
        if world.rules.traced {
            world.set_traced(false);
            let (collector, heap) = world.machine.collector();
            collector.reschedule(heap);
        }
    }

    /// The graph of the latest result, or else of the globals.
    pub fn take_graph(&mut self, world: &World) -> Graph {
        self.graph.take().unwrap_or_else(|| self.graph_of(world, None))
    }

    fn graph_of(&self, world: &World, result: Option<reduce_runtime::Value>) -> Graph {
        Snapshot::new(world, &Default::default(), self.most_nodes).of_result(result)
    }

    /// Gives a report its last step, which has the rest of the output and any error.
    pub fn close_report(&mut self, world: &mut World, ending: &str) {
        self.check_room(world);
        let numbers = self.tracer.as_ref().map(|tracer| &tracer.numbers);
        if let Some(report) = &mut self.report {
            report.close(world, numbers, ending, self.screen.recorded_bytes());
        }
    }

    fn observe(&mut self, world: &mut World, observation: Observation) -> Result<(), Problem> {
        match (observation, self.live_since) {
            (Observation::Sampled, Some(since)) => {
                self.screen.draw_live_line(world, since.elapsed())
            }
            (Observation::Result(value), _) if self.wants_graph => {
                self.graph = Some(self.graph_of(world, Some(value)));
            }
            _ => {}
        }
        self.observations += 1;
        self.check_room(world);
        let Some(tracer) = &mut self.tracer else { return Ok(()) };
        let steps = tracer.follow(world, observation);
        if !steps.is_empty() {
            // The program's output keeps its place among the steps.
            world.machine.context.ports.flush().map_err(|fault| world.explain(&fault))?;
        }
        steps.iter().for_each(|step| self.show(world, step));
        Ok(())
    }

    fn check_room(&mut self, world: &mut World) {
        if !world.rules.traced {
            self.tracer = None;
        } else if !world.machine.collector().0.is_postponed() {
            self.stop(world, "the trace stops here, because the heap had to be collected");
        } else if self.tracer.is_none() && self.observations > PLAIN_OBSERVATIONS {
            self.end(world);
        }
    }

    fn show(&mut self, world: &mut World, step: &Step) {
        let Some(tracer) = &self.tracer else { return };
        if self.steps == self.step_limit {
            let steps = grouped(self.steps as u64);
            return self.stop(
                world,
                &format!("the trace stops after {steps} steps; `--trace-limit` raises that"),
            );
        }
        self.steps += usize::from(step.action != Action::Run);
        if self.prints_steps {
            self.screen.show_step(step);
        }
        if let Some(report) = &mut self.report {
            report.add(world, &tracer.numbers, step, self.screen.recorded_bytes());
        }
    }

    fn stop(&mut self, world: &mut World, reason: &str) {
        if self.tracer.is_some() {
            if self.prints_steps {
                self.screen.say(&format!("  … {reason}"));
            }
            if let Some(report) = &mut self.report {
                report.cut_short(reason);
            }
        }
        self.end(world);
    }
}
