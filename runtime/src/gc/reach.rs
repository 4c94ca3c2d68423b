//! The code that can still run: that of a live closure or thunk, and what is left of a waiting frame.
//!
//! A global is live only while such code mentions it, or a top-level form that is still to come does.
//! So the last form `(stream-ref integers n)` lets go of the head of `integers` once it has loaded it.

use rustc_hash::FxHashSet;

use crate::code::body::Step;
use crate::code::frame::Descriptor;
use crate::code::optimised::{Need, Snapshot};
use crate::code::program::Program;
use crate::code::{Control, Obstacle, Operation, Place, Stores};
use crate::heap::{Header, Root, Site};

/// What one instruction of a waiting frame may yet do.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Change {
    Global(Root),
    /// An assignment to the variable whose reads have this obstacle.
    Variable(Obstacle),
    Stores(Stores),
    Request(u32),
}

#[derive(Default)]
pub struct Findings {
    /// The sites whose whole code can still run. The host knows what each one does.
    pub sites: Vec<Site>,
    pub changes: Vec<(Change, Place)>,
    /// The globals that the code mentions. There may be repeats.
    pub globals: Vec<Root>,
}

/// One search for the code that can still run. Its owner walks the heap, and reports each site and frame.
pub(crate) struct Reach<'a> {
    program: &'a Program,
    /// What a site or a step is marked with once it has been found.
    epoch: u32,
    /// Globals that were found to be live, and have yet to be scanned.
    pub(crate) globals: Vec<Root>,
    findings: Option<&'a mut Findings>,
}

impl<'a> Reach<'a> {
    pub(crate) fn new(program: &'a Program) -> Reach<'a> {
        Reach { program, epoch: program.next_epoch(), globals: Vec::new(), findings: None }
    }

    pub(crate) fn recording(
        program: &'a Program,
        epoch: u32,
        findings: &'a mut Findings,
    ) -> Reach<'a> {
        Reach { program, epoch, globals: Vec::new(), findings: Some(findings) }
    }

    #[inline]
    pub(crate) fn code(&mut self, site: Site) {
        if self.program.sites[site.index()].mark.replace(self.epoch) != self.epoch {
            self.new_code(site);
        }
    }

    #[cold]
    fn new_code(&mut self, site: Site) {
        self.mention(&self.program.sites[site.index()].globals);
        self.findings.iter_mut().for_each(|findings| findings.sites.push(site));
    }

    fn mention(&mut self, globals: &[Root]) {
        self.globals.extend(globals);
        self.findings.iter_mut().for_each(|findings| findings.globals.extend(globals));
    }

    #[inline]
    pub(crate) fn frame(&mut self, descriptor: Descriptor) {
        let Some(step) = descriptor.next_step() else { return };
        match &step.body().optimised {
            _ if step.profile().mark.get() == self.epoch => {}
            // An optimised body can deoptimise into much baseline code, which is too slow to walk at
            // each collection, so what it needs is cached.
            Some(optimised) if self.findings.is_none() => {
                step.profile().mark.set(self.epoch);
                let mut needs = optimised.needs.borrow_mut();
                let needs = needs.entry(step.index).or_insert_with(|| all_needs(step));
                needs.iter().for_each(|&need| self.need(need));
            }
            _ => self.steps_from(step),
        }
    }

    fn steps_from(&mut self, first: &'static Step) {
        let epoch = self.epoch;
        let is_new = |step: &'static Step| step.profile().mark.replace(epoch) != epoch;
        walk(first, is_new, |step| {
            for_each_need(step, |need| self.need(need));
            let (change, place) = (change(step.instruction.operation), step.instruction.place);
            self.findings
                .iter_mut()
                .for_each(|found| found.changes.extend(change.zip(Some(place))));
        });
    }

    fn need(&mut self, need: Need) {
        match need {
            Need::Global(root) => self.mention(&[root]),
            Need::Code(site) => self.code(site),
        }
    }
}

/// Visits the steps that can run from `first` on, and goes no further from one that is not new.
pub(crate) fn walk(
    first: &'static Step,
    mut is_new: impl FnMut(&'static Step) -> bool,
    mut visit: impl FnMut(&'static Step),
) {
    let mut pending = vec![first];
    while let Some(step) = pending.pop() {
        if is_new(step) {
            visit(step);
            pending.extend(step.snapshot().into_iter().flat_map(Snapshot::next_steps));
            if let Operation::Recur(label) = step.instruction.operation {
                pending.push(step.at(label));
            }
            pending.extend(step.instruction.successors(step.index).map(|label| step.at(label)));
        }
    }
}

fn all_needs(first: &'static Step) -> Box<[Need]> {
    let (mut seen, mut needs) = (FxHashSet::default(), FxHashSet::default());
    walk(
        first,
        |step| seen.insert(step),
        |step| for_each_need(step, |need| _ = needs.insert(need)),
    );
    needs.into_iter().collect()
}

pub(crate) fn for_each_need(step: &Step, mut visit: impl FnMut(Need)) {
    match step.instruction.operation {
        Operation::Load(root)
        | Operation::LoadFinal(root)
        | Operation::LoadBound(root)
        | Operation::Store(root) => visit(Need::Global(root)),
        Operation::Allocate(_, site) | Operation::Delay(_, site) => visit(Need::Code(site)),
        Operation::Call(Some((site, _))) => visit(Need::Code(site)),
        Operation::Unsettled(_) => visit(Need::Code(step.body().clause.site)),
        _ => {}
    }
    let procedures = step.constants().filter(|value| value.is_procedure());
    let headers = procedures.filter_map(|procedure| Header::of(procedure.first_word()));
    headers.for_each(|header| visit(Need::Code(header.site())));
    let Some(snapshot) = step.snapshot() else { return };
    let with_code = snapshot.nodes.iter().filter(|node| node.kind.holds_code());
    with_code.for_each(|node| visit(Need::Code(node.site)));
}

pub(crate) fn change(operation: Operation) -> Option<Change> {
    let primitive = match operation {
        Operation::Store(root) => return Some(Change::Global(root)),
        Operation::Assign(obstacle) => return Some(Change::Variable(obstacle)),
        Operation::Control(Control::Request(number)) => return Some(Change::Request(number)),
        Operation::Control(Control::ApplyPrimitive(primitive)) => primitive,
        Operation::Primitive(call) => call.primitive,
        _ => return None,
    };
    Some(primitive.effects().writes).filter(|stores| !stores.is_empty()).map(Change::Stores)
}
