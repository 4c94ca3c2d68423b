//! The pictures of a report. One step changes little, so each picture is kept as the numbers of
//! lines of SVG that all pictures share. Graphs take far more memory than that, so they wait to be
//! drawn only until there is a batch of them.

use rustc_hash::FxHashMap;

use crate::tools::graphs::{Animation, Graph, folded, with_values_in_place, without_indirections};

/// Roughly what a line takes in the table, besides its text.
const LINE_BYTES: usize = 64;

/// The numbers of the pictures of one graph.
#[derive(Clone, Copy)]
pub struct Pictures {
    pub whole: usize,
    /// With the boxes that are far from the redex folded away.
    pub near: usize,
}

#[derive(Default)]
pub struct Album {
    lines: FxHashMap<Box<str>, u32>,
    pub pictures: Vec<Box<[u32]>>,
    /// The pictures of each graph that has been drawn: with indirections, and without.
    pub drawn: Vec<[Pictures; 2]>,
    drawn_bytes: usize,
    batch: Vec<Graph>,
    batch_bytes: usize,
}

impl Album {
    pub fn bytes(&self) -> usize {
        self.drawn_bytes + self.batch_bytes
    }

    /// Returns the number of the picture.
    pub fn add_picture(&mut self, svg: &str) -> usize {
        let mut number = |line: &str| {
            self.drawn_bytes += size_of::<u32>();
            self.lines.get(line).copied().unwrap_or_else(|| {
                let number = self.lines.len() as u32;
                self.lines.insert(line.into(), number);
                self.drawn_bytes += LINE_BYTES + line.len();
                number
            })
        };
        self.pictures.push(svg.lines().map(&mut number).collect());
        self.pictures.len() - 1
    }

    /// Returns the place that `graph` will have in `drawn`. Steps that change nothing share one.
    pub fn add_graph(&mut self, graph: Graph, max_batch_bytes: usize) -> usize {
        if self.batch.last() != Some(&graph) {
            if self.batch_bytes > max_batch_bytes {
                self.draw_batch();
            }
            self.batch_bytes += graph.bytes();
            self.batch.push(graph);
        }
        self.drawn.len() + self.batch.len() - 1
    }

    /// A box keeps its place only within a batch. Call this whenever nodes have moved, since a box
    /// is known by its node's address.
    pub fn draw_batch(&mut self) {
        let (batch, mut animation) = (std::mem::take(&mut self.batch), Animation::default());
        let shown =
            self.draw_both(&mut animation, batch.iter().map(with_values_in_place).collect());
        let direct = self.draw_both(&mut animation, without_indirections(&batch));
        self.drawn.extend(shown.into_iter().zip(direct).map(<[Pictures; 2]>::from));
        self.batch_bytes = 0;
    }

    fn draw_both(&mut self, animation: &mut Animation, graphs: Vec<Graph>) -> Vec<Pictures> {
        let mut draw = |graphs: &[Graph]| {
            let mut numbers = Vec::new();
            animation.draw(graphs, |svg| numbers.push(self.add_picture(&svg)));
            numbers
        };
        let (whole, near) = (draw(&graphs), Vec::from_iter(graphs.iter().map(folded)));
        let near = if near == graphs { whole.clone() } else { draw(&near) };
        whole.into_iter().zip(near).map(|(whole, near)| Pictures { whole, near }).collect()
    }

    /// In the order of their numbers.
    pub fn lines(&self) -> Vec<&str> {
        let mut lines = vec![""; self.lines.len()];
        self.lines.iter().for_each(|(line, &number)| lines[number as usize] = line);
        lines
    }
}
