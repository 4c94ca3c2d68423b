//! The playground's observer. It has the page draw the heap now and then.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use reduce_runtime::platform::clock::Instant;

use crate::engine::{Engine, Observation, Observer};
use crate::error::Problem;
use crate::tools::live;

const REDRAWN: Duration = Duration::from_millis(150);

pub struct Follower {
    /// Of the plot, in pixels.
    width: u32,
    drawn: Instant,
}

impl Follower {
    pub fn new(width: u32) -> Rc<RefCell<Follower>> {
        Rc::new(RefCell::new(Follower { width, drawn: Instant::now() }))
    }

    pub fn show_heap(&mut self, engine: &mut Engine, is_full: bool) {
        super::send("heap", &live::heap(engine, self.width, is_full));
        self.drawn = Instant::now();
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
        if matches!(observation, Observation::Sampled) && follower.drawn.elapsed() >= REDRAWN {
            follower.show_heap(engine, false);
        }
        self.1.as_mut().map_or(Ok(()), |views| views.observe(engine, observation))
    }
}
