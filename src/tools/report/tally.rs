//! What a collection kept and what it did not, and why, in words.

use crate::tools::words::size;

#[derive(Default)]
pub struct Tally {
    /// Counts of the drawn nodes: those copied, indirections left behind, and other nodes left
    /// behind.
    pub copies: usize,
    pub indirections: usize,
    pub others: usize,
    /// Whether the cap on nodes was reached, so that only a sample is drawn.
    pub is_sample: bool,
    /// Whether any of the copies is a pending thunk.
    pub has_pending: bool,
    /// The globals that this collection or an earlier one has let go of.
    pub released: Vec<String>,
    pub copied_bytes: u64,
    pub freed_bytes: u64,
    /// The bytes that the run has allocated, if it is at full speed.
    pub allocated: Option<u64>,
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Tally {
    pub fn caption(&self) -> String {
        let left = self.indirections + self.others;
        format!("{} copied, and {left} left behind", counted(self.copies, "node"))
    }

    pub fn remarks(&self) -> Vec<String> {
        let (nodes, copied) = (counted(self.copies, "node"), size(self.copied_bytes));
        let had = size(self.copied_bytes + self.freed_bytes);
        let mut remarks = vec![format!(
            "Copied: {nodes} that the roots can reach. With what is not drawn, that is {copied} of {had}."
        )];
        if self.indirections > 0 {
            let indirections = counted(self.indirections, "indirection");
            remarks.push(format!(
                "Left behind: {indirections}. A thunk that has its value drops its variables, so \
                 they keep nothing alive."
            ));
        }
        if self.others > 0 {
            let others = counted(self.others, "node");
            remarks.push(format!("Left behind: {others} that nothing live points at."));
        }
        if !self.released.is_empty() {
            let names = self.released.join("`, `");
            remarks.push(format!(
                "Released: `{names}`. A name that no code can use again is no root, so it keeps \
                 nothing alive."
            ));
        }
        match self.allocated.map(size) {
            Some(allocated) if self.is_sample => remarks.push(format!(
                "The run has allocated {allocated}. Only the nodes nearest the roots are drawn; if \
                 the heap grows, `--gc-stats` says what holds it."
            )),
            Some(allocated) => remarks.push(format!(
                "The run has allocated {allocated}. A pending thunk would keep its variables, but at \
                 full speed pure ones that are cheap or that pile up are evaluated early, and hold \
                 no old cells."
            )),
            None if self.has_pending => remarks.push(
                "A pending thunk keeps its variables. Here each waits its turn; at full speed, pure \
                 ones that are cheap or that pile up are evaluated early."
                    .into(),
            ),
            None => {}
        }
        remarks
    }
}
