//! The two sizes that the collector chooses for itself, unless an experiment fixes them.

/// `None` leaves a size to the collector.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sizing {
    /// The bytes that are allocated between two collections.
    pub nursery: Option<usize>,
    /// A full collection comes when the heap is this many times what the last one kept.
    pub growth: Option<f64>,
}

impl Sizing {
    pub const MIN_NURSERY: usize = 4 << 10;

    /// A full nursery, its survivors and the copies of both then take half of the limit at most.
    pub fn max_nursery(max_bytes: usize) -> usize {
        max_bytes / 8
    }
}
