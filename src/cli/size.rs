//! Sizes as people write them: `64M`, `1.5G`, `512MiB`.

use crate::engine::check_max_heap;

/// Every unit is a power of 1024.
pub fn parse_heap_size(text: &str) -> Result<usize, String> {
    let bytes = parse_size(text).ok_or("expected a size such as 64M or 2G")?;
    check_max_heap(bytes).map(|()| bytes)
}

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
