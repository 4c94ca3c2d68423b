//! Joining two states that have the same frames: the most specific state that covers both.
//!
//! A node stays virtual only if it has one partner, of the same site, in the other state. Any other
//! node is materialised before the jump, with all that it leads to. So `(cons x 1)` and `(cons y 2)`
//! from one site join as a virtual pair of two variables, but that pair and `'()` join as one variable.

use super::state::{Fact, Held, NOTHING, Node, State};
use crate::heap::{Heap, Kind};

/// A state, and its `State::roots`.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub(super) state: &'a State,
    pub(super) roots: &'a [Held],
}

/// Variables and nodes are numbered in the order in which the roots lead to them.
#[derive(Default)]
pub(super) struct Joined {
    pub(super) roots: Vec<Held>,
    pub(super) nodes: Vec<Node>,
    pub(super) facts: Vec<Fact>,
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

struct Join<'a> {
    heap: &'a Heap,
    states: [&'a State; 2],
    /// For each node of each side. A materialised node stays so in later passes, so the join ends.
    fates: [Vec<Fate>; 2],
    has_materialised_more: bool,
    /// What each joined variable stands for.
    variables: Vec<(Held, Held)>,
    result: Joined,
}

/// `None` if a thunk would have to be materialised while it is under evaluation.
pub(super) fn join(heap: &Heap, one: Side, other: Side) -> Option<Joined> {
    let states = [one.state, other.state];
    let fates = states.map(|state| vec![Fate::Open; state.nodes.len()]);
    let mut join = Join {
        heap,
        states,
        fates,
        has_materialised_more: true,
        variables: vec![],
        result: Joined::default(),
    };
    while std::mem::take(&mut join.has_materialised_more) {
        join.fates
            .iter_mut()
            .flatten()
            .filter(|fate| **fate != Fate::Materialised)
            .for_each(|fate| *fate = Fate::Open);
        join.variables.clear();
        join.result = Joined::default();
        join.result.roots = join.all(one.roots, other.roots);
    }
    let nodes =
        states.iter().zip(&join.fates).flat_map(|(state, fates)| state.nodes.iter().zip(fates));
    for (node, _) in nodes.filter(|&(_, &fate)| fate == Fate::Materialised) {
        match node.kind {
            Kind::Blackhole => return None,
            // A closure is no loss: its code is still known, and it is seldom allocated more than once.
            Kind::Closure => {}
            _ => join.result.loss += 1,
        }
    }
    Some(join.result)
}

impl Join<'_> {
    fn all(&mut self, ones: &[Held], others: &[Held]) -> Vec<Held> {
        ones.iter().zip(others).map(|(&one, &other)| self.held(one, other)).collect()
    }

    fn held(&mut self, one: Held, other: Held) -> Held {
        match (self.states[0].resolve(one), self.states[1].resolve(other)) {
            (Held::Constant(one), Held::Constant(other)) if one == other => Held::Constant(one),
            (Held::Node(one), Held::Node(other)) if let Some(index) = self.node(one, other) => {
                Held::Node(index)
            }
            (one, other) => self.variable(one, other),
        }
    }

    fn node(&mut self, one: usize, other: usize) -> Option<usize> {
        let (first, second) = (&self.states[0].nodes[one], &self.states[1].nodes[other]);
        let shape = |node: &Node| (node.kind, node.site, node.fields.len());
        match (self.fates[0][one], self.fates[1][other]) {
            (Fate::Paired(index), Fate::Paired(same)) if index == same => Some(index),
            (Fate::Open, Fate::Open) if shape(first) == shape(second) => {
                let index = self.result.nodes.len();
                (self.fates[0][one], self.fates[1][other]) =
                    (Fate::Paired(index), Fate::Paired(index));
                self.result.nodes.push(Node { fields: Vec::new(), ..*first });
                self.result.nodes[index].fields = self.all(&first.fields, &second.fields);
                Some(index)
            }
            _ => None,
        }
    }

    fn variable(&mut self, one: Held, other: Held) -> Held {
        let known = self.variables.iter().position(|&pair| pair == (one, other));
        Held::Variable(known.unwrap_or_else(|| {
            self.materialise(0, one);
            self.materialise(1, other);
            let (first, second) =
                (self.states[0].fact(self.heap, one), self.states[1].fact(self.heap, other));
            self.result.loss += usize::from(first.procedure != second.procedure);
            self.result.facts.push(first.meet(second));
            self.variables.push((one, other));
            self.variables.len() - 1
        }) as u32)
    }

    fn materialise(&mut self, side: usize, held: Held) {
        let state = self.states[side];
        if let Held::Node(index) = state.resolve(held)
            && std::mem::replace(&mut self.fates[side][index], Fate::Materialised)
                != Fate::Materialised
        {
            self.has_materialised_more = true;
            state.nodes[index].fields.iter().for_each(|&field| self.materialise(side, field));
        }
    }
}

impl Joined {
    pub(super) fn is_same_as(&self, side: Side) -> bool {
        self.roots == side.roots && self.facts == side.state.facts && self.nodes == side.state.nodes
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
                    pending.extend(self.state.nodes[index].fields.iter().zip(&partner.fields));
                }
                _ => {}
            }
        }
        arguments
    }
}
