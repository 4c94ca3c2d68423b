//! How time and space grow along one series of rows, in figures and in words.

use reduce_runtime::inspect::Forecast;

use super::fit::{self, Point};
use super::row::{Counts, Row};
use crate::figures::grouped;

/// In a shorter run, much of the time goes before the native code is ready.
const MIN_SECONDS: f64 = 0.03;
/// A run this long is at least more than the noise in starting it.
const NOTICEABLE_SECONDS: f64 = 0.01;
/// The clock is not believed if its noise could move the exponent by this much.
const MAX_DOUBT: f64 = 0.3;
/// The clock is not believed if its exponent is this far below that of the steps.
const MAX_LAG: f64 = 0.15;
/// A heap smaller than this is no more than the state of a loop, if the loop took so many steps.
const TINY_HEAP: f64 = (16 << 10) as f64;
const MIN_STEPS: f64 = 1e5;
/// A larger exponent is more likely that of an exponential.
const MAX_POLYNOMIAL: f64 = 5.0;
/// How far a measured peak may fall short of the true one.
const PEAK_SHORTFALL: f64 = 1.0 / 8.0;
const WORD: f64 = 8.0;

/// Rows that differ only in size, each with its size.
pub struct Series<'a> {
    /// The name of the size.
    name: &'a str,
    /// The least work first. The sizes are reciprocals if the work falls as the number rises.
    rows: Vec<(f64, &'a Row)>,
    is_inverse: bool,
}

pub struct Finding {
    /// Zero for a constant, and `None` if there is no telling.
    pub exponent: Option<f64>,
    pub words: String,
}

fn unknown(words: String) -> Finding {
    Finding { exponent: None, words }
}

impl<'a> Series<'a> {
    pub fn new(name: &'a str, rows: impl Iterator<Item = (f64, &'a Row)>) -> Series<'a> {
        let mut rows = Vec::from_iter(rows.filter(|(size, row)| *size > 0.0 && row.is_timed()));
        rows.sort_by(|(one, _), (other, _)| one.total_cmp(other));
        let mut series = Series { name, rows, is_inverse: false };
        if let [first, .., last] = series.counted(|counts| counts.steps)[..]
            && first.amount > 2.0 * last.amount
        {
            series.is_inverse = true;
            series.rows.reverse();
            series.rows.iter_mut().for_each(|(size, _)| *size = size.recip());
        }
        series
    }

    fn points(&self, amount: impl Fn(&Row) -> Option<f64>) -> Vec<Point> {
        let point = |&(size, row): &(f64, &Row)| Some(Point { size, amount: amount(row)? });
        self.rows.iter().filter_map(point).collect()
    }

    fn counted(&self, which: fn(&Counts) -> u64) -> Vec<Point> {
        self.points(|row| Some(row.count(which)?.max(1) as f64))
    }

    pub fn is_too_short(&self) -> bool {
        self.rows.len() < 2
    }

    /// The counts of the largest size that has any.
    pub fn largest(&self) -> Option<&'a Counts> {
        self.rows.iter().rev().find_map(|(_, row)| row.counts.as_ref())
    }

    /// The finding that `subject` grows as the size to the power `exponent`.
    fn finding(&self, subject: &str, exponent: f64) -> Finding {
        if exponent == 0.0 {
            return Finding { exponent: Some(0.0), words: format!("{subject} is constant") };
        }
        let remark = if exponent > MAX_POLYNOMIAL { " here, and may be exponential" } else { "" };
        let exponent = if self.is_inverse { -exponent } else { exponent };
        let words = format!("{subject} grows as {}^{exponent:.1}{remark}", self.name);
        Finding { exponent: Some((exponent * 100.0).round() / 100.0), words }
    }

    /// The count of steps, or of anything else that does not depend on the clock.
    pub fn count(&self, subject: &str, which: fn(&Counts) -> u64) -> Finding {
        let points = self.counted(which);
        match fit::exponent(&points) {
            Some(exponent) => self.finding(subject, exponent),
            None => too_few(subject, points.len()),
        }
    }

    pub fn time(&self) -> Finding {
        if self.is_too_short() {
            return too_few("time", self.rows.len());
        }
        // Whatever else the machine does only adds, so the fastest run is the truest.
        let long = self.points(|row| row.fastest().filter(|&seconds| seconds >= MIN_SECONDS));
        let Some((low, high)) = fit::ends(&long) else { return self.time_of_short_runs() };
        match fit::exponent(&long) {
            None => too_few("time", long.len()),
            Some(_) if self.doubt(low, high) > MAX_DOUBT => {
                self.time_by_steps("the times are too noisy to tell", 0.0)
            }
            // In the long run no program takes less time than its steps.
            Some(exponent)
                if self.steps().exponent.is_some_and(|k| k.abs() > exponent + MAX_LAG) =>
            {
                self.time_by_steps("fixed costs still weigh on the times", 0.0)
            }
            Some(exponent) => self.finding("time", exponent),
        }
    }

    /// How far the exponent would move if the median of either size were taken for its fastest.
    fn doubt(&self, low: Point, high: Point) -> f64 {
        let medians = self.points(Row::seconds);
        let excess = |end: Point| {
            let median = medians.iter().find(|point| point.size == end.size);
            median.map_or(1.0, |median| median.amount / end.amount)
        };
        excess(low).max(excess(high)).log(high.size / low.size)
    }

    fn time_of_short_runs(&self) -> Finding {
        let times = self.points(|row| Some(row.fastest()?.max(NOTICEABLE_SECONDS)));
        if let Some((low, high)) = fit::ends(&times)
            && high.amount > NOTICEABLE_SECONDS
        {
            // Fixed costs only flatten a curve, so the true exponent is at least this.
            let least = (high.amount / low.amount).log(high.size / low.size);
            let least = if high.amount >= MIN_SECONDS { least } else { 0.0 };
            return self.time_by_steps("some sizes are too small to time", least);
        }
        let (steps, cause) = (self.steps(), "the sizes are too small to time");
        match steps.exponent {
            Some(0.0) => self.time_by_steps(cause, 0.0),
            Some(_) => unknown(format!("{cause}, but {}", steps.words)),
            None => unknown(cause.into()),
        }
    }

    pub fn steps(&self) -> Finding {
        let mut counts = self.rows.iter().filter_map(|(_, row)| row.counts.as_ref());
        let which: fn(&Counts) -> u64 = match counts.all(|each| each.plain_steps.is_some()) {
            true => |each| each.plain_steps.unwrap_or_default(),
            false => |each| each.steps,
        };
        let (finding, points) = (self.count("the count of steps", which), self.counted(which));
        // The work of any program would look constant beside that of starting and printing.
        let is_slight =
            |(low, high): (Point, Point)| low.amount != high.amount && high.amount < MIN_STEPS;
        match finding.exponent == Some(0.0) && fit::ends(&points).is_some_and(is_slight) {
            true => unknown("the sizes are too small to tell how the count of steps grows".into()),
            false => finding,
        }
    }

    fn time_by_steps(&self, cause: &str, least: f64) -> Finding {
        let exponent = match self.steps().exponent.map(f64::abs) {
            Some(exponent) if exponent + MAX_DOUBT >= least => exponent,
            _ => return unknown(cause.into()),
        };
        let finding = self.finding("time", exponent);
        Finding { words: format!("{} (by the count of steps: {cause})", finding.words), ..finding }
    }

    pub fn space(&self) -> Finding {
        let points = self.counted(|counts| counts.peak_live_bytes);
        let (Some((low, high)), Some(counts)) = (fit::ends(&points), self.largest()) else {
            return too_few("space", points.len());
        };
        let too_small = || unknown("the sizes are too small to tell how space grows".into());
        if high.amount < TINY_HEAP {
            let is_settled = counts.steps as f64 >= MIN_STEPS || self.steps().exponent == Some(0.0);
            return if is_settled { self.finding("space", 0.0) } else { too_small() };
        }
        match fit::exponent(&points) {
            None => too_few("space", points.len()),
            Some(0.0) => self.finding("space", 0.0),
            // Evaluation ahead set in between the sizes, so only the largest run shows what follows.
            Some(..0.85) if counts.forecast == Forecast::Level => self.finding("space", 0.0),
            Some(..0.85) if counts.forecast == Forecast::Unsettled => too_small(),
            Some(exponent @ 0.85..1.15) => {
                let words = format!("space grows by {} a step", bytes_a_step(low, high));
                let finding = self.finding("space", exponent);
                if self.is_inverse { finding } else { Finding { words, ..finding } }
            }
            Some(exponent) => self.finding("space", exponent),
        }
    }
}

fn too_few(subject: &str, sizes: usize) -> Finding {
    let cause = if sizes < 2 { "too few sizes were measured" } else { "the sizes are too close" };
    unknown(format!("{cause} to tell how {subject} grows"))
}

/// Nodes are whole words, so a number of those is preferred if it is within the error of the peak.
fn bytes_a_step(low: Point, high: Point) -> String {
    let slope = (high.amount - low.amount) / (high.size - low.size);
    // The lower peak may fall short too, which makes the slope a little too steep.
    let whole = (slope * 0.98 / WORD).ceil() * WORD;
    match if (whole - slope).abs() <= whole * PEAK_SHORTFALL { whole } else { slope } {
        bytes @ ..10.0 if bytes != WORD => format!("{bytes:.2} bytes"),
        bytes => format!("{} bytes", grouped(bytes.round() as u64)),
    }
}

#[cfg(test)]
mod tests {
    use super::super::row::Timing;
    use super::*;

    const SIZES: [f64; 3] = [1e5, 1e6, 1e7];

    /// A row whose steps are its size, whose runs take these seconds, and which starts in 0.1 s.
    fn row(size: f64, seconds: &[f64], live: f64) -> Row {
        let timing =
            |seconds: &f64| Timing { seconds: seconds + 0.1, collecting: 0.0, resident_bytes: 0 };
        let counts =
            Counts { steps: size as u64, peak_live_bytes: live as u64, ..Counts::default() };
        let timings = seconds.iter().map(timing).collect();
        Row { timings, counts: Some(counts), start_up: 0.1, ..Row::default() }
    }

    fn words(make: fn(f64) -> Row) -> [String; 2] {
        let rows = SIZES.map(make);
        let series = Series::new("n", SIZES.into_iter().zip(&rows));
        [series.time().words, series.space().words]
    }

    #[test]
    fn start_up_is_discounted() {
        let found = words(|n| row(n, &[n * 4e-8], 900.0));
        assert_eq!(found, ["time grows as n^1.0", "space is constant"]);
    }

    #[test]
    fn the_clock_is_believed_unless_it_lags_behind_the_steps() {
        let found = words(|n| row(n, &[n * n * 1e-13], 22.0 * n));
        assert_eq!(found, ["time grows as n^2.0", "space grows by 24 bytes a step"]);
        let [flat, _] = words(|n| row(n, &[0.5], n));
        assert!(
            flat.starts_with("time grows as n^1.0 (by the count of steps: fixed costs"),
            "{flat}"
        );
        assert_eq!(words(|_| row(1e6, &[0.5], 900.0))[0], "time is constant");
    }

    #[test]
    fn small_sizes_and_noise_are_owned_up_to() {
        let [small, _] = words(|n| row(n, &[n * 1e-10], 900.0));
        assert_eq!(small, "the sizes are too small to time, but the count of steps grows as n^1.0");
        let [partly, _] = words(|n| row(n, &[n * 1e-8], 900.0));
        assert!(partly.ends_with("^1.0 (by the count of steps: some sizes are too small to time)"));
        let [noisy, _] = words(|n| row(n, &[n * 1e-7, n * 3e-7, n * 4e-7], 900.0));
        assert!(noisy.ends_with("the times are too noisy to tell)"), "{noisy}");
    }

    #[test]
    fn short_runs_are_judged_by_their_steps_without_the_optimiser() {
        let [time, _] = words(|n| {
            let mut row = row(4e6 + n / 7.0, &[0.04], 900.0);
            row.counts.iter_mut().for_each(|counts| counts.plain_steps = Some(n as u64));
            row
        });
        assert!(time.starts_with("time grows as n^1.0 (by the count of steps"), "{time}");
    }

    #[test]
    fn a_number_may_make_the_work_less() {
        let found = words(|n| row(1e12 / n, &[1e6 / n], 1e12 / n));
        assert_eq!(found, ["time grows as n^-1.0", "space grows as n^-1.0"]);
    }
}
