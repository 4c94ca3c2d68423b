//! The playground's observer. It has the page draw the heap now and then, and notes what each top-level
//! form costs.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use reduce_runtime::platform::clock::Instant;

use crate::engine::{Engine, Observation, Observer};
use crate::error::Problem;
use crate::inspector::Inspector;
use crate::source::Span;
use crate::tools::live;

const REDRAWN: Duration = Duration::from_millis(150);

/// A top-level form with a count of steps and of allocation. In `starts` these are the totals when
/// it began; from `take_forms`, what it used.
#[derive(Clone, Copy)]
pub struct Cost {
    pub span: Span,
    pub steps: u64,
    pub bytes: u64,
}

impl Cost {
    fn so_far(span: Span, inspector: Inspector) -> Cost {
        let bytes = inspector.machine.statistics().counts.bytes_allocated;
        Cost { span, steps: inspector.machine.steps(), bytes }
    }
}

pub struct Follower {
    /// Of the plot, in pixels.
    width: u32,
    drawn: Instant,
    starts: Vec<Cost>,
}

impl Follower {
    pub fn new(width: u32) -> Rc<RefCell<Follower>> {
        Rc::new(RefCell::new(Follower { width, drawn: Instant::now(), starts: Vec::new() }))
    }

    pub fn show_heap(&mut self, engine: &mut Engine, is_full: bool) {
        super::send("heap", &live::heap(engine, self.width, is_full));
        self.drawn = Instant::now();
    }

    /// The forms that have begun since the last call, in order.
    pub fn take_forms(&mut self, inspector: Inspector) -> Vec<Cost> {
        self.starts.push(Cost::so_far(Span::HIDDEN, inspector));
        let between = |[start, end]: &[Cost; 2]| Cost {
            span: start.span,
            steps: end.steps.saturating_sub(start.steps),
            bytes: end.bytes.saturating_sub(start.bytes),
        };
        std::mem::take(&mut self.starts).array_windows().map(between).collect()
    }
}

/// A follower, and the observer of the views, if they have one.
struct Both(Rc<RefCell<Follower>>, Option<Box<dyn Observer>>);

pub fn attach(follower: &Rc<RefCell<Follower>>, engine: &mut Engine) {
    live::watch(engine);
    engine.observer = Some(Box::new(Both(follower.clone(), engine.observer.take())));
}

impl Observer for Both {
    fn observe(&mut self, engine: &mut Engine, observation: Observation) -> Result<(), Problem> {
        let mut follower = self.0.borrow_mut();
        match observation {
            Observation::Form(span) => follower.starts.push(Cost::so_far(span, engine.inspector())),
            Observation::Sampled if follower.drawn.elapsed() >= REDRAWN => {
                follower.show_heap(engine, false)
            }
            _ => {}
        }
        self.1.as_mut().map_or(Ok(()), |views| views.observe(engine, observation))
    }
}
