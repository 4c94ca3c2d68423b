//! Writing a graph for Graphviz. Each node is a table, with a port for each slot.

use rustc_hash::FxHashMap;

use super::{Graph, Node, Style};
use crate::tools::markup::xml;

impl Graph {
    pub fn dot(&self) -> String {
        let mut dot = String::from(
            "digraph heap {\n  node [shape=plain, fontname=\"monospace\", fontsize=11];\n  \
             edge [arrowsize=0.7];\n",
        );
        // Names come last, so that the first node is the result's.
        let (names, others) =
            self.nodes.iter().partition::<Vec<_>, _>(|it| it.style == Style::Name);
        let nodes = [others, names].concat();
        let places: FxHashMap<_, usize> = nodes.iter().map(|node| &node.id).zip(0..).collect();
        for (place, node) in nodes.iter().enumerate() {
            dot += &format!("  n{place} [class=\"{:?}\", ", node.style).to_lowercase();
            dot += &format!("label=<{}>];\n", table(node));
            for (port, target) in node.arrows() {
                dot += &format!("  n{place}:s{port}:s -> n{};\n", places[target]);
            }
        }
        if self.is_cut {
            dot += "  label=\"… more nodes: raise --graph-nodes\";\n";
        }
        dot + "}\n"
    }
}

fn table(node: &Node) -> String {
    let cell = |attribute: String, text: &str| {
        // Graphviz reads `\N` and the like even here.
        let text = xml(if text.is_empty() { "•" } else { text }).replace('\\', "\\\\");
        format!("<td {attribute}><font color=\"{}\">{text}</font></td>", node.style.ink())
    };
    let (fill, stroke) = node.style.colours();
    let mut rows = String::new();
    if !node.title.is_empty() {
        rows +=
            &format!("<tr>{}</tr>", cell(format!("colspan=\"{}\"", node.slots.len()), &node.title));
    }
    let slots = node.slots.iter().enumerate();
    let slots: String =
        slots.map(|(port, slot)| cell(format!("port=\"s{port}\""), &slot.text)).collect();
    format!(
        "<table border=\"0\" cellborder=\"1\" cellspacing=\"0\" cellpadding=\"4\" \
         bgcolor=\"{fill}\" color=\"{stroke}\">{rows}<tr>{slots}</tr></table>"
    )
}
