//! What holds the live bytes: the variables whose removal would free them.
//!
//! Each node is charged to the first holder that reaches it. That alone could blame a holder that only
//! shares the data, so the largest is then left out and the heap is charged again. Whoever inherits its
//! bytes holds them too, and is left out in turn, until the bytes are gone.
//!
//! A global that only a thunk mentions belongs to whatever holds that thunk:
//!
//! ```scheme
//! (define signal (noise))
//! (define energy (cons 0 (map square signal)))  ; `energy` holds `signal`, until its cdr is forced.
//! ```

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::live::{Walk, expand};
use super::recursion::{Recursion, place_of};
use super::streams::StreamSites;
use crate::code::frame::{Descriptor, frames};
use crate::code::{Place, Register};
use crate::gc::Roots;
use crate::gc::reach::Reach;
use crate::gc::walk::Visited;
use crate::heap::{Header, Kind, Root, Site, Value};

const MAX_HOLDINGS: usize = 6;
/// Each further keeper of the same data takes a walk of the heap, and so does each suspected captor.
const MAX_KEEPERS: usize = 6;
const MAX_SUSPECTS: usize = 2;
/// A `Link` is looked for this many small nodes away from a holder.
const LINK_DEPTH: usize = 6;
const SMALL_BYTES: usize = 80;
/// So many cells in a row that were once pending make a stream.
const MIN_CELLS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Holder {
    /// A global that a later top-level form uses, or any root that is not releasable.
    Root(Root),
    /// A global that a reachable procedure mentions, or the rest of a waiting frame.
    Mentioned(Root),
    /// This register of the frames that wait at this place. For the library's frames, which have
    /// no place, it is that of the nearest caller, and there is no register.
    Frame(Place, Option<Register>),
    /// All the frames of `Survey::recursion`.
    Recursion,
    /// The reducer's own frames, and the dynamic environment.
    Reducer,
}

/// How a thunk or a closure of this site leads on to the data.
#[derive(Clone, Copy, Debug)]
pub enum Link {
    Field(Site, usize),
    Global(Site, Root),
}

#[derive(Clone, Copy, Debug)]
pub struct Keeper {
    pub holder: Holder,
    /// The first thunk or closure on the way to most of what it holds.
    pub through: Option<Link>,
}

/// Some data, which each of the keepers would keep alive alone.
#[derive(Clone, Debug)]
pub struct Holding {
    pub keepers: Vec<Keeper>,
    /// Whether there are more keepers than were looked for.
    pub has_others: bool,
    pub bytes: usize,
    /// Whether the data hang from the cells of a stream, which grows at its far end.
    pub is_stream: bool,
    /// Whether many slots hold a little each.
    pub is_spread: bool,
}

#[derive(Clone, Copy)]
struct Charge {
    keeper: Keeper,
    bytes: usize,
    /// The most that one slot led to.
    largest: usize,
    /// The evaluated cells of streams, and the pending ends.
    cells: usize,
    ends: usize,
}

/// What every pass over the heap starts from.
pub(super) struct Scene<'a> {
    pub(super) roots: &'a Roots<'a>,
    pub(super) dead: &'a Visited,
    pub(super) streams: &'a StreamSites,
    pub(super) recursion: Option<&'a Recursion>,
}

/// Largest first. Apart from the first, each has a twentieth of `live` or more.
pub(super) fn holdings(scene: &Scene, live: usize) -> Vec<Holding> {
    let (mut holdings, mut absent) = (Vec::new(), Vec::new());
    let mut charges = Accounts::charge_all(scene, &absent);
    while let Some(&largest) = charges.iter().max_by_key(|charge| charge.bytes)
        && holdings.len() < MAX_HOLDINGS
        && (holdings.is_empty() || largest.bytes >= live / 20)
    {
        holdings.push(follow_heirs(scene, largest, &mut charges, &mut absent));
    }
    holdings.sort_by_key(|holding| std::cmp::Reverse(holding.bytes));
    holdings
}

/// The site and the field of the closures that keep half of `live` or more, by pointing at cells
/// which a reader has passed. Each `(lambda (x) (divides? (car s) x))` of a sieve does.
pub(super) fn captor(scene: &Scene, live: usize) -> Option<(Site, usize)> {
    let (roots, heap) = (scene.roots, &*scene.roots.heap);
    let mut closures = BTreeMap::<_, Vec<Value>>::new();
    let mut walk = Walk::new(roots, scene.dead.clone());
    let mut notice = |node: Value, bytes: usize| {
        let header = (bytes > 0).then(|| heap.header(node)).flatten();
        let header = header.filter(|it| it.kind() == Kind::Closure)?;
        // A closure that points at another of its own site is itself a cell.
        let is_captive = |&field: &Value| {
            scene.streams.is_passed(heap, field)
                && heap.site_of(heap.resolve(field)) != Some(header.site())
        };
        let field = heap.body(node, Kind::Closure)?.iter().position(is_captive)?;
        closures.entry((header.site(), field)).or_default().push(node);
        Some(())
    };
    roots.for_each(|root| _ = walk.measure(root, |node, bytes| _ = notice(node, bytes)));
    let keeps_half = |nodes: &[Value]| {
        let mut dead = scene.dead.clone();
        nodes.iter().for_each(|&node| _ = dead.insert(node));
        total(&Accounts::charge_all(&Scene { dead: &dead, ..*scene }, &[])) < live / 2
    };
    let mut suspects = Vec::from_iter(closures);
    suspects.sort_by_key(|(_, nodes)| std::cmp::Reverse(nodes.len()));
    suspects.into_iter().take(MAX_SUSPECTS).find(|(_, nodes)| keeps_half(nodes)).map(|(key, _)| key)
}

fn total(charges: &[Charge]) -> usize {
    charges.iter().map(|charge| charge.bytes).sum()
}

/// Leaves out `first` and its heirs, until most of its bytes are freed. `charges` are those that remain.
fn follow_heirs(
    scene: &Scene,
    first: Charge,
    charges: &mut Vec<Charge>,
    absent: &mut Vec<Holder>,
) -> Holding {
    let (before, mut keepers) = (total(charges), Vec::new());
    let mut next = Some(first.keeper);
    while let Some(keeper) = next.take_if(|_| keepers.len() < MAX_KEEPERS) {
        keepers.push(keeper);
        absent.push(keeper.holder);
        let earlier = std::mem::replace(charges, Accounts::charge_all(scene, absent));
        let earlier =
            FxHashMap::from_iter(earlier.iter().map(|each| (each.keeper.holder, each.bytes)));
        let gain = |charge: &&Charge| {
            charge.bytes.saturating_sub(*earlier.get(&charge.keeper.holder).unwrap_or(&0))
        };
        let is_freed = before.saturating_sub(total(charges)) >= first.bytes - first.bytes / 4;
        next = charges.iter().max_by_key(gain).filter(|_| !is_freed).map(|heir| heir.keeper);
    }
    Holding {
        keepers,
        has_others: next.is_some(),
        bytes: if next.is_some() { first.bytes } else { before.saturating_sub(total(charges)) },
        is_stream: first.cells >= MIN_CELLS * first.ends.max(1),
        is_spread: first.largest < first.bytes / 2,
    }
}

/// One pass, which charges each live node to a holder.
struct Accounts<'a> {
    scene: &'a Scene<'a>,
    walk: Walk<'a>,
    notes: Notes<'a>,
    /// In the order in which they were found, so that ties do not depend on a hash.
    charges: Vec<Charge>,
    indices: FxHashMap<Holder, usize>,
}

impl<'a> Accounts<'a> {
    /// Charges the heap as if the `absent` holders had let go.
    fn charge_all(scene: &'a Scene, absent: &'a [Holder]) -> Vec<Charge> {
        let roots = scene.roots;
        let mut accounts = Accounts {
            scene,
            walk: Walk::new(roots, scene.dead.clone()),
            notes: Notes {
                scene,
                absent,
                reach: Reach::new(roots.program),
                is_followed: vec![false; roots.program.sites.len()],
                cells: 0,
                ends: 0,
            },
            charges: Vec::new(),
            indices: FxHashMap::default(),
        };
        let all = (0..roots.heap.holds.len() as u32).map(Root);
        for root in all.filter(|&root| !roots.heap.hold(root).is_releasable()) {
            accounts.charge(Holder::Root(root), roots.heap.root(root));
        }
        frames(roots.stack.words()).for_each(|frame| accounts.notes.reach.frame(frame.descriptor));
        accounts.charge_mentioned();
        accounts.charge_frames(roots.stack.words());
        roots.dynamic.iter().for_each(|&list| accounts.charge(Holder::Reducer, list));
        accounts.charge_mentioned();
        accounts.charges
    }

    fn charge_mentioned(&mut self) {
        while let Some(root) = self.notes.reach.globals.pop() {
            self.charge(Holder::Mentioned(root), self.scene.roots.heap.root(root));
        }
    }

    /// Frames can be read only from the top, so they are taken a stretch at a time.
    fn charge_frames(&mut self, words: &[Value]) {
        const STRETCH: usize = 4096;
        let ends = Vec::from_iter(frames(words).step_by(STRETCH).map(|frame| frame.end));
        let mut caller = None;
        for &end in ends.iter().rev() {
            for frame in Vec::from_iter(frames(&words[..end]).take(STRETCH)).into_iter().rev() {
                let descriptor = frame.descriptor;
                caller = place_of(descriptor).or(caller);
                let is_recursive = self.scene.recursion.is_some_and(|each| each.spans(frame.start));
                descriptor.for_each_live(|slot| {
                    let holder = match is_recursive {
                        true => Holder::Recursion,
                        false => holder_of_slot(descriptor, slot as Register, caller),
                    };
                    self.charge(holder, words[frame.start + slot]);
                });
            }
        }
    }

    /// Charges `holder` for what `value` leads to and nothing has been charged for yet.
    fn charge(&mut self, holder: Holder, value: Value) {
        if !value.is_pointer() || self.notes.absent.contains(&holder) {
            return;
        }
        (self.notes.cells, self.notes.ends) = (0, 0);
        let (bytes, through) = self.measure_near(value, LINK_DEPTH);
        if bytes == 0 {
            return;
        }
        let keeper = Keeper { holder, through };
        let index = *self.indices.entry(holder).or_insert(self.charges.len());
        if index == self.charges.len() {
            self.charges.push(Charge { keeper, bytes: 0, largest: 0, cells: 0, ends: 0 });
        }
        let charge = &mut self.charges[index];
        if bytes > charge.largest {
            (charge.keeper, charge.largest) = (keeper, bytes);
        }
        charge.bytes += bytes;
        charge.cells += self.notes.cells;
        charge.ends += self.notes.ends;
    }

    /// As `measure`, and finds the link on the way to most of the bytes, within `depth` nodes.
    fn measure_near(&mut self, value: Value, depth: usize) -> (usize, Option<Link>) {
        let roots = self.scene.roots;
        let (heap, node) = (&*roots.heap, roots.heap.resolve(value));
        let is_small =
            |header: &Header| heap.bytes_of(node) <= SMALL_BYTES && !header.kind().holds_frames();
        let header = heap.header(node).filter(|header| depth > 0 && is_small(header));
        let Some(header) = header.filter(|_| self.walk.visit(node)) else {
            return (self.measure(node), None);
        };
        let (mut children, mut globals) = (Vec::new(), Vec::new());
        let own = expand(roots, node, |child| children.push(child));
        self.notes.notice(node, own, &mut globals);
        let site = Some(header.site()).filter(|_| header.kind().holds_code() && own > 0);
        let fields = children.into_iter().enumerate();
        let fields =
            fields.map(|(index, child)| (child, site.map(|site| Link::Field(site, index))));
        let link = |root| (heap.root(root), site.map(|site| Link::Global(site, root)));
        let (mut total, mut heaviest) = (own, (0, None));
        for (child, link) in fields.chain(globals.into_iter().map(link)) {
            let (bytes, further) = self.measure_near(child, depth - 1);
            total += bytes;
            if bytes > heaviest.0 {
                heaviest = (bytes, link.or(further));
            }
        }
        (total, heaviest.1)
    }

    /// The bytes that `start` leads to and that have not been counted, through the mentions of thunks too.
    fn measure(&mut self, start: Value) -> usize {
        let (mut total, mut next, mut globals) = (0, Some(start), Vec::new());
        while let Some(value) = next {
            total += self
                .walk
                .measure(value, |node, bytes| self.notes.notice(node, bytes, &mut globals));
            next = globals.pop().map(|root| self.scene.roots.heap.root(root));
        }
        total
    }
}

/// What a pass learns from the nodes that it meets.
struct Notes<'a> {
    scene: &'a Scene<'a>,
    absent: &'a [Holder],
    /// The code of procedures and frames. Each global that it finds is a holder.
    reach: Reach<'a>,
    /// For each site of thunks, whether its globals have been followed.
    is_followed: Vec<bool>,
    /// As in `Charge`, for the slot that is being charged.
    cells: usize,
    ends: usize,
}

impl Notes<'_> {
    /// Takes note of a value that a walk has met, and adds to `globals` what a thunk mentions.
    #[inline]
    fn notice(&mut self, node: Value, bytes: usize, globals: &mut Vec<Root>) {
        let Roots { heap, program, .. } = self.scene.roots;
        let is_new = bytes > 0 || (node.is_procedure() && heap.never_moves(node));
        let Some(header) = is_new.then(|| heap.header(node)).flatten() else { return };
        let (site, kind) = (header.site(), header.kind());
        if self.scene.streams.has(site) && bytes > 0 {
            let is_end = StreamSites::is_end(heap, node, kind);
            *(if is_end { &mut self.ends } else { &mut self.cells }) += 1;
        }
        if kind.holds_frames() {
            let saved = heap.body(node, kind).unwrap_or_default();
            frames(saved).for_each(|frame| self.reach.frame(frame.descriptor));
        } else if kind.holds_code() && !program.sites[site.index()].is_delayed {
            self.reach.code(site);
        } else if kind.holds_code() && !std::mem::replace(&mut self.is_followed[site.index()], true)
        {
            let is_owned = |root: &&Root| {
                heap.hold(**root).is_releasable() || self.absent.contains(&Holder::Root(**root))
            };
            globals.extend(program.sites[site.index()].globals.iter().filter(is_owned));
        }
    }
}

/// The place and the register of the program's own baseline code that stand for this slot of a frame.
fn holder_of_slot(descriptor: Descriptor, slot: Register, caller: Option<Place>) -> Holder {
    let (Descriptor::Waiting(step) | Descriptor::Before(step)) = descriptor else {
        return Holder::Reducer;
    };
    match step.baseline_register(slot) {
        Some((step, register)) if step.instruction.place != Place::default() => {
            Holder::Frame(step.instruction.place, Some(register))
        }
        _ => caller.map_or(Holder::Reducer, |caller| Holder::Frame(caller, None)),
    }
}
