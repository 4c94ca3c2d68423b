//! The ways to run the engine, and which of them `REDUCE_MODES` selects.
//!
//! | value | modes |
//! | --- | --- |
//! | unset, or `usual` | Those that are worth their time on every run. |
//! | `extra` | The others. |
//! | `all` | Both. |
//! | `native,ahead` | Those with these names. |

pub struct Mode {
    pub name: &'static str,
    pub flags: &'static str,
}

pub struct Selection(Vec<String>);

impl Selection {
    /// Refuses a name that is not among `modes`, since a slip would otherwise pass by testing nothing.
    pub fn among(modes: &[Mode]) -> Selection {
        let setting = std::env::var("REDUCE_MODES").unwrap_or("usual".into());
        let mut known = vec!["usual", "extra", "all"];
        known.extend(modes.iter().map(|mode| mode.name));
        for word in setting.split(',') {
            assert!(known.contains(&word), "REDUCE_MODES takes {}; not `{word}`", known.join(", "));
        }
        Selection(setting.split(',').map(String::from).collect())
    }

    pub fn has(&self, mode: &Mode, is_extra: bool) -> bool {
        let group = if is_extra { "extra" } else { "usual" };
        self.0.iter().any(|word| [mode.name, group, "all"].contains(&word.as_str()))
    }
}
