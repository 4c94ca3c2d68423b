//! The code that a machine holds: sites, their clauses, and the bodies compiled for those.

use std::cell::Cell;
use std::io;

use super::body::Body;
use super::validate::{InvalidCode, Validator};
use super::{Instruction, Operation, Passing};
use crate::heap::space::{self, Space, WORD};
use crate::heap::{Heap, Root, Site};
use crate::platform::memory::Reservation;

/// What the host says of a new site. One that only allocates data has no signatures.
#[derive(Default)]
pub struct SiteDescription {
    pub signatures: Vec<Signature>,
    /// How many fields its closures or thunks have.
    pub captures: usize,
    /// The program's globals that its code, or code nested in that, mentions.
    pub globals: Vec<Root>,
}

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

#[derive(Default)]
pub(crate) struct Code {
    pub(crate) clauses: &'static [Clause],
    pub(crate) captures: usize,
    /// The program's globals that this code, or code nested in it, mentions.
    pub(crate) globals: Box<[Root]>,
    /// The bodies whose native code makes this site's thunks, or has its code in line.
    pub(crate) dependents: Vec<&'static Body>,
    /// The last search for code that can still run which found this.
    pub(crate) mark: Cell<u32>,
}

impl Code {
    pub(crate) fn is_for_thunks(&self) -> bool {
        matches!(self.clauses, [only] if only.signature.parameters() == 0)
    }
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
    /// An `Entry` for each site.
    entries: Space,
    clauses: Vec<Box<[Clause]>>,
    bodies: Vec<*mut Body>,
    _reservation: Reservation,
}

impl Program {
    pub(crate) fn new(most_sites: usize) -> io::Result<Program> {
        let (_reservation, [entries]) = space::reserve([most_sites * size_of::<Entry>()])?;
        let (sites, clauses, bodies) = (vec![], vec![], vec![]);
        let mut program = Program { most_sites, sites, entries, clauses, bodies, _reservation };
        program.add_site(SiteDescription::default()).ok_or(io::ErrorKind::OutOfMemory)?;
        Ok(program)
    }

    #[inline]
    pub(crate) fn entry(&self, site: Site) -> &'static Entry {
        assert!(site.index() < self.sites.len());
        // SAFETY: `add_site` committed an entry for each site, and all zeros is a valid one.
        unsafe { &*self.entries.start.cast::<Entry>().add(site.index()) }
    }

    #[inline]
    pub(crate) fn clauses(&self, site: Site) -> &'static [Clause] {
        self.sites[site.index()].clauses
    }

    pub(crate) fn add_site(&mut self, description: SiteDescription) -> Option<Site> {
        let SiteDescription { signatures, captures, globals } = description;
        let site = (self.sites.len() < self.most_sites).then_some(Site(self.sites.len() as u32))?;
        self.entries.make_room(size_of::<Entry>()).ok()?;
        self.entries.bump(size_of::<Entry>() / WORD);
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
        self.sites.push(Code { clauses, captures, globals: globals.into(), ..Code::default() });
        Some(site)
    }

    pub(crate) fn install(
        &mut self,
        heap: &Heap,
        clause: &'static Clause,
        instructions: Vec<Instruction>,
    ) -> Result<&'static Body, InvalidCode> {
        let lives = Validator { program: self, heap, clause }.body(&instructions)?;
        let owned = Body::link(clause, instructions, lives, |site| self.clauses(site));
        self.bodies.push(owned);
        // SAFETY: see "Note: code is never freed".
        let body: &'static Body = unsafe { &*owned };
        for step in &body.steps {
            if let Operation::Delay(_, site) = step.instruction.operation {
                self.sites[site.index()].dependents.push(body);
            }
        }
        clause.body.set(Some(body));
        Ok(body)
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

impl Drop for Program {
    fn drop(&mut self) {
        for &body in &self.bodies {
            // SAFETY: each came from `Box::into_raw`, and nothing runs any more.
            drop(unsafe { Box::from_raw(body) });
        }
    }
}
