//! A profile as a table. A row is one of the program's procedures or delayed expressions, with the
//! built-in procedures that ran for it.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::stacks::{Frame, Profile, Sort, Stack};
use crate::figures::{aligned, duration, grouped, size};

const MAX_ROWS: usize = 20;
/// A row is shown if it has this share of the time or of the allocation.
const MIN_SHARE: f64 = 0.005;
/// A row is also shown if it was on the stack for this share of the time.
const MIN_TOTAL: f64 = 0.1;
/// A built-in procedure has a line under its row if it has this share.
const MIN_PART: f64 = 0.02;
const ENOUGH_SAMPLES: u64 = 50;
const HEADINGS: [&str; 6] = ["self", "time", "total", "allocated", "what", "where"];
const FIGURES: usize = 4;

#[derive(Clone, Copy, Default)]
struct Cost {
    samples: u64,
    bytes: f64,
}

#[derive(Default)]
struct Row {
    own: Cost,
    /// The samples in which it was running or waiting.
    total: u64,
    /// The parts of `own` that are in built-in procedures.
    parts: BTreeMap<Rc<Frame>, Cost>,
}

impl Cost {
    fn add(&mut self, other: Cost) {
        self.samples += other.samples;
        self.bytes += other.bytes;
    }

    /// Hottest first.
    fn rank(self) -> impl Ord {
        std::cmp::Reverse((self.samples, self.bytes as u64))
    }
}

/// The frame whose row a sample is in: the innermost of the program's own, if there is one.
fn charged(stack: &Stack) -> &Rc<Frame> {
    stack.iter().rfind(|frame| frame.is_own()).unwrap_or(&stack[stack.len() - 1])
}

impl Profile {
    fn rows(&self) -> BTreeMap<Rc<Frame>, Row> {
        let mut rows = BTreeMap::from([(Frame::collector(), Row::default())]);
        let mut charge = |frame: &Rc<Frame>, running: &Rc<Frame>, cost| {
            let row = rows.entry(frame.clone()).or_default();
            row.own.add(cost);
            if frame != running {
                row.parts.entry(running.clone()).or_default().add(cost);
            }
        };
        for (stack, &samples) in &self.stacks {
            charge(charged(stack), &stack[stack.len() - 1], Cost { samples, bytes: 0.0 });
        }
        for (frame, &bytes) in &self.allocated {
            // The callers of a built-in procedure share its bytes by the time that it ran for each.
            let is_caller =
                |stack: &Stack| frame.sort == Sort::BuiltIn && stack.last() == Some(frame);
            let callers = || self.stacks.iter().filter(|(stack, _)| is_caller(stack));
            let total: u64 = callers().map(|(_, samples)| samples).sum();
            for (stack, &samples) in callers() {
                let bytes = bytes * samples as f64 / total as f64;
                charge(charged(stack), frame, Cost { samples: 0, bytes });
            }
            if total == 0 {
                charge(frame, frame, Cost { samples: 0, bytes });
            }
        }
        for (stack, &samples) in &self.stacks {
            for frame in stack.iter().filter(|&frame| frame.is_own() || frame == charged(stack)) {
                rows.entry(frame.clone()).or_default().total += samples;
            }
        }
        rows
    }

    /// As in "Profile of 0.52 s, in 480 samples; 12.0 MiB allocated".
    pub(super) fn heading(&self) -> String {
        format!(
            "Profile of {}, in {} sample{}; {} allocated",
            duration(self.elapsed.as_secs_f64()),
            grouped(self.samples()),
            if self.samples() == 1 { "" } else { "s" },
            size(self.allocated.values().sum::<f64>() as u64),
        )
    }

    pub fn table(&self) -> String {
        let (samples, bytes) = (self.samples().max(1) as f64, self.allocated.values().sum::<f64>());
        let share = |cost: Cost| (cost.samples as f64 / samples).max(cost.bytes / bytes.max(1.0));
        let percent = |count: u64| format!("{:.1}%", 100.0 * count as f64 / samples);
        let line = |cost: Cost, total: Option<u64>, what: String, place: &str| {
            let time = duration(self.elapsed.as_secs_f64() * cost.samples as f64 / samples);
            let total = total.map(percent).unwrap_or_default();
            vec![percent(cost.samples), time, total, size(cost.bytes as u64), what, place.into()]
        };
        let mut rows = Vec::from_iter(self.rows());
        rows.sort_by_key(|(_, row)| (row.own.rank(), std::cmp::Reverse(row.total)));
        let (mut lines, mut shown, mut rest) =
            (vec![HEADINGS.map(String::from).into()], 0, Cost::default());
        for (frame, row) in rows {
            let waits_long =
                frame.sort != Sort::TopLevel && row.total as f64 / samples >= MIN_TOTAL;
            let matters = share(row.own) >= MIN_SHARE || waits_long;
            let has_room = shown < MAX_ROWS || share(row.own) >= MIN_PART;
            if !(matters && has_room || frame.sort == Sort::System) {
                rest.add(row.own);
                continue;
            }
            shown += 1;
            lines.push(line(row.own, Some(row.total), frame.name.clone(), &frame.place));
            let mut parts = Vec::from_iter(row.parts);
            parts.sort_by_key(|(_, cost)| cost.rank());
            for (part, cost) in parts.into_iter().filter(|&(_, cost)| share(cost) >= MIN_PART) {
                lines.push(line(cost, None, format!("  of which in {}", part.name), &part.place));
            }
        }
        lines.extend((share(rest) >= MIN_SHARE).then(|| line(rest, None, "the rest".into(), "")));
        let caution = match self.samples() {
            ..ENOUGH_SAMPLES => "\nThe run was too short for the times to be trusted.",
            _ => "",
        };
        let table = aligned(&lines, |column| column < FIGURES).join("\n");
        let native = match self.native_compiling.as_secs_f64() {
            0.0 => String::new(),
            seconds => format!("\nCompiling to native code took {}.", duration(seconds)),
        };
        format!("{}\n{table}{native}{caution}\n", self.heading())
    }
}
