//! Joining two states that have the same frames: the most specific state that covers both.
//!
//! A node stays virtual only if it has one partner, of the same site, in the other state. Any other
//! node is materialised before the jump, with all that it leads to. So `(cons x 1)` and `(cons y 2)`
//! from one site join as a virtual pair of two variables, but that pair and `'()` join as one variable.

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

use super::state::{Fact, Held, NOTHING, Node, State};
use crate::heap::{Heap, Kind};

/// A state, and its `State::roots`.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub(super) state: &'a State<'a>,
    pub(super) roots: &'a [Held],
}

/// Variables and nodes are numbered in the order in which the roots lead to them.
pub(super) struct Joined<'a> {
    pub(super) roots: &'a [Held],
    pub(super) nodes: ArenaVec<'a, Node<'a>>,
    pub(super) facts: ArenaVec<'a, Fact>,
    /// How many virtual nodes and known procedures the join gives up.
    pub(super) loss: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Open,
    /// The node stays virtual, with this index among the joined nodes.
    Paired(usize),
    Materialised,
}

struct Join<'a, 's> {
    arena: &'a Bump,
    heap: &'s Heap,
    states: [&'s State<'s>; 2],
    accepts_loss: bool,
    /// For each node of each side. A materialised node stays so in later passes, so the join ends.
    fates: [&'a mut [Fate]; 2],
    has_materialised_more: bool,
    lost_nodes: usize,
    /// What each joined variable stands for.
    variables: ArenaVec<'a, (Held, Held)>,
    /// For each variable of the first side, whether a joined variable stands for it. Most are met
    /// once, and need no search of `variables`.
    is_met: &'a mut [bool],
    result: Joined<'a>,
}

/// `None` if a thunk would have to be materialised while it is under evaluation, or if something
/// would be lost and the caller does not accept that. All of the work lies in `arena`.
pub(super) fn join<'a>(
    arena: &'a Bump,
    heap: &Heap,
    [one, other]: [Side; 2],
    accepts_loss: bool,
) -> Option<Joined<'a>> {
    let (states, variables) = ([one.state, other.state], one.state.facts.len());
    let mut join = Join {
        arena,
        heap,
        states,
        accepts_loss,
        fates: states.map(|state| arena.alloc_slice_fill_copy(state.nodes.len(), Fate::Open)),
        has_materialised_more: true,
        lost_nodes: 0,
        variables: ArenaVec::with_capacity_in(variables, arena),
        is_met: arena.alloc_slice_fill_copy(variables, false),
        result: Joined {
            roots: &[],
            nodes: ArenaVec::with_capacity_in(one.state.nodes.len(), arena),
            facts: ArenaVec::with_capacity_in(variables, arena),
            loss: 0,
        },
    };
    while std::mem::take(&mut join.has_materialised_more) {
        join.begin_pass();
        join.result.roots = join.all(one.roots, other.roots)?;
    }
    join.result.loss += join.lost_nodes;
    (accepts_loss || join.result.loss == 0).then_some(join.result)
}

impl<'a> Join<'a, '_> {
    fn begin_pass(&mut self) {
        let fates = self.fates.iter_mut().flat_map(|side| side.iter_mut());
        fates.filter(|fate| **fate != Fate::Materialised).for_each(|fate| *fate = Fate::Open);
        self.variables.clear();
        self.is_met.fill(false);
        self.result.nodes.clear();
        self.result.facts.clear();
        self.result.loss = 0;
    }

    fn all(&mut self, ones: &[Held], others: &[Held]) -> Option<&'a [Held]> {
        let joined = self.arena.alloc_slice_fill_copy(ones.len(), NOTHING);
        for ((slot, &one), &other) in joined.iter_mut().zip(ones).zip(others) {
            *slot = self.held(one, other)?;
        }
        Some(joined)
    }

    fn held(&mut self, one: Held, other: Held) -> Option<Held> {
        match (self.states[0].resolve(one), self.states[1].resolve(other)) {
            (Held::Constant(one), Held::Constant(other)) if one == other => {
                Some(Held::Constant(one))
            }
            (Held::Node(one), Held::Node(other)) => self.nodes(one, other),
            (one, other) => self.variable(one, other),
        }
    }

    fn nodes(&mut self, one: usize, other: usize) -> Option<Held> {
        let (first, second) = (self.states[0].nodes[one], self.states[1].nodes[other]);
        let shape = |node: Node| (node.kind, node.site, node.fields.len());
        match (self.fates[0][one], self.fates[1][other]) {
            (Fate::Paired(index), Fate::Paired(same)) if index == same => Some(Held::Node(index)),
            (Fate::Open, Fate::Open) if shape(first) == shape(second) => {
                let (index, Node { kind, site, context, .. }) = (self.result.nodes.len(), first);
                (self.fates[0][one], self.fates[1][other]) =
                    (Fate::Paired(index), Fate::Paired(index));
                self.result.nodes.push(Node { kind, site, fields: &[], context, successor: None });
                self.result.nodes[index].fields = self.all(first.fields, second.fields)?;
                Some(Held::Node(index))
            }
            _ => self.variable(Held::Node(one), Held::Node(other)),
        }
    }

    fn variable(&mut self, one: Held, other: Held) -> Option<Held> {
        let is_new = matches!(one, Held::Variable(variable)
            if !std::mem::replace(&mut self.is_met[variable as usize], true));
        if !is_new && let Some(known) = self.variables.iter().position(|&it| it == (one, other)) {
            return Some(Held::Variable(known as u32));
        }
        self.materialise(0, one)?;
        self.materialise(1, other)?;
        let (first, second) =
            (self.states[0].fact(self.heap, one), self.states[1].fact(self.heap, other));
        self.result.loss += usize::from(first.procedure != second.procedure);
        self.result.facts.push(first.meet(second));
        self.variables.push((one, other));
        Some(Held::Variable(self.variables.len() as u32 - 1))
    }

    /// `None` ends the join.
    fn materialise(&mut self, side: usize, held: Held) -> Option<()> {
        let state = self.states[side];
        let Held::Node(index) = state.resolve(held) else { return Some(()) };
        if std::mem::replace(&mut self.fates[side][index], Fate::Materialised) == Fate::Materialised
        {
            return Some(());
        }
        self.has_materialised_more = true;
        match state.nodes[index].kind {
            // A closure is no loss: its code is still known, and it is seldom allocated more than once.
            Kind::Closure => {}
            kind if kind == Kind::Blackhole || !self.accepts_loss => return None,
            _ => self.lost_nodes += 1,
        }
        state.nodes[index].fields.iter().try_for_each(|&field| self.materialise(side, field))
    }
}

impl Joined<'_> {
    pub(super) fn is_same_as(&self, Side { state, roots }: Side) -> bool {
        self.roots == roots && self.facts[..] == state.facts && self.nodes[..] == state.nodes
    }
}

impl Side<'_> {
    /// The arguments for a jump from `particular` to this side's block: what it holds in place of each
    /// variable. This side must have come from `join`, and must cover `particular`.
    pub(super) fn arguments_from(self, particular: Side) -> Vec<Held> {
        let mut arguments = vec![NOTHING; self.state.facts.len()];
        let mut is_seen = vec![false; self.state.nodes.len()];
        let mut pending = Vec::from_iter(self.roots.iter().zip(particular.roots));
        while let Some((&own, &theirs)) = pending.pop() {
            match own {
                Held::Variable(variable) => arguments[variable as usize] = theirs,
                Held::Node(index) if !std::mem::replace(&mut is_seen[index], true) => {
                    let partner =
                        particular.state.node(theirs).expect("a virtual node has a partner");
                    pending.extend(self.state.nodes[index].fields.iter().zip(partner.fields));
                }
                _ => {}
            }
        }
        arguments
    }
}
