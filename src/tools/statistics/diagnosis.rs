//! Which kind of growth a survey shows. `streams.rs` tells apart the ways in which a stream is kept, and
//! `remedies` has the reason and the remedy for each kind.

use reduce_runtime::inspect::{Holder, Holding, Keeper, Recursion, Share, Survey};
use reduce_runtime::speculate::AbortReason;
use reduce_runtime::{Kind, Site};

use super::causes::piles;
use super::names::{Named, Names};
use crate::core::{Expression, Name};
use crate::inspector::Inspector;
use crate::source::Span;
use crate::tools::words::is_pending;

/// A recursion this deep is to blame for what its frames hold, even if they all hold the same.
const DEEP: usize = 1000;

pub enum Cause<'a> {
    /// The thunks of this site, and perhaps of others, wait for one another.
    Pile(Site),
    Recursion(&'a Recursion),
    /// What `eval` has compiled.
    Code,
    /// Procedures that remember their values, as the book's `memo-proc` makes.
    PromisesByHand,
    /// The procedure at this span keeps this stream, and uses it only in these calls of `car`.
    FirstElement(Named, Span, Vec<Expression>),
    /// A stream is kept for a second reader, by these names if they are known.
    SecondReader(Vec<Named>),
    /// As `SecondReader`, but the stream comes from a port, through this built-in.
    Input(Vec<Named>, Name),
    /// A stream is kept because making it goes back to its own start, at this place.
    OwnReader(Named, Span),
    /// The readers of this stream drift apart, and they are part of how it is made.
    Lag(Named),
    /// The program has built the data and still has them, under this name if it is known.
    Data(Option<Named>),
}

pub struct Diagnosis<'a> {
    pub inspector: Inspector<'a>,
    pub survey: &'a Survey,
    pub names: Names,
}

impl<'a> Diagnosis<'a> {
    pub fn new(inspector: Inspector<'a>, survey: &'a Survey) -> Diagnosis<'a> {
        Diagnosis { inspector, survey, names: Names::of(inspector, survey.sites) }
    }

    /// The main cause, and then any that would keep the heap growing once that was cured.
    pub fn causes(&self) -> Vec<Cause<'a>> {
        let survey = self.survey;
        let streams = Vec::from_iter(survey.holders.iter().filter(|holding| holding.is_stream));
        let first = if let Some(cause) = self.first_element() {
            cause
        } else if let Some(site) = self.pile() {
            Cause::Pile(site)
        } else if survey.code_bytes > survey.live() {
            return vec![Cause::Code];
        } else if let Some(recursion) = self.recursion() {
            return vec![Cause::Recursion(recursion)];
        } else if self.is_memoised_by_hand() {
            Cause::PromisesByHand
        } else if survey.holders.first().is_some_and(|holding| holding.is_stream) {
            return vec![self.of_streams(&streams)];
        } else {
            let keepers = survey.holders.iter().take(1).flat_map(|holding| &holding.keepers);
            Cause::Data(keepers.filter_map(|each| self.variables(each).next()).next())
        };
        let is_named_again = |holding: &&Holding| {
            let is_pinned = |keeper: &Keeper| matches!(keeper.holder, Holder::Root(_));
            holding.keepers.iter().any(is_pinned)
                && (holding.is_stream || matches!(first, Cause::PromisesByHand))
        };
        let mut named_again = Vec::from_iter(survey.holders.iter().filter(is_named_again));
        // A name that only leads to the closures keeps little once they have let go.
        named_again.retain(|_| !matches!(first, Cause::FirstElement(..)));
        let second = (!named_again.is_empty()).then(|| self.of_streams(&named_again));
        std::iter::once(first).chain(second).collect()
    }

    /// The pile that fills the heap, if one does.
    fn pile(&self) -> Option<Site> {
        let (survey, machine) = (self.survey, self.inspector.machine);
        // The census passes over thunks that are passed by name, since those cannot be run ahead.
        let is_large = |share: &&Share| share.bytes > survey.live() / 10;
        if let Some(share) =
            survey.shares.first().filter(is_large).filter(|it| it.kind == Kind::NameThunk)
        {
            return Some(share.site);
        }
        // If running a pile only made the heap grow, the real cause is another pile that it waits for,
        // which cannot be run at all. So prefer a site that was refused for some other reason.
        let is_refused =
            |site: &Site| machine.abort_reason(*site).is_some_and(|why| why != AbortReason::Growth);
        let refused = piles(survey).find(is_refused);
        // A few thunks are no pile if they hold a stream, or if nothing kept them from being run. They
        // are readers that have yet to begin, as the pending `(length xs)` of a mean is.
        let has_stream = survey.holders.first().is_some_and(|holding| holding.is_stream);
        let thunks = survey.shares.iter().filter(|share| is_pending(share.kind));
        let is_mostly_cells = thunks.map(|share| share.bytes).sum::<usize>() < survey.live() / 10;
        let are_readers = match survey.are_piled_few {
            true => has_stream || refused.is_none(),
            false => has_stream && refused.is_none() && is_mostly_cells,
        };
        let is_piled = survey.piled_bytes > survey.live() / 3 && !are_readers;
        refused.or(piles(survey).next()).filter(|_| is_piled || survey.unwinding.is_some())
    }

    /// The recursion whose frames, with what they hold, are most of what is live.
    fn recursion(&self) -> Option<&'a Recursion> {
        let (survey, recursion) = (self.survey, self.survey.recursion.as_ref()?);
        let is_its_own = |holding: &&Holding| {
            holding.keepers.iter().any(|keeper| keeper.holder == Holder::Recursion)
                && (holding.is_spread || recursion.depth() >= DEEP)
        };
        let held: usize = survey.holders.iter().filter(is_its_own).map(|each| each.bytes).sum();
        (survey.stack_bytes + held > survey.live() / 3).then_some(recursion)
    }

    fn is_memoised_by_hand(&self) -> bool {
        let Survey { shares, .. } = self.survey;
        let bytes = |kind| -> usize {
            shares.iter().filter(|share| share.kind == kind).map(|share| share.bytes).sum()
        };
        let (boxes, closures, live) = (bytes(Kind::Box), bytes(Kind::Closure), self.survey.live());
        boxes > live / 8 && boxes + closures > live / 2
    }
}
