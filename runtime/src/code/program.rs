//! The code that a machine holds: sites, their clauses, and the bodies compiled for those.

use std::cell::Cell;
use std::io;

use rustc_hash::FxHashSet;

use super::body::Body;
use super::dependencies::Dependencies;
use super::optimised::Optimised;
use super::validate::{InvalidCode, Validator};
use super::{Instruction, Obstacle, Operation, Passing, Position, Stores};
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
    /// Whether it is a delayed expression, whose result is always forced.
    pub is_delayed: bool,
}

/// One step of a selector: this field, of a node that is unchanging in the stores that it `needs`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Selection {
    pub container: Container,
    pub field: u32,
    pub needs: Stores,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Container {
    Pair,
    /// A record of the type that is in this root.
    Record(Root),
}

/// What is done with a site's thunks as they are made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
#[repr(u8)]
pub(crate) enum Eagerness {
    #[default]
    Lazy = 0,
    /// Each is tried.
    Shallow = 1,
    /// Each is tried, and so are the thunks that its value holds.
    Deep = 2,
}

/// How one clause of a procedure takes its operands. A thunk has one clause, with none.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub required: Vec<Passing>,
    pub rest: Option<Passing>,
}

impl Signature {
    #[inline]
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
    /// The interpreter enters this in place of `body`.
    pub(crate) optimised: Cell<Option<&'static Body>>,
    /// The address of native code for one of the two, or zero.
    pub(crate) native: Cell<usize>,
}

impl Clause {
    /// The index of a clause that nothing can call, because it takes over frames that are running.
    pub(crate) const OSR: u32 = u32::MAX;

    fn new(site: Site, index: u32, signature: Signature) -> Clause {
        let (body, optimised, native) = Default::default();
        Clause { site, index, signature, body, optimised, native }
    }
}

#[derive(Default)]
pub(crate) struct Code {
    pub(crate) clauses: &'static [Clause],
    pub(crate) captures: usize,
    /// What its thunks select, if they are selectors.
    pub(crate) selector: Box<[Selection]>,
    /// For each field of its thunks, the one half that they need of a pair there.
    pub(crate) halves: Box<[Option<Selection>]>,
    /// The program's globals that this code, or code nested in it, mentions.
    pub(crate) globals: Box<[Root]>,
    /// The last few baseline bodies that have been entered again, and call it in tail position.
    pub(crate) tail_callers: Vec<&'static Body>,
    pub(crate) is_delayed: bool,
    /// Deoptimisations inside speculations on the site's thunks: in called bodies, and in on-stack
    /// replacements. The latter count apart, since they can see the operands that surprise the former.
    pub(crate) deoptimisations_ahead: [Cell<u32>; 2],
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
    /// Whether a thunk made here now would be tried: the site is eager, and is not being tried already.
    pub(crate) is_open: Cell<bool>,
    pub(crate) eagerness: Cell<Eagerness>,
    /// How eager it last was, other than lazy. Native code provides for that.
    pub(crate) compiled_for: Cell<Eagerness>,
    /// The stores of its nodes that nothing but the library's own bookkeeping writes.
    pub(crate) unchanging: Cell<Stores>,
    /// Whether its thunks have ever been found in a pile.
    pub(crate) has_piled: Cell<bool>,
}

impl Entry {
    pub(crate) const COUNTS: usize = 6;
}

pub(crate) struct Program {
    pub(crate) sites: Vec<Code>,
    /// False only if no thunk has been made yet.
    pub(crate) has_thunks: bool,
    /// Whether any thunk has been run ahead. Until then native code leaves its fences out.
    pub(crate) has_speculated: bool,
    pub(crate) dependencies: Dependencies,
    /// The globals that some compiled code assigns.
    pub(crate) assigned_roots: FxHashSet<Root>,
    /// How many on-stack replacements have been made.
    pub(crate) osr_clauses: usize,
    max_sites: usize,
    /// An `Entry` for each site.
    entries: Space,
    /// A word for each obstacle, whose first byte says whether it has been lifted.
    obstacles: Space,
    epoch: Cell<u32>,
    clauses: Vec<Box<[Clause]>>,
    bodies: Vec<*mut Body>,
    _reservation: Reservation,
}

impl Program {
    pub(crate) fn new(max_sites: usize) -> io::Result<Program> {
        let capacities = [max_sites * size_of::<Entry>(), max_sites * WORD];
        let (_reservation, [entries, obstacles]) = space::reserve(capacities)?;
        let (sites, clauses, bodies, epoch) = (vec![], vec![], vec![], Cell::new(0));
        let mut program = Program {
            max_sites,
            has_thunks: false,
            osr_clauses: 0,
            assigned_roots: FxHashSet::default(),
            has_speculated: false,
            dependencies: Dependencies::default(),
            sites,
            entries,
            obstacles,
            epoch,
            clauses,
            bodies,
            _reservation,
        };
        for _ in [Site::NONE, Site::OWN] {
            program.add_site(SiteDescription::default()).ok_or(io::ErrorKind::OutOfMemory)?;
        }
        program.entry(Site::OWN).unchanging.set(Stores::all());
        Ok(program)
    }

    /// A mark that no site or step has yet.
    pub(crate) fn next_epoch(&self) -> u32 {
        self.epoch.set(self.epoch.get().wrapping_add(1).max(1));
        self.epoch.get()
    }

    pub(crate) fn body(&self, number: usize) -> &'static Body {
        // SAFETY: see "Note: code is never freed".
        unsafe { &*self.bodies[number] }
    }

    pub(crate) fn bodies(&self) -> impl Iterator<Item = &'static Body> {
        (0..self.bodies.len()).map(|number| self.body(number))
    }

    pub(crate) fn obstacles(&self) -> usize {
        self.obstacles.bytes() / WORD
    }

    /// Where the word of the first obstacle is.
    pub(crate) fn lifted_start(&self) -> usize {
        self.obstacles.start as usize
    }

    pub(crate) fn add_obstacle(&mut self) -> Option<Obstacle> {
        self.obstacles.make_room(WORD).ok()?;
        self.obstacles.bump(1);
        Some(Obstacle(self.obstacles() as u32 - 1))
    }

    #[inline]
    pub(crate) fn is_lifted(&self, obstacle: Obstacle) -> &'static Cell<bool> {
        assert!(obstacle.index() < self.obstacles());
        // SAFETY: the word is committed and starts as zeros, and is only ever used as this.
        unsafe { &*self.obstacles.start.add(obstacle.index()).cast() }
    }

    #[inline]
    pub(crate) fn entry(&self, site: Site) -> &'static Entry {
        assert!(site.index() < self.sites.len());
        // SAFETY: `add_site` committed an entry for each site, and all zeros is a valid one.
        unsafe { &*self.entries.start.cast::<Entry>().add(site.index()) }
    }

    /// Whether these `stores` of the nodes from `site` are known never to be written.
    #[inline]
    pub(crate) fn is_unchanging(&self, site: Site, stores: Stores) -> bool {
        self.entry(site).unchanging.get().contains(stores)
    }

    #[inline]
    pub(crate) fn clauses(&self, site: Site) -> &'static [Clause] {
        self.sites[site.index()].clauses
    }

    pub(crate) fn add_site(&mut self, description: SiteDescription) -> Option<Site> {
        let SiteDescription { signatures, captures, globals, is_delayed } = description;
        let site = (self.sites.len() < self.max_sites).then_some(Site(self.sites.len() as u32))?;
        self.entries.make_room(size_of::<Entry>()).ok()?;
        self.entries.bump(size_of::<Entry>() / WORD);
        let clause = |(signature, index)| Clause::new(site, index, signature);
        let clauses = self.keep(signatures.into_iter().zip(0..).map(clause).collect());
        let globals = globals.into();
        self.sites.push(Code { clauses, captures, globals, is_delayed, ..Code::default() });
        Some(site)
    }

    /// A clause for an on-stack replacement, whose outermost frame is for `site`.
    pub(crate) fn add_osr_clause(&mut self, site: Site, operands: usize) -> &'static Clause {
        self.osr_clauses += 1;
        let signature = Signature { required: vec![Passing::Need; operands], rest: None };
        &self.keep(Box::new([Clause::new(site, Clause::OSR, signature)]))[0]
    }

    fn keep(&mut self, clauses: Box<[Clause]>) -> &'static [Clause] {
        self.clauses.push(clauses);
        // SAFETY: see "Note: code is never freed".
        unsafe { &*std::ptr::from_ref::<[Clause]>(&self.clauses[self.clauses.len() - 1]) }
    }

    pub(crate) fn install(
        &mut self,
        heap: &Heap,
        clause: &'static Clause,
        instructions: Vec<Instruction>,
        optimised: Option<Box<Optimised>>,
    ) -> Result<&'static Body, InvalidCode> {
        let validator = Validator { program: self, heap, clause, optimised: optimised.as_deref() };
        let lives = validator.body(&instructions)?;
        let owned = Body::link(clause, self.bodies.len(), instructions, lives, optimised, |site| {
            self.clauses(site)
        });
        self.bodies.push(owned);
        let body = self.body(self.bodies.len() - 1);
        for step in &body.steps {
            step.symbols().for_each(|symbol| heap.symbols.pin(symbol));
            match step.instruction.operation {
                Operation::Delay(..) => self.has_thunks = true,
                Operation::Store(root) => _ = self.assigned_roots.insert(root),
                _ => {}
            }
        }
        if body.optimised.is_some() { &clause.optimised } else { &clause.body }.set(Some(body));
        Ok(body)
    }

    /// Chooses the way into `clause`. An optimised body is interpreted until it has a profile, and then
    /// makes way for the baseline body's native code until it has its own.
    pub(crate) fn choose_entrance(&self, clause: &Clause) {
        let baseline = clause.body.get().map_or(0, |body| body.profile.native.get());
        let address = match clause.optimised.get().map(|body| &body.profile) {
            Some(profile) if profile.native.get() != 0 => profile.native.get(),
            Some(profile) if !profile.is_requested.get() => 0,
            _ => baseline,
        };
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

    /// Whether a procedure of `site` is known to force this operand, and those before it, first.
    #[inline]
    pub(crate) fn is_forced_first(&self, site: Site, position: Position) -> bool {
        let known = self.entry(site).forced_first.get(position.count as usize);
        known.is_some_and(|known| {
            position.index < known.get()[usize::from(position.is_forced)].into()
        })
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
