//! Sizes, times and counts as people read them, and columns of them.

use unicode_width::UnicodeWidthStr;

pub const UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/// Three figures and a binary unit, as in `1.50 MiB`.
pub fn size(bytes: u64) -> String {
    let mut amount = bytes as f64;
    let mut units = UNITS.into_iter();
    while amount >= 999.5 {
        amount /= 1024.0;
        units.next();
    }
    let decimals = match amount {
        _ if bytes < 1000 => 0,
        ..9.995 => 2,
        ..99.95 => 1,
        _ => 0,
    };
    format!("{amount:.decimals$} {}", units.next().unwrap_or_default())
}

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (place, digit) in digits.chars().enumerate() {
        text.extend((place > 0 && (digits.len() - place).is_multiple_of(3)).then_some(','));
        text.push(digit);
    }
    text
}

/// About three figures, as in `12.5 ms` and `0.34 s`.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.099_95 => format!("{:.1} ms", seconds * 1000.0),
        ..9.995 => format!("{seconds:.2} s"),
        _ => format!("{seconds:.1} s"),
    }
}

/// A line for each row, with its cells in columns. A row may lack its last cells.
pub fn aligned(rows: &[Vec<String>], is_right: impl Fn(usize) -> bool) -> Vec<String> {
    let width = |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.width())).max();
    let widths = Vec::from_iter((0..).map_while(width));
    let padded = |(column, cell): (usize, &String)| {
        let padding = " ".repeat(widths[column] - cell.width());
        if is_right(column) { padding + cell } else { format!("{cell}{padding}") }
    };
    let line = |row: &Vec<String>| Vec::from_iter(row.iter().enumerate().map(padded)).join("  ");
    rows.iter().map(|row| line(row).trim_end().into()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_three_figures() {
        let sizes = [0, 999, 1000, 1536, 20 << 20, 1023 << 20, u64::MAX].map(size);
        assert_eq!(
            sizes,
            ["0 B", "999 B", "0.98 KiB", "1.50 KiB", "20.0 MiB", "1.00 GiB", "16.0 EiB"]
        );
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!([7, 999, 1000, 1234567].map(grouped), ["7", "999", "1,000", "1,234,567"]);
    }

    #[test]
    fn columns_line_up_by_the_width_on_a_terminal() {
        let rows = [
            vec!["1".into(), "日本".into(), "a".into()],
            vec!["100".into(), "x".into(), "b".into()],
        ];
        assert_eq!(aligned(&rows, |column| column == 0), ["  1  日本  a", "100  x     b"]);
    }
}
