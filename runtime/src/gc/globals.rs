//! Dead globals. A global is live only while code that mentions it can still run: the code of a
//! live closure or thunk, or what is left of a waiting frame. The host pins those that top-level
//! forms have yet to use.

use crate::code::body::Step;
use crate::code::frame::Descriptor;
use crate::code::program::Program;
use crate::code::{Operand, Operation};
use crate::heap::{Header, Root, Site};

/// The code found during one full collection.
pub(super) struct Reach<'a> {
    program: &'a Program,
    /// What a site or a step is marked with once it has been found.
    epoch: u32,
    /// Globals that were found to be live, and have yet to be scanned.
    pub(super) globals: Vec<Root>,
}

impl Reach<'_> {
    pub(super) fn new(program: &Program, epoch: u32) -> Reach<'_> {
        Reach { program, epoch, globals: Vec::new() }
    }

    #[inline]
    pub(super) fn code(&mut self, site: Site) {
        let code = &self.program.sites[site.index()];
        if code.mark.replace(self.epoch) != self.epoch {
            self.globals.extend(&code.globals);
        }
    }

    #[inline]
    pub(super) fn frame(&mut self, descriptor: Descriptor) {
        let step = match descriptor {
            Descriptor::Waiting(step) => step.next(),
            Descriptor::Before(step) => step,
            Descriptor::Marker(..) => return,
        };
        if step.profile().mark.get() != self.epoch {
            self.steps_from(step);
        }
    }

    fn steps_from(&mut self, first: &'static Step) {
        let mut pending = vec![first];
        while let Some(step) = pending.pop() {
            if step.profile().mark.replace(self.epoch) != self.epoch {
                self.step(step);
                pending.extend(step.instruction.successors(step.index).map(|label| step.at(label)));
            }
        }
    }

    fn step(&mut self, step: &Step) {
        match step.instruction.operation {
            Operation::Load(root) | Operation::LoadBound(root) | Operation::Store(root) => {
                self.globals.push(root)
            }
            Operation::Allocate(_, site) | Operation::Delay(_, site) => self.code(site),
            Operation::Call(Some((site, _))) => self.code(site),
            Operation::Unsettled(_) => self.code(step.body().clause.site),
            _ => {}
        }
        for operand in &step.instruction.operands {
            if let Operand::Constant(closure) = *operand
                && closure.is_procedure()
            {
                self.code(Header(closure.first_word().0).site());
            }
        }
    }
}
