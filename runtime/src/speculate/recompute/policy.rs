//! When to drop the cells of a stream. Events go in and decisions come out; nothing here touches the heap.
//!
//! Dropping trades time for space. Keeping a cell is not free either, since the collector copies it and
//! the system supplies its page. So cells that are cheap to make are dropped as soon as they fill a
//! few megabytes, and costly ones only when the limit is near.
//!
//! A stream that is walked again and again is the ski-rental problem: it is computed afresh until that
//! has cost as much as keeping it would have, and is then kept, if it fits.

use super::Savings;
use super::frontier::Bounds;
use crate::inspect::Kept;

/// The growth that brings on a search, in a small heap.
const MIN_GROWTH: usize = 2 << 20;
/// Cells are cheap if making them took at most so many ticks for each byte that stayed live.
const CHEAP_TICKS_PER_BYTE: f64 = 2.0;
/// What computing a stream again may cost in all, for each of its bytes, before the stream is kept.
const RENT_TICKS_PER_BYTE: f64 = 2.0;
/// A walk that the optimiser has fused takes about one in so many of the ticks that making its cells would.
const FUSION_FACTOR: f64 = 8.0;
/// A dropped part no larger than this is kept as soon as it is wanted again.
const SMALL_PART: usize = 8 << 20;
/// A split has done some good if the heap takes so many times as long to grow afterwards.
const MIN_SLOWING: f64 = 1.3;
/// The cost of the cells is judged from so many of the latest full collections.
const MAX_LOOKS: usize = 8;
const SEARCHED_FRAMES: usize = 256;
/// The frontier may be this share of the live bytes, and the whole search four times as much.
const FRONTIER_DIVISOR: usize = 64;
const MAX_FRONTIER: usize = 512 << 10;
/// A tree or the row of a grid is shorter than this, and a list of a few megabytes is longer.
const LONG_RUN: usize = 512;

/// The heap just after a full collection.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    pub(super) live: usize,
    /// The most that could be live under the limit.
    pub(super) room: usize,
    pub(super) now: u64,
}

/// What is known of a stream that has been split.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
pub(super) struct Stream {
    ticks_per_byte: f64,
    /// The bytes of the cells that the longest walk has dropped.
    longest: u64,
    /// The ticks of all the walks past the split.
    ticks: u64,
}

impl Stream {
    /// A walk that had dropped `before` bytes has gone on for `ticks`, and has `allocated` so many bytes.
    /// Returns the bytes that it has dropped meanwhile. A walk that allocates far less than its cells
    /// would take has been fused.
    pub(super) fn on_progress(
        &mut self,
        before: u64,
        ticks: u64,
        allocated: u64,
        savings: &mut Savings,
    ) -> u64 {
        let unfused = ticks as f64 / self.ticks_per_byte;
        let is_fused = (allocated as f64) < unfused / 2.0;
        let more = (unfused * if is_fused { FUSION_FACTOR } else { 1.0 }) as u64;
        let again = self.longest.saturating_sub(before).min(more);
        (self.longest, self.ticks) = (self.longest.max(before + more), self.ticks + ticks);
        savings.bytes_dropped += more;
        savings.bytes_recomputed += again;
        savings.steps_recomputed += (ticks as f64 * again as f64 / more.max(1) as f64) as u64;
        more
    }
}

#[derive(Default)]
pub(super) struct Policy {
    /// Oldest first.
    looks: Vec<Look>,
    /// The live bytes at their fewest since the last search.
    baseline: usize,
    /// The growth that must come on top of the usual, since searching has been in vain or a stream is kept.
    extra: usize,
    /// Whether that is only because the last search found no frontier.
    has_missed: bool,
    /// The stream whose copy has just been forced, so that it can be split again at once.
    returning: Option<Stream>,
    /// A returning stream whose frontier the search did not find. A pile may have hidden that frontier.
    missed: Option<Stream>,
    /// The heap when this form began.
    start: Look,
    /// The heap at the last split in this form, and what its cells cost.
    last_split: Option<(Look, f64)>,
}

impl Policy {
    fn latest(&self) -> Look {
        self.looks.last().copied().unwrap_or_default()
    }

    /// The live bytes that bring on the next search. They come before the limit does.
    fn threshold(&self) -> usize {
        let room = self.latest().room;
        let usual = MIN_GROWTH.max(self.baseline / 4).min(room / 8);
        (self.baseline + usual + self.extra).min(self.baseline.midpoint(room))
    }

    /// The live bytes by which there should be a full collection. After a search in vain the
    /// collector's own schedule is soon enough, so a heap that has to grow is not copied more often.
    pub(super) fn next_look(&self) -> usize {
        let Look { live, room, .. } = self.latest();
        let wanted = if self.extra == 0 { self.threshold() } else { live.midpoint(room) };
        wanted.max(live + live / 8)
    }

    pub(super) fn on_new_form(&mut self, now: u64) {
        (self.baseline, self.extra, self.returning) = (self.latest().live, 0, None);
        (self.start, self.last_split, self.missed) = (Look { now, ..self.latest() }, None, None);
    }

    /// Says whether to search.
    pub(super) fn on_full_collection(&mut self, look: Look) -> bool {
        if self.looks.len() == MAX_LOOKS {
            self.looks.remove(0);
        }
        self.looks.push(look);
        if look.live < self.baseline / 2 {
            self.extra = 0;
        }
        self.baseline = self.baseline.min(look.live);
        look.live >= self.threshold()
    }

    /// Another reader has come to where `stream` was split. Says whether to search at once.
    pub(super) fn on_return(&mut self, stream: Stream) -> bool {
        let (Look { live, room, .. }, bytes) = (self.latest(), stream.longest);
        let is_worth_keeping =
            bytes <= SMALL_PART as u64 || stream.ticks as f64 >= RENT_TICKS_PER_BYTE * bytes as f64;
        let is_kept = is_worth_keeping && live as u64 + bytes < room as u64 / 2;
        if is_kept {
            (self.extra, self.has_missed) = (self.extra.max(live + 2 * bytes as usize), false);
        }
        self.returning = (!is_kept).then_some(stream);
        !is_kept
    }

    /// A reader that has come back has piled up thunks until the next poll, however small the heap is.
    pub(super) fn bounds(&self) -> Bounds {
        let usual = (self.latest().live / FRONTIER_DIVISOR).min(MAX_FRONTIER);
        let bytes_for_each = if self.returning.is_some() { MAX_FRONTIER } else { usual };
        let bytes_for_all = 4 * bytes_for_each;
        Bounds { frames: SEARCHED_FRAMES, bytes_for_each, bytes_for_all, long_run: LONG_RUN }
    }

    /// The stream that was found, if its cells are to be dropped.
    pub(super) fn judge(&mut self) -> Result<Stream, Kept> {
        let latest = self.latest();
        let cost_since = |then: &Look| {
            let growth = latest.live.checked_sub(then.live).filter(|&it| it > latest.live / 16)?;
            Some(latest.now.checked_sub(then.now)?.max(1) as f64 / growth as f64)
        };
        let costs = self.looks.iter().chain([&self.start, &Look { live: 0, room: 0, now: 0 }]);
        let ticks_per_byte = costs.filter_map(cost_since).fold(f64::MAX, f64::min);
        let is_worth_it = ticks_per_byte <= CHEAP_TICKS_PER_BYTE || latest.live >= latest.room / 2;
        let new = is_worth_it.then_some(Stream { ticks_per_byte, ..Stream::default() });
        self.returning.take().or(new).ok_or(Kept::Costly)
    }

    /// If the heap has grown as fast since the last split as it did before, that split did no good, and
    /// this one may do none. Each repeats some work, so the next must wait longer.
    pub(super) fn on_split(&mut self, stream: Stream) {
        let latest = self.latest();
        let was_in_vain = self.last_split.is_some_and(|(then, ticks_per_byte)| {
            let growth = latest.live.saturating_sub(then.live);
            growth >= MIN_GROWTH / 2
                && ((latest.now - then.now) as f64) < MIN_SLOWING * ticks_per_byte * growth as f64
        });
        (self.baseline, self.extra) = (latest.live, if was_in_vain { latest.live } else { 0 });
        self.missed = None;
        (self.last_split, self.has_missed) = (Some((latest, stream.ticks_per_byte)), false);
    }

    /// The search found no frontier, as `has_missed` says, or none that could be split. The last reader
    /// of a stream finds nothing behind it, and that says nothing against the next search.
    pub(super) fn on_failure(&mut self, has_missed: bool) {
        if let Some(stream) = self.returning.take() {
            self.missed = has_missed.then_some(stream);
        } else {
            self.baseline = self.latest().live;
            (self.extra, self.has_missed) =
                (self.baseline * if has_missed { 1 } else { 2 }, has_missed);
        }
    }

    /// Says whether to search as soon as the pile has been run. Until a split, the stream's other
    /// readers keep every new cell.
    pub(super) fn on_pile(&mut self) -> bool {
        let has_missed = std::mem::take(&mut self.has_missed);
        if has_missed {
            self.extra = 0;
        }
        self.returning = self.returning.or(self.missed.take());
        has_missed || self.returning.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MEBIBYTE: usize = 1 << 20;

    /// Grows the heap a mebibyte at a time until a search is due, and returns its size then.
    fn grow(policy: &mut Policy, ticks_per_byte: f64) -> usize {
        loop {
            let Look { live, now, .. } = policy.latest();
            let now = now + (MEBIBYTE as f64 * ticks_per_byte) as u64;
            if policy.on_full_collection(Look { live: live + MEBIBYTE, room: 1 << 30, now }) {
                return live / MEBIBYTE + 1;
            }
        }
    }

    /// How many more walks of so many mebibytes are computed afresh before the stream is kept.
    fn walks_before_keeping(mebibytes: u64, is_fused: bool) -> usize {
        let (mut policy, mut savings) = (Policy::default(), Savings::default());
        grow(&mut policy, 0.5);
        let again = |_: &usize| {
            let mut stream = policy.judge().unwrap();
            policy.on_split(stream);
            let bytes = mebibytes * MEBIBYTE as u64;
            let (ticks, allocated) = if is_fused { (bytes / 16, 0) } else { (bytes / 2, bytes) };
            stream.on_progress(0, ticks, allocated, &mut savings);
            policy.on_return(stream)
        };
        (0..100).take_while(again).count()
    }

    #[test]
    fn cheap_cells_are_dropped_early() {
        let mut policy = Policy::default();
        assert_eq!(grow(&mut policy, 0.25), 2);
        assert_eq!(policy.judge().map(|stream| stream.ticks_per_byte), Ok(0.25));
    }

    #[test]
    fn costly_cells_are_kept_until_the_limit_is_near() {
        let (mut policy, mut sizes) = (Policy::default(), Vec::new());
        loop {
            sizes.push(grow(&mut policy, 40.0));
            match policy.judge() {
                Ok(_) => break,
                Err(_) => policy.on_failure(false),
            }
        }
        assert!(sizes.len() < 12 && (512..900).contains(sizes.last().unwrap()), "{sizes:?}");
    }

    #[test]
    fn a_stream_that_is_walked_often_is_kept_if_it_fits() {
        assert_eq!([4, 100, 2000].map(|size| walks_before_keeping(size, false)), [0, 3, 100]);
    }

    #[test]
    fn a_reader_that_a_pile_hid_is_sought_again_after_the_pile() {
        let (mut policy, stream) =
            (Policy::default(), Stream { longest: 1 << 30, ..Stream::default() });
        assert!(!policy.on_pile());
        assert!(policy.on_return(stream));
        policy.on_failure(true);
        assert!(policy.on_pile());
        assert_eq!(policy.judge(), Ok(stream));
    }

    #[test]
    fn a_fused_walk_is_not_taken_for_a_short_one() {
        assert_eq!([4, 100, 2000].map(|size| walks_before_keeping(size, true)), [0, 31, 100]);
    }

    #[test]
    fn only_cells_that_an_earlier_walk_dropped_count_as_computed_again() {
        let (mut stream, mut savings) =
            (Stream { ticks_per_byte: 0.5, ..Stream::default() }, Savings::default());
        for (before, ticks) in [(0, 100), (0, 80), (160, 80)] {
            stream.on_progress(before, ticks, 2 * ticks, &mut savings);
        }
        assert_eq!((savings.bytes_dropped, savings.bytes_recomputed), (520, 200));
    }
}
