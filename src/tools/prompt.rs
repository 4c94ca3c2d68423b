//! The views behind the prompt's commands `,steps`, `,trace`, `,graph`, `,peek` and `,stats`.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use reduce_runtime::Value;

use super::Views;
use super::destination::{Destination, Format};
use super::graphs::Snapshot;
use super::statistics::summary::Summary;
use super::stepper::peek::{Numbers, peek};
use super::watcher::Watcher;
use crate::engine::{Engine, Observer};
use crate::error::Problem;
use crate::inspector::Inspector;

const GRAPH_FILE: &str = "reduce-graph.svg";
/// About ten lines.
const PEEK_ROOM: usize = 800;

#[derive(Clone, Copy)]
pub enum Following {
    Steps,
    Trace,
}

/// A trace of one entry, which has taken the place of the engine's observer.
pub struct Tracing {
    watcher: Rc<RefCell<Watcher>>,
    displaced: Option<Box<dyn Observer>>,
}

impl Tracing {
    pub fn end(self, engine: &mut Engine, problem: Option<&Problem>) {
        self.watcher.borrow_mut().close(engine, problem);
        self.watcher.borrow_mut().end(engine);
        engine.observer = self.displaced;
    }
}

impl Views {
    pub fn begin_trace(&mut self, engine: &mut Engine, following: Following) -> Tracing {
        let mut watcher = self.new_watcher(engine);
        match following {
            Following::Steps => watcher.prints_steps = true,
            Following::Trace => watcher.prints_trace = true,
        }
        watcher.begin(engine);
        let watcher = Rc::new(RefCell::new(watcher));
        Tracing { displaced: engine.observer.replace(Box::new(watcher.clone())), watcher }
    }

    /// Draws the graph of `value`, and says where.
    pub fn draw(&self, inspector: Inspector, value: Value) -> Result<String, Problem> {
        let usual = Destination { path: Path::new(GRAPH_FILE).into(), format: Format::Svg };
        let file = self.request.graph.as_ref().unwrap_or(&usual);
        let (numbers, max_nodes) = (Numbers::default(), self.request.graph_nodes.into());
        let graph = Snapshot::new(inspector, &numbers, max_nodes).of_result(Some(value));
        file.write(&inspector.files.sources, graph.in_format(file.format))?;
        Ok(format!("; drawn in {}", file.path.display()))
    }
}

pub fn peek_at(inspector: Inspector, value: Value) -> String {
    peek(inspector, value, &Numbers::default(), PEEK_ROOM)
}

pub fn statistics_so_far(engine: &mut Engine) -> String {
    engine.sample_heap();
    Summary::take(engine, None, false).text()
}
