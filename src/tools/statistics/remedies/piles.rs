//! Advice on a pile of thunks. The cure is to force each value as it is made, and how to write that
//! depends on what the thunks are operands of.
//!
//! A loop's state can pile up at two levels. In `(simulate (step s))`, `s` must be strict, and so must
//! the operands of the `(list ...)` that `step` returns. The heap may show only one of those piles,
//! and curing it would uncover the other, so the advice covers both.

use std::collections::BTreeSet;
use std::rc::Rc;

use reduce_runtime::Site;
use reduce_runtime::code::Passing;
use reduce_runtime::speculate::{AbortReason, AheadMode};

use super::Advice;
use super::rewrite::{self, block, replacement, strict_let, unused_name};
use crate::core::{Expression, Form, Name};
use crate::inspector::Inspector;
use crate::program::{BuiltIn, Changed, Code};
use crate::source::Span;
use crate::tools::statistics::causes::{piles, span_of};
use crate::tools::statistics::diagnosis::Diagnosis;
use crate::tools::statistics::names::{Named, call_of};
use crate::tools::words::{self, listed, named};

const MAX_EDITS: usize = 4;

pub fn advice(diagnosis: &Diagnosis, site: Site) -> Advice {
    let Diagnosis { inspector, survey, .. } = diagnosis;
    let sites = Vec::from_iter([site].into_iter().chain(piles(survey).filter(|&it| it != site)));
    let redefined =
        BTreeSet::from_iter(sites.iter().filter_map(|&it| defined_again(*inspector, it)));
    let cure = Cure::of(diagnosis, &sites);
    let remedy = if inspector.rules.strategy == Passing::Name {
        "Run with `--strategy need`.".into()
    } else if inspector.rules.ahead == AheadMode::Off {
        "Run without `--ahead off`.".into()
    } else if defined_again(*inspector, site).is_some()
        && (cure.parameters.is_empty() || redefined.len() > 1)
    {
        // One declaration cannot cure the piles of several names.
        let names = Vec::from_iter(redefined).join(" and that of ");
        format!("Give the later definition of {names} another name.")
    } else {
        cure.sentences().join("\n")
    };
    let why = "Nothing asks for these values as they are made, so each stays pending, and keeps all that it will need.";
    Advice::new(why, remedy)
}

/// The name whose later definition keeps the thunks of `site` from being run.
fn defined_again(inspector: Inspector, site: Site) -> Option<String> {
    let AbortReason::Effect(obstacle, _) = inspector.machine.abort_reason(site)? else {
        return None;
    };
    match inspector.future.foreseen().against(inspector.obstacles.hazard(obstacle))? {
        (Changed::Global(global), cause) if cause.is_definition => Some(named(&global.name)),
        _ => None,
    }
}

/// The operand that the thunks of `site` delay, if it is in the program's text.
fn operand_at(inspector: Inspector<'_>, site: Site) -> Option<&Expression> {
    let Code::Delayed(operand) = &inspector.program.sites[site.index()].code else { return None };
    Some(operand).filter(|operand| operand.span.is_visible())
}

fn has(expressions: &[&Expression], wanted: &Expression) -> bool {
    expressions.iter().any(|each| Rc::ptr_eq(each, wanted))
}

/// What has to be forced.
struct Cure<'a> {
    diagnosis: &'a Diagnosis<'a>,
    piled: Vec<&'a Expression>,
    /// The program's parameters that are to be strict, each with an operand that it is given.
    parameters: Vec<(&'a Name, &'a Expression)>,
    /// The calls, mostly of `cons` and its kin, whose operands are to be forced first.
    calls: Vec<&'a Expression>,
    /// A built-in, such as `map`, whose elements are pending.
    built_in: Option<Name>,
    /// The effects and the reads that kept the thunks from being run ahead.
    obstacles: Vec<Span>,
}

impl<'a> Cure<'a> {
    fn of(diagnosis: &'a Diagnosis, sites: &[Site]) -> Cure<'a> {
        let Diagnosis { inspector, names, .. } = diagnosis;
        // A pile that could be run is only waiting for one that could not.
        let is_refused = |site: &Site| {
            inspector.machine.abort_reason(*site).is_some_and(|why| why != AbortReason::Growth)
        };
        let has_refusal = sites.iter().any(is_refused);
        let receiver = |operand: &'a Expression| {
            Some((inspector.program.receivers.get(&Rc::as_ptr(operand))?, operand))
        };
        let operands = |site: &Site| operand_at(*inspector, *site);
        let culprits = || sites.iter().filter(|site| is_refused(site) || !has_refusal);
        let library = culprits().filter(|site| operands(site).is_none());
        let built_in = library
            .filter_map(|&site| words::built_in(*inspector, words::owner(*inspector, site)?))
            .next();
        let obstacle = |&site: &Site| match inspector.machine.abort_reason(site)? {
            AbortReason::Effect(_, place) => Some(span_of(*inspector, place)),
            _ => None,
        };
        let mut cure = Cure {
            obstacles: sites.iter().filter_map(obstacle).collect(),
            diagnosis,
            piled: culprits().filter_map(operands).collect(),
            parameters: sites.iter().filter_map(operands).filter_map(receiver).collect(),
            calls: Vec::new(),
            built_in: built_in.map(|(name, _)| name),
        };
        let unreceived = cure.piled.iter().filter(|operand| receiver(operand).is_none());
        cure.calls = unreceived
            .filter_map(|it| names.parent(it))
            .filter(|it| call_of(it).is_some())
            .collect();
        let delayed = inspector.program.sites.iter().filter_map(|info| operands(&info.site));
        let states = delayed.filter_map(receiver).filter(|&(name, operand)| {
            operand.mentions(name)
                && names.results(operand).iter().any(|result| cure.is_piled_in(result))
        });
        cure.parameters.extend(Vec::from_iter(states));
        let results = cure.parameters.iter().flat_map(|(_, operand)| names.results(operand));
        cure.calls.extend(Vec::from_iter(results.filter(|result| cure.is_constructor(result))));
        cure.calls.sort_by_key(|call| (call.span.source, call.span.start));
        // A call that is inside another is rewritten with that one.
        cure.calls.dedup_by(|inner, outer| outer.span.contains(inner.span));
        cure
    }

    /// Whether the value of `result` has some of the piled thunks in it.
    fn is_piled_in(&self, result: &Expression) -> bool {
        self.calls.iter().any(|call| result.span.contains(call.span))
            || Named::called(result)
                .is_some_and(|operator| Some(operator.name()) == self.built_in.as_ref())
    }

    /// Whether `call` makes a pair, a list or a record, and leaves its operands pending.
    fn is_constructor(&self, call: &Expression) -> bool {
        let Diagnosis { inspector, names, .. } = self.diagnosis;
        let is_lazy = |operator: Named| match names.procedure(&operator) {
            Some(lambda) => {
                lambda.built_in
                    && lambda
                        .clauses
                        .iter()
                        .any(|clause| clause.body.mentions(&"%make-record".into()))
            }
            None => {
                names.is_built_in(&operator)
                    && ["cons", "list", "cons*"].contains(&&**operator.name())
            }
        };
        inspector.rules.lazy_pairs && Named::called(call).is_some_and(is_lazy)
    }

    /// Whether `operand` ends in a primitive. Forcing any other could make an endless list all at once.
    fn is_computed(&self, operand: &Expression) -> bool {
        let is_primitive =
            |name: Named| matches!(BuiltIn::named(name.name()), Some(BuiltIn::Primitive(_)));
        let is_plain = |result: &&Expression| match result.form {
            Form::Call(..) => Named::called(result).is_some_and(is_primitive),
            _ => true,
        };
        !operand.form.children().is_empty()
            && self.diagnosis.names.results(operand).iter().all(is_plain)
    }

    /// `call` inside a `let` that forces its operands. `None` if none of them needs that.
    fn forced(&self, call: &Expression) -> Option<String> {
        let (inspector, is_constructor) = (self.diagnosis.inspector, self.is_constructor(call));
        let (mut bindings, mut changes) = (Vec::new(), Vec::new());
        for operand in call_of(call)?.1.iter().filter(|operand| call.span.contains(operand.span)) {
            let is_wanted =
                has(&self.piled, operand) || (is_constructor && self.is_computed(operand));
            let value = match self.is_constructor(operand) {
                true => self.forced(operand),
                false => rewrite::text(inspector, operand.span, &[]).filter(|_| is_wanted),
            };
            if let Some(value) = value {
                let name = unused_name(self.diagnosis, &format!("part{}", bindings.len() + 1));
                changes.push((operand.span, name.clone()));
                bindings.push((name, value));
            }
        }
        let body =
            rewrite::text(inspector, call.span, &changes).filter(|_| !bindings.is_empty())?;
        Some(strict_let(&bindings, &body))
    }

    fn sentences(&self) -> Vec<String> {
        let edit = |call: &&Expression| {
            replacement(self.diagnosis.inspector, call.span, &self.forced(call)?)
        };
        let edits = Vec::from_iter(self.calls.iter().filter_map(edit).take(MAX_EDITS));
        let mut sentences = Vec::from_iter(self.for_parameters());
        if !edits.is_empty() {
            sentences
                .push("Force the operands before the call that would keep them pending.".into());
            sentences.extend(edits);
        }
        if sentences.is_empty() || (self.built_in.is_some() && self.parameters.is_empty()) {
            let is_apply = self.built_in.as_deref() == Some("apply");
            sentences.push(if is_apply { self.for_apply() } else { self.for_elements() });
        }
        sentences
    }

    /// As in "`loop`", for what binds the parameter that `operand` is given to.
    fn binder(&self, operand: &Expression) -> String {
        let operator = self.diagnosis.names.parent(operand).and_then(Named::called);
        operator.map_or("its `let`".into(), |operator| named(operator.name()))
    }

    /// Whether `operand` gives a list that a built-in makes lazily from the parameter's last value.
    fn is_list_of_built_in(&self, name: &Name, operand: &Expression) -> bool {
        let is_mapped =
            |result: &&Expression| Named::called(result).is_some_and(|it| &**it.name() == "map");
        self.built_in.as_deref() == Some("map")
            || (operand.mentions(name)
                && self.diagnosis.names.results(operand).iter().any(is_mapped))
    }

    fn for_parameters(&self) -> Vec<String> {
        let sentence = |&(name, operand): &(&Name, &Expression)| {
            let (binder, quoted) = (self.binder(operand), named(name));
            match self.is_list_of_built_in(name, operand) {
                true => format!(
                    "If {quoted} is finite, force all of it at each step: start the body of {binder} with the statement {}.",
                    named(&format!("(!! {name})"))
                ),
                false => format!(
                    "Force {quoted} as it is passed: write {} for {quoted} where {binder} binds it.",
                    named(&format!("({name} strict)"))
                ),
            }
        };
        Vec::from_iter(BTreeSet::from_iter(self.parameters.iter().map(sentence)))
    }

    /// The calls of the built-in whose elements are pending.
    fn calls_of_built_in(&self) -> Vec<&'a Expression> {
        let uses = self
            .built_in
            .iter()
            .flat_map(|name| self.diagnosis.names.uses(&Named::Global(name.clone())));
        uses.filter_map(|each| each.call.as_ref()).collect()
    }

    /// Whether the procedure that is the first operand of `call` can come to one of the obstacles.
    fn is_obstructed(&self, call: &Expression) -> bool {
        let names = &self.diagnosis.names;
        let Some((_, [procedure, ..])) = call_of(call) else { return false };
        let sources = names.sources(names.free_in(procedure));
        let mut spans = sources
            .iter()
            .filter_map(|name| names.procedure(name))
            .map(|it| it.span)
            .chain([procedure.span]);
        spans.any(|span| self.obstacles.iter().any(|&obstacle| span.contains(obstacle)))
    }

    /// Whether `call` is the result of a `lambda` that is an operand, as the step of a fold is.
    fn is_step_of_fold(&self, call: &Expression) -> bool {
        let names = &self.diagnosis.names;
        let folds = ["fold-left", "fold", "foldl", "reduce", "reduce-left"]
            .map(|name| Named::Global(name.into()));
        let calls =
            folds.iter().flat_map(|fold| names.uses(fold)).filter_map(|each| each.call.as_ref());
        calls.filter_map(|fold| call_of(fold)?.1.first()).any(|step| {
            let own = if let Form::Lambda(lambda) = &step.form { Some(&**lambda) } else { None };
            let lambda = own.or_else(|| names.procedure(&Named::of(step)?));
            lambda
                .iter()
                .flat_map(|it| &it.clauses)
                .any(|clause| has(&names.results(&clause.body), call))
        })
    }

    /// A fold that gives the value of `call`, if that is an `apply` of `+`, `*`, `max` or `min`.
    fn as_fold(&self, call: &Expression) -> Option<String> {
        let text =
            |operand: &Expression| rewrite::text(self.diagnosis.inspector, operand.span, &[]);
        let (procedure, operands) = call_of(call)?.1.split_first()?;
        let procedure = text(procedure)?;
        let if_empty = match procedure.as_str() {
            "+" | "max" | "min" => 0,
            "*" => 1,
            _ => return None,
        };
        let items = match operands.iter().map(text).collect::<Option<Vec<_>>>()?.as_slice() {
            [only] => only.clone(),
            several => format!("(cons* {})", several.join(" ")),
        };
        Some(format!("(reduce-left {procedure} {if_empty} {})", rewrite::nested(&items)))
    }

    /// The pile is the running total of `(apply + items)`, whose result is no list that could be forced.
    fn for_apply(&self) -> String {
        let edit = |call: &Expression| {
            replacement(self.diagnosis.inspector, call.span, &self.as_fold(call)?)
        };
        let advice = "Use a fold, such as `reduce-left`, in place of `apply`, which walks the whole list before it forces any element.";
        let edits = self.calls_of_built_in().into_iter().filter_map(edit).take(MAX_EDITS);
        Vec::from_iter(std::iter::once(advice.into()).chain(edits)).join("\n")
    }

    fn for_elements(&self) -> String {
        let (inspector, calls) = (self.diagnosis.inspector, self.calls_of_built_in());
        let wrapped = |operator: &str, call: &Expression| {
            let code = format!(
                "({operator} {})",
                rewrite::nested(&rewrite::text(inspector, call.span, &[])?)
            );
            replacement(inspector, call.span, &code)
        };
        if let Some(edit) = calls
            .iter()
            .find(|call| self.is_step_of_fold(call))
            .and_then(|call| wrapped("!!", call))
        {
            return format!("Force all of the list that each step returns.\n{edit}");
        }
        let forcing = unused_name(self.diagnosis, "forcing");
        let definition = format!(
            "(define ({forcing} items)\n  (if (null? items)\n      '()\n      \
             (begin (!! (car items)) (cons (car items) ({forcing} (cdr items))))))"
        );
        let culprits = calls.iter().filter(|call| calls.len() == 1 || self.is_obstructed(call));
        let mut culprits = Vec::from_iter(culprits);
        culprits.sort_by_key(|call| call.span);
        culprits.dedup_by(|inner, outer| outer.span.contains(inner.span));
        let edits = Vec::from_iter(culprits.iter().filter_map(|call| wrapped(&forcing, call)));
        let edit = (1..=MAX_EDITS).contains(&edits.len()).then(|| edits.join("\n"));
        let edit = edit.unwrap_or_else(|| {
            let makers = listed(calls.iter().take(MAX_EDITS).filter_map(|call| words::cited(inspector, call.span)));
            let among = if calls.is_empty() { makers } else { format!(" Its elements come from among {makers}.") };
            format!("Then write `({forcing} items)` for the list `items` where the long walk along it begins.{among}")
        });
        format!(
            "Force each element as the list is made. Add this at the start of the program, with `!` \
             for `!!` if the elements are themselves endless:{}\n{edit}",
            block(&definition)
        )
    }
}
