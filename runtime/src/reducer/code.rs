//! The code that a machine holds: sites, their clauses, and the bodies compiled for those.
//!
//! # Note: code is never freed
//!
//! Frames point at their instructions and native code embeds addresses, so a clause or a body
//! stays where it is until the machine is dropped. That is what `'static` means in this module;
//! no such reference leaves the crate.

use std::cell::Cell;
use std::io;

use super::instruction::{Instruction, Label, Operation, Passing};
use super::liveness::{self, Liveness};
use crate::heap::space::Reservation;
use crate::heap::{Root, Site};

/// How one clause of a procedure takes its operands. A thunk has one clause, with none.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub required: Vec<Passing>,
    pub rest: Option<Passing>,
}

impl Signature {
    pub fn accepts(&self, count: usize) -> bool {
        count == self.required.len() || (count > self.required.len() && self.rest.is_some())
    }

    pub fn passing(&self, index: usize) -> Option<Passing> {
        self.required.get(index).copied().or(self.rest)
    }

    pub(crate) fn parameters(&self) -> usize {
        self.required.len() + usize::from(self.rest.is_some())
    }
}

pub(crate) struct Clause {
    pub(crate) site: Site,
    pub(crate) index: u32,
    pub(crate) signature: Signature,
    /// `None` until it is first called, and again once it is invalidated.
    pub(crate) body: Cell<Option<&'static Body>>,
    /// The address of the body's native code, or zero.
    pub(crate) native: Cell<usize>,
}

pub(crate) struct Body {
    pub(crate) clause: &'static Clause,
    pub(crate) steps: Box<[Step]>,
    /// Entries into the interpreter since its native code was last discarded.
    pub(crate) heat: Cell<u32>,
    /// Whether any of it has been given to the compiler since then.
    pub(crate) is_requested: Cell<bool>,
    /// How often its native code has been discarded.
    pub(crate) version: Cell<u32>,
}

/// An instruction, with what the reducer has worked out about it.
#[repr(align(8))]
pub(crate) struct Step {
    pub(crate) instruction: Instruction,
    pub(crate) index: Label,
    /// The size of its frame at rest before it, and while it waits.
    pub(crate) size_before: u32,
    pub(crate) size_across: u32,
    /// The fuel that a `Tick` takes: more for a body that allocates much or has a large frame.
    pub(crate) cost: u32,
    pub(crate) callee: Option<&'static Clause>,
    pub(crate) body: Cell<Option<&'static Body>>,
    pub(crate) live: Liveness,
    /// The kinds of operand that the interpreter has met here; see `Seen`.
    pub(crate) seen: Cell<u8>,
    pub(crate) misses: Cell<u8>,
    /// The first clauses that a call through a variable has entered.
    pub(crate) targets: Cell<[Option<&'static Clause>; 2]>,
    /// Returns to it in the interpreter, and the native code, or zero, that carries on after it.
    pub(crate) heat: Cell<u32>,
    pub(crate) resume: Cell<usize>,
    /// The last full collection that found this step reachable.
    pub(crate) mark: Cell<u32>,
}

impl Step {
    #[inline]
    pub(crate) fn next(&'static self) -> &'static Step {
        self.at(self.index + 1)
    }

    #[inline]
    pub(crate) fn at(&'static self, label: Label) -> &'static Step {
        // SAFETY: `install` checked that every successor lies in the same body.
        unsafe { &*std::ptr::from_ref(self).add((label - self.index) as usize) }
    }

    pub(crate) fn body(&self) -> &'static Body {
        self.body.get().expect("`install` links each step to its body")
    }
}

#[derive(Default)]
pub(crate) struct Code {
    pub(crate) clauses: &'static [Clause],
    /// The program's globals that this code, or code nested in it, mentions.
    pub(crate) globals: Box<[Root]>,
    /// The bodies whose native code makes this site's thunks, or has its code in line.
    pub(crate) dependents: Vec<&'static Body>,
    /// The last full collection that found this code reachable.
    pub(crate) mark: Cell<u32>,
}

/// The part of a site that native code reads. All zeros is its first state.
#[repr(C, align(64))]
pub(crate) struct Entry {
    /// Native code by number of operands, or zero.
    pub(crate) native: [Cell<usize>; Entry::COUNTS],
    /// By number of operands: how many of them the body forces, from the left, before anything else
    /// can be seen. The second figure holds if its result is forced too.
    pub(crate) forced_first: [Cell<[u8; 2]>; Entry::COUNTS],
    /// Whether a thunk made here now would be tried ahead: armed, and not being tried already.
    pub(crate) open: Cell<bool>,
    pub(crate) armed: Cell<bool>,
    pub(crate) ever_armed: Cell<bool>,
}

impl Entry {
    pub(crate) const COUNTS: usize = 6;
}

pub(crate) struct Program {
    pub(crate) sites: Vec<Code>,
    most_sites: usize,
    entries: Reservation,
    clauses: Vec<Box<[Clause]>>,
    bodies: Vec<*mut Body>,
}

impl Program {
    pub(crate) fn new(most_sites: usize) -> io::Result<Program> {
        let entries = Reservation::new(most_sites * size_of::<Entry>())?;
        Ok(Program {
            most_sites,
            sites: vec![Code::default()],
            entries,
            clauses: vec![],
            bodies: vec![],
        })
    }

    #[inline]
    pub(crate) fn entry(&self, site: Site) -> &'static Entry {
        // SAFETY: the reservation has a zeroed entry for every possible site.
        unsafe { &*self.entries.start().cast::<Entry>().add(site.index()) }
    }

    #[inline]
    pub(crate) fn clauses(&self, site: Site) -> &'static [Clause] {
        self.sites[site.index()].clauses
    }

    pub(crate) fn add_site(
        &mut self,
        signatures: Vec<Signature>,
        globals: &[Root],
    ) -> Option<Site> {
        let site = (self.sites.len() < self.most_sites).then_some(Site(self.sites.len() as u32))?;
        let clause = |(signature, index)| Clause {
            site,
            index,
            signature,
            body: Cell::new(None),
            native: Cell::new(0),
        };
        self.clauses.push(signatures.into_iter().zip(0..).map(clause).collect());
        // SAFETY: see "Note: code is never freed".
        let clauses = unsafe { &*std::ptr::from_ref::<[Clause]>(self.clauses.last()?) };
        self.sites.push(Code { clauses, globals: globals.into(), ..Code::default() });
        Some(site)
    }

    pub(crate) fn install(&mut self, clause: &'static Clause, instructions: Vec<Instruction>) {
        let steps = self.steps(instructions);
        let body = Body {
            clause,
            steps,
            heat: Cell::new(0),
            is_requested: Cell::new(false),
            version: Cell::new(0),
        };
        let owned = Box::into_raw(Box::new(body));
        self.bodies.push(owned);
        // SAFETY: see "Note: code is never freed".
        let body: &'static Body = unsafe { &*owned };
        for step in &body.steps {
            step.body.set(Some(body));
            if let Operation::Delay(_, site) = step.instruction.operation {
                self.sites[site.index()].dependents.push(body);
            }
        }
        clause.body.set(Some(body));
    }

    fn steps(&self, instructions: Vec<Instruction>) -> Box<[Step]> {
        let count = instructions.len() as Label;
        for (instruction, index) in instructions.iter().zip(0..) {
            assert!(instruction.successors(index).all(|next| index < next && next < count));
        }
        let words: usize = instructions.iter().map(|each| each.operands.len()).sum();
        let lives = liveness::analyse(&instructions);
        let step = |((instruction, live), index): ((Instruction, Liveness), Label)| Step {
            callee: match instruction.operation {
                Operation::Call(Some((site, clause))) => Some(&self.clauses(site)[clause as usize]),
                _ => None,
            },
            instruction,
            index,
            size_before: live.before.extent() as u32,
            size_across: live.across.extent() as u32,
            cost: 1 + words as u32 / 128,
            body: Cell::new(None),
            live,
            seen: Cell::new(0),
            misses: Cell::new(0),
            targets: Cell::default(),
            heat: Cell::new(0),
            resume: Cell::new(0),
            mark: Cell::new(0),
        };
        instructions.into_iter().zip(lives).zip(0..).map(step).collect()
    }

    /// Makes `address`, or the interpreter if it is zero, the way into `clause`.
    pub(crate) fn set_native(&self, clause: &Clause, address: usize) {
        clause.native.set(address);
        if let Some(count) = self.entry_count(clause) {
            self.entry(clause.site).native[count].set(address);
        }
    }

    pub(crate) fn set_forced_first(&self, clause: &Clause, forced_first: [u8; 2]) {
        if let Some(count) = self.entry_count(clause) {
            self.entry(clause.site).forced_first[count].set(forced_first);
        }
    }

    /// The number of operands for which `Entry` leads to `clause`, if there is one.
    fn entry_count(&self, clause: &Clause) -> Option<usize> {
        let count = clause.signature.required.len();
        let chosen = self.clauses(clause.site).iter().find(|each| each.signature.accepts(count))?;
        let is_plain = clause.signature.rest.is_none() && count < Entry::COUNTS;
        (is_plain && chosen.index == clause.index).then_some(count)
    }
}

impl Body {
    /// How many registers its frame has while it runs.
    pub(crate) fn registers(&self) -> usize {
        let written = self.steps.iter().filter_map(|step| step.instruction.destination);
        1 + self.clause.signature.parameters().max(written.max().unwrap_or(0) as usize)
    }

    /// False once a redefinition has invalidated it.
    pub(crate) fn is_current(&self) -> bool {
        self.clause.body.get().is_some_and(|current| std::ptr::eq(current, self))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        for &body in &self.bodies {
            // SAFETY: each came from `Box::into_raw`, and nothing runs any more.
            drop(unsafe { Box::from_raw(body) });
        }
    }
}
