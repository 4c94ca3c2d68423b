//! Folding away the boxes that are far from the one being reduced, so that the rest fit a window at a
//! size that can be read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Graph, Id, Node, Slot};

/// About as many boxes as a laptop's window holds at full size.
const NEAR_BOXES: usize = 12;

/// `graph` with only the boxes that are fewest arrows away from the marked one, in either direction.
/// A slot that pointed at any other ends in `…`.
pub fn folded(graph: &Graph) -> Graph {
    if graph.nodes.len() <= NEAR_BOXES {
        return graph.clone();
    }
    let near = nearest(graph);
    let slot = |slot: &Slot| {
        let targets = Vec::from_iter(slot.targets.iter().filter(|id| near.contains(id)).cloned());
        let text = match (targets.len() < slot.targets.len(), &*slot.text) {
            (true, "") => "…".into(),
            (true, text) if !text.ends_with('…') => format!("{text} …"),
            (_, text) => text.into(),
        };
        Slot { text, targets, state: slot.state }
    };
    let kept = graph.nodes.iter().filter(|node| near.contains(&node.id));
    let node = |node: &Node| Node { slots: node.slots.iter().map(slot).collect(), ..node.clone() };
    Graph { nodes: kept.map(node).collect(), is_cut: false, folded: graph.nodes.len() - near.len() }
}

/// Breadth first. At each box, what it points at comes before what points at it.
fn nearest(graph: &Graph) -> FxHashSet<&Id> {
    let arrows = || graph.nodes.iter().flat_map(|node| node.arrows().map(|(_, to)| (&node.id, to)));
    let mut neighbours = FxHashMap::<&Id, Vec<&Id>>::default();
    for (from, to) in arrows().chain(arrows().map(|(from, to)| (to, from))) {
        neighbours.entry(from).or_default().push(to);
    }
    let marked = graph.nodes.iter().filter(|node| node.is_marked);
    let mut starts = marked.chain(&graph.nodes).map(|node| &node.id);
    let (mut order, mut next) = (Vec::<&Id>::new(), 0);
    while order.len() < NEAR_BOXES {
        let found = match order.get(next) {
            Some(id) => {
                next += 1;
                neighbours.remove(id).unwrap_or_default()
            }
            None => vec![starts.next().expect("the graph has more boxes than are kept")],
        };
        for id in found {
            order.extend((!order.contains(&id)).then_some(id));
        }
    }
    order.into_iter().take(NEAR_BOXES).collect()
}
