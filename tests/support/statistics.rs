//! Finds the report of `--gc-stats=json` among whatever else went to standard error.

use serde_json::{Deserializer, Value};

pub fn statistics(errors: &str) -> Option<Value> {
    let start = errors.rfind("\n{").map_or(0, |newline| newline + 1);
    Deserializer::from_str(&errors[start..]).into_iter().next()?.ok()
}
