//! Copies of procedures, one for each call site, for `--by-call-site`.
//!
//! A node records only its site, so the pairs of `(map square xs)` and of `(map sqrt ys)` look alike.
//! If each of those calls runs its own copy of `map`, they have sites of their own. A copy shares the
//! text of its original, so every analysis of the text holds for both.
//!
//! Only a procedure that captures nothing is copied, and only as the operator of a call. The program
//! never gets hold of a copy, so `eq?` cannot tell.

use std::rc::Rc;

use reduce_runtime::Site;

use super::Linker;
use crate::program::{Code, Dialect, Origin, SiteKey};
use crate::source::Span;
use crate::usage::Storage;

impl Linker<'_> {
    /// The copy of the procedure at `site` that the `call` in the code of `caller` is to run, if any.
    pub fn copy_for_call(&mut self, site: Site, call: Span, caller: &Origin) -> Option<Site> {
        let program = &*self.program;
        let original = program.sites.get(site.index()).filter(|_| program.splits_calls)?.clone();
        let Code::Procedure(lambda) = &original.code else { return None };
        let own_name = program.usage.own_name(lambda);
        // Any other inner procedure finds itself in its own register, and could hand out the copy.
        let is_static = own_name.is_none_or(|name| program.usage.storage(name) == Storage::Static);
        if !original.captures.is_empty() || !is_static || program.built_in_at(site).is_some() {
            return None;
        }
        // The library's helpers, inner procedures and recursive calls all work for the outer call.
        let is_inner = caller.dialect == Dialect::Library
            || !call.is_visible()
            || own_name.is_some()
            || lambda.span.contains(call);
        let call = if is_inner { caller.call? } else { call };
        let origin = Origin { call: Some(call), ..original.origin.clone() };
        let key = (SiteKey::Procedure(Rc::as_ptr(lambda)), Some(call));
        let copy = self.keyed_site(key, |linker| linker.add_procedure(lambda, origin));
        let name = self.program.library_name(site);
        self.program.library.names.extend(name.map(|name| (copy, name)));
        Some(copy).filter(|&copy| copy != Site::NONE)
    }
}
