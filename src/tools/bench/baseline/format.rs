//! A baseline as JSON. Every later release must read each version that has been released.

use serde_json::{Value as Json, json};

use super::{Baseline, COUNTS, EXPONENTS, Key, SavedGrowth, SavedRow};
use crate::source::clipped;
use crate::tools::bench::request::Seed;

const FORMAT: &str = "reduce-baseline";
const VERSION: u64 = 1;

pub fn write(baseline: &Baseline) -> String {
    let row = |row: &SavedRow| {
        let counts = COUNTS.iter().zip(row.counts).map(|(each, count)| (each.0, json!(count)));
        let others = [("setting", json!(row.setting)), ("seconds", json!(row.seconds))];
        Json::from_iter(counts.chain(others))
    };
    let growth = |growth: &SavedGrowth| {
        let exponents = EXPONENTS.iter().zip(growth.exponents);
        let exponents = exponents.map(|(each, exponent)| (each.0, json!(exponent)));
        Json::from_iter(exponents.chain([("series", json!(growth.series))]))
    };
    let json = json!({
        "format": FORMAT,
        "version": VERSION,
        "release": env!("CARGO_PKG_VERSION"),
        "seed": baseline.seed.map(|seed| seed.to_string()),
        "rows": Json::from_iter(baseline.rows.iter().map(row)),
        "growth": Json::from_iter(baseline.growth.iter().map(growth)),
    });
    format!("{json:#}\n")
}

/// The error is the reason, for people. Keys that are not known are passed over.
pub fn read(bytes: &[u8]) -> Result<Baseline, String> {
    // Some editors put a byte order mark first.
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    if bytes.trim_ascii().is_empty() {
        return Err("it is empty".into());
    }
    let json: Json = serde_json::from_slice(bytes)
        .map_err(|error| format!("it is damaged, or is not JSON: {error}"))?;
    if json["format"] != FORMAT {
        return Err(format!("it is not a baseline, since its `format` is not \"{FORMAT}\""));
    }
    let top = Part { json: &json, path: String::new() };
    let is_version = |json: &Json| json.as_u64().filter(|&version| version > 0);
    match top.get("version", "a whole number above zero", is_version)? {
        VERSION => {}
        newer => {
            return Err(format!(
                "it has version {newer} of the format, and this `reduce` reads up to version \
                 {VERSION}; it needs a newer release"
            ));
        }
    }
    let seed = |json: &Json| nullable(json, |json| Seed::parse(json.as_str()?).ok());
    let baseline = Baseline {
        seed: top.get("seed", "a seed in a string, or null", seed)?,
        rows: top.list("rows", read_row)?,
        growth: top.list("growth", read_growth)?,
    };
    let settings =
        std::collections::BTreeSet::from_iter(baseline.rows.iter().map(|row| &row.setting));
    match settings.len() {
        0 => Err("it is damaged: it has no rows".into()),
        count if count < baseline.rows.len() => {
            Err("it is damaged: two rows have one setting".into())
        }
        _ => Ok(baseline),
    }
}

fn read_row(row: &Part) -> Result<SavedRow, String> {
    let mut counts = [0; COUNTS.len()];
    for (count, (key, ..)) in counts.iter_mut().zip(COUNTS) {
        *count = row.get(key, "a whole number that is not negative", Json::as_u64)?;
    }
    let time = |json: &Json| json.as_f64().filter(|&seconds| seconds >= 0.0);
    let times =
        |json: &Json| json.as_array().filter(|all| !all.is_empty())?.iter().map(time).collect();
    let seconds = row.get("seconds", "a list of one time or more", times)?;
    Ok(SavedRow { setting: row.key("setting")?, counts, seconds })
}

fn read_growth(growth: &Part) -> Result<SavedGrowth, String> {
    let mut exponents = [None; EXPONENTS.len()];
    for (exponent, (key, ..)) in exponents.iter_mut().zip(EXPONENTS) {
        *exponent = growth.get(key, "a number or null", |json| nullable(json, Json::as_f64))?;
    }
    Ok(SavedGrowth { series: growth.key("series")?, exponents })
}

fn nullable<T>(json: &Json, convert: impl Fn(&Json) -> Option<T>) -> Option<Option<T>> {
    if json.is_null() { Some(None) } else { convert(json).map(Some) }
}

/// An object in the file, and the way to it, as in `rows[2].`.
struct Part<'a> {
    json: &'a Json,
    path: String,
}

impl<'a> Part<'a> {
    fn get<T>(
        &self,
        key: &str,
        expected: &str,
        convert: impl Fn(&'a Json) -> Option<T>,
    ) -> Result<T, String> {
        let damaged = |fault: String| format!("it is damaged: `{}{key}` {fault}", self.path);
        let value = self.json.get(key).ok_or_else(|| damaged("is missing".into()))?;
        convert(value).ok_or_else(|| {
            damaged(format!("should be {expected}, and is {}", clipped(&value.to_string(), 40)))
        })
    }

    fn key(&self, key: &str) -> Result<Key, String> {
        self.get(key, "an object of strings", |json| serde_json::from_value(json.clone()).ok())
    }

    fn list<T>(&self, key: &str, read: fn(&Part) -> Result<T, String>) -> Result<Vec<T>, String> {
        let items = self.get(key, "a list", Json::as_array)?.iter().enumerate();
        items.map(|(index, json)| read(&Part { json, path: format!("{key}[{index}].") })).collect()
    }
}
