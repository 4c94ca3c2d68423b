//! The power of the size that an amount grows as.
//!
//! A line fitted to every point would be bent by the small sizes, where fixed costs rule. So the
//! exponent comes from the largest size and one well below it.

/// The two sizes are this many times apart, if there are any such.
const WIDE: f64 = 4.0;
/// Sizes that are closer than this cannot show that an amount is constant.
const NARROW: f64 = 2.0;
/// An amount is constant if it rises by less than this factor, or as less than this power.
const MIN_RISE: f64 = 1.25;
const MIN_EXPONENT: f64 = 0.1;
/// A lower exponent than this may be that of a fixed cost and a higher power together.
const SUSPECT_EXPONENT: f64 = 0.9;

/// The size and the amount are both above zero.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Point {
    pub size: f64,
    pub amount: f64,
}

/// The two points that the exponent comes from. `points` are in order of size, here and below.
pub fn ends(points: &[Point]) -> Option<(Point, Point)> {
    let (&high, lower) = points.split_last()?;
    let well_below = lower.iter().rfind(|point| point.size * WIDE <= high.size);
    Some((*well_below.or(lower.first())?, high)).filter(|(low, _)| low.size < high.size)
}

/// Zero for a constant, and `None` if the sizes are too few or too close.
pub fn exponent(points: &[Point]) -> Option<f64> {
    let (low, high) = ends(points)?;
    let (span, rise) = (high.size / low.size, high.amount / low.amount);
    let slope = rise.log(span);
    Some(match *points {
        _ if rise < MIN_RISE && span < NARROW => return None,
        _ if rise < MIN_RISE || slope < MIN_EXPONENT => 0.0,
        [.., first, second, third] if slope < SUSPECT_EXPONENT => {
            exponent_of_rises([first, second, third]).map_or(slope, |each| each.max(slope))
        }
        _ => slope,
    })
}

/// The `k` of the curve `a + b size^k` through the points, if the first rise is clear of noise.
fn exponent_of_rises([first, second, third]: [Point; 3]) -> Option<f64> {
    let wanted = (third.amount - second.amount) / (second.amount - first.amount);
    let ratio = |k: f64| {
        ((third.size / second.size).powf(k) - 1.0) / (1.0 - (first.size / second.size).powf(k))
    };
    let hundredths = (1..=400).map(|each| f64::from(each) / 100.0);
    let fitting = hundredths.take_while(|&k| ratio(k) <= wanted * 1.001).last();
    fitting.filter(|_| second.amount > 1.1 * first.amount)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(sizes: &[f64], amount: fn(f64) -> f64) -> Option<f64> {
        let points = sizes.iter().map(|&size| Point { size, amount: amount(size) });
        exponent(&Vec::from_iter(points)).map(|each| (each * 10.0).round() / 10.0)
    }

    #[test]
    fn powers_are_found_at_any_spacing() {
        for sizes in [&[1e3, 1e4, 1e5][..], &[1e3, 2e3], &[1e3, 2e3, 3e3, 4e3, 5e3]] {
            assert_eq!(fitted(sizes, |_| 7.0), Some(0.0));
            assert_eq!(fitted(sizes, f64::sqrt), Some(0.5));
            assert_eq!(fitted(sizes, |n| 24.0 * n), Some(1.0));
            assert_eq!(fitted(sizes, |n| n * n + n), Some(2.0));
        }
    }

    #[test]
    fn a_fixed_cost_does_not_hide_the_power() {
        assert_eq!(fitted(&[1e3, 1e4, 1e5], |n| 5e4 + n), Some(1.0));
        assert_eq!(fitted(&[1e3, 2e3, 4e3], |n| 1e7 + n * n), Some(2.0));
    }

    #[test]
    fn what_levels_off_is_constant() {
        assert_eq!(fitted(&[1e3, 1e4, 1e5, 1e6], |n| n.min(5e4)), Some(0.0));
    }

    #[test]
    fn one_size_or_close_sizes_tell_nothing() {
        assert_eq!(fitted(&[1e3], |n| n), None);
        assert_eq!(fitted(&[1000.0, 1001.0], |n| n), None);
    }
}
