//! Linking: giving each global, site, built-in and constant of the program its counterpart in the
//! machine, when it is first needed. `Program` records what each of those stands for.

mod built_in;
mod copies;
mod globals;
mod sites;

use std::rc::Rc;

use reduce_runtime::Runtime;
use reduce_runtime::code::Obstacle;
use reduce_runtime::heap::Root;
use reduce_runtime::{Heap, Value};

use crate::core::{Expression, Form};
use crate::datum;
use crate::error::{ErrorKind, Problem};
use crate::program::{Hazard, Program};

/// Roughly the bytes that are kept for each node of the core language, for the heap limit: the
/// tree, its syntax, and what is known of its names.
const NODE_BYTES: usize = 260;

pub struct Linker<'a> {
    pub program: &'a mut Program,
    pub machine: &'a mut Runtime,
}

fn too_much_code() -> Problem {
    Problem::new(ErrorKind::Limit, "the program has too much code")
}

impl Linker<'_> {
    pub fn reborrow(&mut self) -> Linker<'_> {
        Linker { program: self.program, machine: self.machine }
    }

    pub fn heap(&mut self) -> &mut Heap {
        &mut self.machine.context.heap
    }

    /// Keeps `expression` for good, since tables are keyed by the addresses of its nodes. Every tree
    /// that is analysed or compiled must be part of one that was given to this.
    pub fn keep(&mut self, expression: &Expression) {
        let nodes = self.program.usage.keep(expression);
        self.heap().count_code(nodes * NODE_BYTES);
    }

    /// The value of a `Form::Constant`, and the root that holds it if it lives in the heap.
    pub fn constant(&mut self, expression: &Expression) -> (Value, Option<Root>) {
        let Form::Constant(syntax) = &expression.form else { return (Value::UNSPECIFIED, None) };
        if let Some(&root) = self.program.constants.get(&Rc::as_ptr(expression)) {
            return (self.heap().root(root), Some(root));
        }
        let value = datum::to_value(syntax, self.heap()).unwrap_or_else(|fault| {
            let problem = Problem::of_fault(&self.machine.context, &fault);
            self.program.report(problem.label(expression.span, ""));
            Value::UNSPECIFIED
        });
        let root = value.is_pointer().then(|| self.heap().add_root(value));
        self.program.constants.extend(root.map(|root| (Rc::as_ptr(expression), root)));
        (value, root)
    }

    /// The runtime's number for `hazard`. `None` if there are too many, which has been reported.
    pub fn obstacle(&mut self, hazard: Hazard) -> Option<Obstacle> {
        if let Some(known) = self.program.obstacles.find(&hazard) {
            return Some(known);
        }
        let obstacle = self.machine.add_obstacle();
        match obstacle {
            Some(obstacle) => self.program.obstacles.add(hazard, obstacle),
            None => self.program.report(too_much_code()),
        }
        obstacle
    }
}
