//! How many times one measurement is another, with the uncertainty of that.

use reduce_runtime::inspect::Watch;
use serde_json::{Value as Json, json};

/// A shorter time is lost in the noise of starting a process.
const MIN_SECONDS: f64 = 1e-3;
/// What is subtracted for start-up may be out by this much at least, in every run alike.
const MIN_START_UP_ERROR: f64 = 5e-4;
/// Times that are closer than this can differ for as little as where the code lies in memory.
const MIN_TIME_ERROR: f64 = 0.02;

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Ratio {
    pub value: f64,
    /// The least and the most that it could well be. A single run does not show them.
    pub bounds: Option<(f64, f64)>,
}

/// The logarithms of some times.
struct Logarithms {
    mean: f64,
    /// The variance of the mean.
    variance: f64,
    degrees_of_freedom: f64,
}

impl Logarithms {
    fn of(seconds: &[f64]) -> Logarithms {
        let logarithms = || seconds.iter().map(|time| time.max(MIN_SECONDS).ln());
        let count = seconds.len() as f64;
        let mean = logarithms().sum::<f64>() / count;
        let squares: f64 = logarithms().map(|each| (each - mean).powi(2)).sum();
        let degrees_of_freedom = count - 1.0;
        Logarithms { mean, variance: squares / degrees_of_freedom / count, degrees_of_freedom }
    }
}

/// How many standard errors hold 95% of Student's t distribution.
fn critical_t(degrees_of_freedom: f64) -> f64 {
    const FEW: [f64; 6] = [12.71, 4.30, 3.18, 2.78, 2.57, 2.45];
    let whole = (degrees_of_freedom + 1e-9).floor().max(1.0);
    FEW.get(whole as usize - 1).copied().unwrap_or(1.96 + 2.4 / (whole - 1.0))
}

impl Ratio {
    /// The ratio of the geometric means, with Welch's 95% confidence interval. That is widened for
    /// the error in the start-up, which is in seconds.
    pub fn of_times(ours: &[f64], theirs: &[f64], start_up_error: f64) -> Option<Ratio> {
        let runs = ours.len().min(theirs.len());
        let both = [ours, theirs].map(Logarithms::of);
        let sum = |term: fn(&Logarithms) -> f64| both.iter().map(term).sum::<f64>();
        let variance = sum(|each| each.variance);
        let freedom =
            variance.powi(2) / sum(|each| each.variance.powi(2) / each.degrees_of_freedom);
        let start_up =
            start_up_error.max(MIN_START_UP_ERROR) * sum(|each| each.mean.exp().powi(-2)).sqrt();
        let error = (critical_t(freedom) * variance.sqrt()).hypot(start_up).max(MIN_TIME_ERROR);
        let value = (both[0].mean - both[1].mean).exp();
        let bounds = (runs > 1).then(|| (value / error.exp(), value * error.exp()));
        (runs > 0).then_some(Ratio { value, bounds })
    }

    /// A peak is found by sampling, so the true one may be a little higher.
    pub fn of_peaks(ours: u64, theirs: u64) -> Ratio {
        let range = |peak: u64| {
            let peak = peak.max(1) as usize;
            (peak as f64, (peak + Watch::peak_error(peak)) as f64)
        };
        let ((ours, our_most), (theirs, their_most)) = (range(ours), range(theirs));
        Ratio { value: ours / theirs, bounds: Some((ours / their_most, our_most / theirs)) }
    }

    pub fn is_within_noise(self) -> bool {
        self.bounds.is_some_and(|(low, high)| (low..=high).contains(&1.0))
    }

    /// As in `2.10 ± 0.15 times`. A wide interval is far from symmetrical, so its ends are given.
    pub fn words(self) -> String {
        let decimals = |number: f64| (2.0 - number.log10().floor()).clamp(0.0, 12.0) as usize;
        let rounded = |number: f64| format!("{number:.0$}", decimals(number));
        let value = rounded(self.value);
        match self.bounds {
            None => format!("about {value} times"),
            Some((low, high)) if high > 2.0 * low => {
                format!("{value} times (between {} and {})", rounded(low), rounded(high))
            }
            Some((low, high)) => {
                format!("{value} ± {:.1$} times", (high - low) / 2.0, decimals(self.value))
            }
        }
    }

    pub fn json(self) -> Json {
        let (low, high) = self.bounds.unzip();
        let is_within_noise = self.bounds.map(|_| self.is_within_noise());
        json!({ "ratio": self.value, "low": low, "high": high, "within_noise": is_within_noise })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times(ours: &[f64], theirs: &[f64]) -> (String, bool) {
        let ratio = Ratio::of_times(ours, theirs, 0.0).unwrap();
        (ratio.words(), ratio.is_within_noise())
    }

    #[test]
    fn steady_times_give_a_narrow_interval_and_noisy_ones_a_wide_one() {
        let base = [1.0, 1.1, 0.9, 1.05, 0.95];
        assert_eq!(times(&base.map(|each| 2.0 * each), &base), ("2.00 ± 0.23 times".into(), false));
        assert_eq!(times(&base.map(|each| 1.05 * each), &base), ("1.05 ± 0.12 times".into(), true));
        let (noisy, is_noise) = times(&[1.0, 9.0, 3.0], &base);
        assert!(is_noise && noisy.starts_with("3.01 times (between 0.19"), "{noisy}");
    }

    #[test]
    fn one_run_has_no_interval_and_equal_runs_still_have_one() {
        assert_eq!(times(&[3.0], &[1.0, 1.0]), ("about 3.00 times".into(), false));
        assert_eq!(times(&[1.01, 1.01], &[1.0, 1.0]), ("1.01 ± 0.02 times".into(), true));
        assert!(times(&[0.0, 0.0], &[0.0015, 0.0015]).1);
        assert_eq!(Ratio::of_times(&[], &[1.0], 0.0), None);
    }

    #[test]
    fn equal_programs_are_within_the_noise_nineteen_times_in_twenty() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut runs = || [(); 10].map(|()| 1.0 + 0.5 * random.f64());
        let alarms = (0..1000).filter(|_| !times(&runs(), &runs()).1).count();
        assert!((25..=70).contains(&alarms), "{alarms}");
    }

    #[test]
    fn a_peak_is_known_to_a_few_percent() {
        assert_eq!(Ratio::of_peaks(1 << 20, 8 << 20).words(), "0.125 ± 0.004 times");
        assert!(Ratio::of_peaks(1_010_000, 1_000_000).is_within_noise());
    }
}
