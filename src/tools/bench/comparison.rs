//! One row against another: each program against the first, and each series against the first.

use serde_json::{Value as Json, json};

use super::plan::Subject;
use super::ratio::Ratio;
use super::row::Row;
use super::verdict::Results;

pub struct Comparison {
    /// What the two rows have in common, and then what tells each from the other.
    at: String,
    ours: String,
    theirs: String,
    time: Ratio,
    space: Option<Ratio>,
}

impl Results {
    pub fn comparisons(&self) -> Vec<Comparison> {
        let pairs = self.against_first_series().into_iter().chain(self.against_first_program());
        pairs.filter_map(|(row, base)| self.compare(row, base)).collect()
    }

    /// The rows of each program, in one order of settings.
    fn programs(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunks(self.rows.len() / self.plan.programs())
    }

    /// Each later series of the first program, at the size with the most work that both finished.
    fn against_first_series(&self) -> Vec<(&Row, &Row)> {
        let mut series = self.series().filter(|rows| self.plan.program(&rows[0].setting) == 0);
        let first = series.next().unwrap_or_default();
        let hardest = series.filter_map(|rows| {
            let pairs =
                rows.iter().zip(first).filter(|(row, base)| row.is_timed() && base.is_timed());
            pairs.max_by_key(|(_, base)| base.count(|counts| counts.steps))
        });
        hardest.collect()
    }

    /// Each later program, at every setting.
    fn against_first_program(&self) -> Vec<(&Row, &Row)> {
        let mut programs = self.programs();
        let first = programs.next().unwrap_or_default();
        programs.flat_map(|rows| rows.iter().zip(first)).collect()
    }

    fn compare(&self, row: &Row, base: &Row) -> Option<Comparison> {
        let plan = &self.plan;
        let differs = |index: usize| row.setting[index] != base.setting[index];
        let is_context = |index: usize| {
            let variation = &plan.variations[index];
            !differs(index)
                && (variation.choices.len() > 1 || variation.subject == Subject::Program)
        };
        let [ours, theirs] = [row, base].map(|row| Vec::from_iter(row.times()));
        let [our_peak, their_peak] =
            [row, base].map(|row| row.count(|counts| counts.peak_live_bytes));
        Some(Comparison {
            at: plan.label(&row.setting, is_context),
            ours: plan.label(&row.setting, differs),
            theirs: plan.label(&base.setting, differs),
            time: Ratio::of_times(&ours, &theirs, row.start_up_spread.max(base.start_up_spread))?,
            space: our_peak.zip(their_peak).map(|(ours, theirs)| Ratio::of_peaks(ours, theirs)),
        })
    }
}

impl Comparison {
    pub fn sentence(&self) -> String {
        let Comparison { at, ours, theirs, time, space } = self;
        let at = if at.is_empty() { String::new() } else { format!("at {at}, ") };
        let and =
            space.map(|space| format!(" and {} the space", space.words())).unwrap_or_default();
        let noise = match (time.is_within_noise(), space.is_some_and(Ratio::is_within_noise)) {
            (true, true) => "; both differences are within the noise",
            (true, false) => "; the difference in time is within the noise",
            (false, true) => "; the difference in space is within the noise",
            (false, false) => "",
        };
        let doubt =
            if time.bounds.is_none() { "; one run cannot show the noise in time" } else { "" };
        format!("{at}{ours} takes {} the time{and} of {theirs}{noise}{doubt}", time.words())
    }

    pub fn json(&self) -> Json {
        json!({
            "at": self.at,
            "of": self.ours,
            "to": self.theirs,
            "time": self.time.json(),
            "space": self.space.map(Ratio::json),
        })
    }
}
