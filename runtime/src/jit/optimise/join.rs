//! The most specific state that stands for two others, which have the same frames.
//!
//! A node stays virtual only if it has one partner of the same site in the other state. Any other has
//! to be made real on the way in, and so does all that it leads to.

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
    /// How many cells, thunks and known procedures it gives up.
    pub(super) loss: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Open,
    /// With this index among the joined nodes.
    Paired(usize),
    Materialised,
}

struct Join<'a> {
    heap: &'a Heap,
    states: [&'a State; 2],
    /// For each node of each side. Those that are real stay so from one round to the next.
    fates: [Vec<Fate>; 2],
    has_materialised_more: bool,
    /// What each joined variable stands for.
    variables: Vec<(Held, Held)>,
    result: Joined,
}

/// `None` if a thunk would have to be made real while it is under evaluation.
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
            // It is still known, and is seldom made more than once.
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
    /// What `particular` holds in the place of each of this side's variables. This must have come from
    /// `join`, and stand for that.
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
