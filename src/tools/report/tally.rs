//! What a collection kept and what it did not, and why, in words.

use crate::tools::words::{grouped, size};

#[derive(Default)]
pub struct Tally {
    /// Counts of the drawn nodes: those copied, and those left behind.
    pub copies: usize,
    pub left: usize,
    /// Why those were left behind.
    pub deaths: Vec<String>,
    /// Whether the cap on nodes was reached, so that only a sample is drawn.
    pub is_sample: bool,
    /// The thunks that the run has evaluated ahead of need.
    pub run_ahead: u64,
    /// The globals that this collection or an earlier one has let go of.
    pub released: Vec<String>,
    pub copied_bytes: u64,
    pub freed_bytes: u64,
    /// The bytes that the run has allocated, if it is at full speed.
    pub allocated: Option<u64>,
}

fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

impl Tally {
    pub fn caption(&self) -> String {
        format!("{} copied, and {} left behind", counted(self.copies as u64, "node"), self.left)
    }

    pub fn remarks(&self) -> Vec<String> {
        let (nodes, copied) = (counted(self.copies as u64, "node"), size(self.copied_bytes));
        let had = size(self.copied_bytes + self.freed_bytes);
        let mut remarks = vec![format!(
            "Copied: {nodes} that the roots can reach. With what is not drawn, that is {copied} of {had}."
        )];
        remarks.extend_from_slice(&self.deaths);
        if !self.released.is_empty() {
            let names = self.released.join("`, `");
            remarks.push(format!(
                "Released: `{names}`. A name that no code can use again is no root, so it keeps \
                 nothing alive."
            ));
        }
        remarks
            .extend(self.allocated.map(|bytes| format!("The run has allocated {}.", size(bytes))));
        if self.is_sample {
            remarks.push("Only the nodes nearest the roots are drawn.".into());
        }
        if self.run_ahead > 0 {
            remarks.push(format!(
                "Evaluation ahead has run {} early, which would have kept their variables while pending.",
                counted(self.run_ahead, "thunk")
            ));
        }
        remarks
    }
}
