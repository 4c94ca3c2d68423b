//! Sizes as people write them: `64M`, `1.5G`, `512MiB`.

use crate::engine::{check_heap_growth, check_max_heap, check_nursery};

pub fn parse_heap_size(text: &str) -> Result<usize, String> {
    let bytes = parse_size(text).ok_or("expected a size such as 64M or 2G")?;
    check_max_heap(bytes).map(|()| bytes)
}

pub fn parse_nursery_size(text: &str) -> Result<usize, String> {
    let bytes = parse_size(text).ok_or("expected a size such as 256K or 4M")?;
    check_nursery(bytes).map(|()| bytes)
}

pub fn parse_heap_growth(text: &str) -> Result<f64, String> {
    let factor = text.parse().unwrap_or(f64::NAN);
    check_heap_growth(factor).map(|()| factor)
}

/// Every unit is a power of 1024.
fn parse_size(text: &str) -> Option<usize> {
    let unit = text.trim_start_matches(|each: char| each.is_ascii_digit() || each == '.');
    let number: f64 = text.strip_suffix(unit)?.parse().ok()?;
    let power = match unit.trim_start().to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return None,
    };
    Some((number * 1024_f64.powi(power)) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_binary_and_in_any_case() {
        for text in ["64M", "64m", "64MB", "64 MiB", "65536K", "67108864", "0.0625G"] {
            assert_eq!(parse_heap_size(text), Ok(64 << 20), "{text}");
        }
    }

    #[test]
    fn what_is_no_size_is_refused() {
        for text in ["", "M", "-1M", "1e9", "1.2.3G", "64X", "inf", "６４M"] {
            assert!(parse_heap_size(text).unwrap_err().contains("such as"), "{text}");
        }
    }

    #[test]
    fn absurd_sizes_are_refused() {
        assert!(parse_heap_size("64").unwrap_err().contains("at least"));
        assert!(parse_heap_size("99999999999999999999999T").unwrap_err().contains("at most"));
    }
}
