//! What profiles call the code of a site.

use reduce_runtime::Site;

use super::{Code, Dialect, Program};
use crate::source::{QUOTED, clipped};

const AHEAD: &str = "evaluation ahead";
pub const UNNAMED: &str = "the library";

impl Program {
    /// What the code of `site` is called, on one line.
    pub fn code_name(&self, site: Site) -> String {
        let info = &self.sites[site.index()];
        let source = || self.files.sources.quotation(info.span);
        match &info.code {
            _ if !info.span.is_visible() => {
                clipped(info.origin.owner.as_deref().unwrap_or("anonymous"), QUOTED)
            }
            Code::Procedure(lambda) => {
                lambda.name.as_ref().map_or_else(source, |name| clipped(name, QUOTED))
            }
            Code::Delayed(_) => format!("delayed {}", source()),
            Code::TopLevel(_) | Code::None => format!("top-level {}", source()),
        }
    }

    /// The library's hidden procedures go by the name through which the program comes to them.
    pub fn public_name(&self, site: Site) -> String {
        // Only the thunks that the reducer makes for itself have no owner.
        let Some(name) = self.sites[site.index()].origin.owner.as_deref() else {
            return AHEAD.into();
        };
        let visible = |name: &str| {
            Some(crate::expand::without_prefix(name).to_string())
                .filter(|name| !name.starts_with('%'))
        };
        let through = || {
            let mut callers =
                Vec::from_iter(self.callers_of_built_in(name).into_iter().map(|each| each.0));
            callers.sort();
            callers.dedup();
            if let [only] = &callers[..] { visible(only) } else { None }
        };
        let is_ahead = || crate::library::distance("%follow-through", name).is_some();
        let otherwise = || if is_ahead() { AHEAD } else { UNNAMED }.into();
        visible(name).or_else(through).unwrap_or_else(otherwise)
    }

    /// Where it is written, on one line.
    pub fn code_place(&self, site: Site) -> String {
        let info = &self.sites[site.index()];
        match self.files.sources.position(info.span) {
            Some(position) => clipped(&position, 400),
            None if self.is_library_code(site) => "built in".into(),
            None => "from eval".into(),
        }
    }

    pub fn is_library_code(&self, site: Site) -> bool {
        let info = &self.sites[site.index()];
        !info.span.is_visible() && info.origin.dialect == Dialect::Library
    }
}
