//! Writes a random program from a seed. Expressions are chosen by type, so most of them run.

use fastrand::Rng;

use crate::datum::{self, Datum};
use crate::evaluate::Rules;
use crate::syntax::Passing;
use crate::templates::{self, Feature, Templates, Type};
use crate::{crossings, pipelines, plots};

const OWN_PAIRS: &str = "(define (cons head tail) (lambda (receive) (receive head tail)))
    (define (car pair) (pair (lambda (head tail) head)))
    (define (cdr pair) (pair (lambda (head tail) tail)))";

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Global,
    Local,
    /// The start of a recursive call that is known to end, such as `loop (- n 1)`.
    Recursion,
}

#[derive(Clone)]
struct Binding {
    text: String,
    kind: Type,
    role: Role,
}

struct Generator {
    random: Rng,
    features: Vec<Feature>,
    scope: Vec<Binding>,
    names_made: usize,
}

/// A program of several plots, of pipelines or of typed expressions.
pub fn generate(seed: u64) -> (Rules, Vec<Datum>) {
    let mut random = Rng::with_seed(seed);
    let rules = choose_rules(&mut random, seed);
    let features = choose_features(&mut random, rules);
    let mut generator = Generator { random, features, scope: Vec::new(), names_made: 0 };

    let is_typed = seed % 5 < 2;
    let text = match seed % 5 {
        _ if is_typed => generator.program(),
        2 | 3 => plots::program(&mut generator.random, 1 + seed as usize % 3),
        _ => pipelines::program(&mut generator.random),
    };
    let may_cross = !(is_typed && generator.has(Feature::Library));
    let mut program = completed(&mut generator.random, &text, may_cross);
    if is_typed && !generator.has(Feature::BuiltInPairs) {
        program.splice(0..0, datum::read(OWN_PAIRS));
    }
    (rules, program)
}

/// Programs of one plot each. In a larger program, one use of `call/cc` or `set-car!` anywhere can
/// switch off the analysis that another part would have caught out.
pub fn sketches(seed: u64) -> impl Iterator<Item = (Rules, Vec<Datum>)> {
    let mut random = Rng::with_seed(!seed);
    (0..).map(move |number| {
        let (rules, text) = (choose_rules(&mut random, number), plots::program(&mut random, 1));
        (rules, completed(&mut random, &text, true))
    })
}

fn choose_rules(random: &mut Rng, turn: u64) -> Rules {
    let strategies = [Passing::Need, Passing::Name, Passing::Need, Passing::Value];
    let strategy = strategies[turn as usize % strategies.len()];
    let lazy_pairs = (strategy == Passing::Value) == (random.u8(..4) == 0);
    Rules { strategy, lazy_pairs, strict_sequence: random.u8(..3) == 0 }
}

/// The program, perhaps crossed by continuations, after the parts of the prelude that it mentions.
fn completed(random: &mut Rng, text: &str, may_cross: bool) -> Vec<Datum> {
    let mut program = datum::read(text);
    if may_cross && random.u8(..3) == 0 {
        crossings::cross(random, &mut program);
    }
    for definition in datum::read(include_str!("prelude.scm")).into_iter().rev() {
        let name = definition.list().and_then(|parts| parts[1].list()?[0].word());
        if name.is_some_and(|name| program.iter().any(|form| form.mentions(name))) {
            program.insert(0, definition);
        }
    }
    program
}

fn choose_features(random: &mut Rng, rules: Rules) -> Vec<Feature> {
    use Feature::*;
    let lazy_calls = rules.strategy != Passing::Value;
    let own_pairs = lazy_calls && random.u8(..8) == 0;
    let changes_things = random.u8(..3) > 0;
    let mutates = changes_things && !own_pairs && random.bool();
    let choices = [
        (Always, true),
        (LazyCalls, lazy_calls),
        (LazyPairs, rules.lazy_pairs || own_pairs),
        (BuiltInPairs, !own_pairs),
        (Mutation, mutates),
        (Quotation, !mutates),
        (LocalAssignment, changes_things && random.bool()),
        (GlobalAssignment, changes_things && random.bool()),
        (Redefinition, changes_things && random.bool()),
        (Output, random.u8(..4) > 0),
    ];
    let mut features: Vec<_> = choices.iter().filter(|choice| choice.1).map(|c| c.0).collect();
    let others =
        [Declarations, ForwardReferences, Failures, Guards, Floats, LargeIntegers, Promises];
    features.extend(others.into_iter().filter(|_| random.u8(..5) < 2));
    features
        .extend([Escapes, Eval, Handlers, Unassigned].into_iter().filter(|_| random.u8(..6) == 0));
    features.extend((mutates && features.contains(&Guards)).then_some(Retries));
    if !changes_things && !own_pairs && random.u8(..3) == 0 {
        let impure = [Output, ForwardReferences, Failures, Guards, Escapes, Handlers, Unassigned];
        features.retain(|each| !impure.contains(each));
        features.push(Library);
    }
    features
}

impl Generator {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn sometimes(&mut self, feature: Feature, one_in: u8) -> bool {
        self.has(feature) && self.random.u8(..one_in) == 0
    }

    fn program(&mut self) -> String {
        let mut forms = Vec::new();
        for _ in 0..self.random.usize(2..6) {
            forms.extend(self.definitions(Role::Global, 3));
            for _ in 0..self.random.usize(3..9) {
                forms.push(self.top_level_form());
            }
        }
        if self.has(Feature::Eval) {
            forms.insert(self.random.usize(..forms.len()), "(define interpret eval)".into());
        }
        forms.join("\n")
    }

    fn top_level_form(&mut self) -> String {
        if self.sometimes(Feature::Redefinition, 4) {
            return match self.binding(|_| true).filter(|_| self.random.u8(..3) > 0) {
                Some(old) => self.definition(&old, 2),
                None => self.fill(templates::NEW_MEANINGS, &Type::Effect, 1),
            };
        }
        let expression = self.top_level_expression();
        match self.has(Feature::Handlers) {
            true => templates::HANDLED.replace('_', &expression),
            false => expression,
        }
    }

    fn top_level_expression(&mut self) -> String {
        if self.random.u8(..4) == 0 {
            return format!("(let () {} (quote done))", self.expression(&Type::Effect, 2));
        }
        let depth = self.random.u8(1..4);
        match self.binding(|_| true) {
            Some(global) if self.random.u8(..3) > 0 => self.observation(global, depth - 1),
            _ => self.fill(templates::OBSERVATIONS, &Type::Effect, depth),
        }
    }

    /// A form that prints the value, or what it returns if it is a procedure.
    fn observation(&mut self, value: Binding, depth: u8) -> String {
        let Type::Procedure(_, result) = &value.kind else {
            return templates::observer(&value.kind).replace('_', &value.text);
        };
        let call = Binding { text: self.call(&value, depth), kind: *result.clone(), ..value };
        self.observation(call, depth)
    }

    fn data_type(&mut self) -> Type {
        let choices = [
            (Feature::Always, "I I I I I B L L R"),
            (Feature::LazyPairs, "E E"),
            (Feature::Floats, "X X"),
            (Feature::Promises, "P S"),
            (Feature::Mutation, "V R L"),
        ];
        let allowed = choices.iter().filter(|(feature, _)| self.has(*feature));
        let letters: Vec<_> = allowed.flat_map(|(_, letters)| letters.split(' ')).collect();
        self.random.choice(letters).and_then(templates::hole).expect("each letter is a type")
    }

    fn any_type(&mut self) -> Type {
        match self.random.u8(..12) {
            0 => templates::hole("F").expect("a type"),
            1 => templates::hole("G").expect("a type"),
            2 => Type::Procedure(Vec::new(), Box::new(self.data_type())),
            _ => self.data_type(),
        }
    }

    /// A procedure whose first parameter is a count may be recursive.
    fn procedure_type(&mut self) -> Type {
        let count = self.random.bool().then_some(Type::Count);
        let most = if self.random.u8(..10) == 0 { 9 } else { 4 };
        let others = (0..self.random.usize(..most)).map(|_| self.any_type());
        let parameters = count.into_iter().chain(others).collect();
        let result = if self.random.u8(..8) == 0 { Type::Effect } else { self.any_type() };
        Type::Procedure(parameters, Box::new(result))
    }

    fn fresh(&mut self, kind: Type, role: Role) -> Binding {
        self.names_made += 1;
        let letter = if matches!(kind, Type::Procedure(..)) { 'f' } else { 'v' };
        Binding { text: format!("{letter}{}", self.names_made), kind, role }
    }

    fn fresh_locals(&mut self) -> Vec<Binding> {
        let kinds: Vec<_> = (0..self.random.usize(1..4)).map(|_| self.any_type()).collect();
        kinds.into_iter().map(|kind| self.fresh(kind, Role::Local)).collect()
    }

    /// A binding in scope, with the inner ones favoured.
    fn binding(&mut self, suits: impl Fn(&Binding) -> bool) -> Option<Binding> {
        let suitable: Vec<_> = self.scope.iter().filter(|binding| suits(binding)).collect();
        let last = suitable.len().checked_sub(1)?;
        Some(suitable[self.random.usize(..=last).max(self.random.usize(..=last))].clone())
    }

    fn within<T>(&mut self, bindings: &[Binding], make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.scope.extend_from_slice(bindings);
        let made = make(self);
        self.scope.truncate(outer);
        made
    }

    /// A group of definitions, which stay in scope.
    fn definitions(&mut self, role: Role, depth: u8) -> Vec<String> {
        let mut group = Vec::new();
        for _ in 0..self.random.usize(1..5) {
            let kind = if self.random.bool() { self.procedure_type() } else { self.any_type() };
            group.push(self.fresh(kind, role));
        }
        let mut forms = Vec::new();
        for (index, binding) in group.iter().enumerate() {
            let looks_ahead = self.sometimes(Feature::ForwardReferences, 2);
            let later = if looks_ahead { &group[index + 1..] } else { &[] };
            forms.push(self.within(later, |this| this.definition(binding, depth)));
            self.scope.push(binding.clone());
            if role == Role::Local && self.random.u8(..6) == 0 {
                forms.push(self.expression(&Type::Effect, depth));
            }
        }
        forms
    }

    fn definition(&mut self, binding: &Binding, depth: u8) -> String {
        let value = match &binding.kind {
            Type::Procedure(parameters, result) if self.random.u8(..5) > 0 => {
                self.lambda(Some(&binding.text), parameters, result, depth)
            }
            Type::Endless if self.random.bool() => {
                format!("(cons {} {})", self.expression(&Type::Integer, 1), binding.text)
            }
            kind => self.expression(kind, depth.saturating_sub(1)),
        };
        format!("(define {} {value})", binding.text)
    }

    fn lambda(&mut self, name: Option<&str>, kinds: &[Type], result: &Type, depth: u8) -> String {
        let mut bindings: Vec<_> =
            kinds.iter().map(|kind| self.fresh(kind.clone(), Role::Local)).collect();
        let mut header: Vec<_> = bindings.iter().map(|binding| self.parameter(binding)).collect();
        if let [_, .., last] = bindings.as_mut_slice()
            && last.kind == Type::Integer
            && self.random.u8(..6) == 0
        {
            last.kind = Type::List;
            header[kinds.len() - 1] = format!(". {}", last.text);
        }
        let body = self.within(&bindings, |this| match name {
            Some(name) if kinds.first() == Some(&Type::Count) => {
                this.recursion(name, &bindings[0].text, &kinds[1..], result, depth)
            }
            _ => this.body(result, depth),
        });
        format!("(lambda ({}) {body})", header.join(" "))
    }

    fn parameter(&mut self, binding: &Binding) -> String {
        let name = &binding.text;
        let word = ["strict", "lazy", "lazy-memo"][self.random.usize(..3)];
        match self.sometimes(Feature::Declarations, 3) {
            true if self.random.bool() => format!("({name} {word})"),
            true => format!("({word} {name})"),
            false => name.clone(),
        }
    }

    /// The body of a procedure that counts its first parameter down.
    fn recursion(
        &mut self,
        name: &str,
        n: &str,
        others: &[Type],
        result: &Type,
        depth: u8,
    ) -> String {
        let kind = Type::Procedure(others.to_vec(), Box::new(result.clone()));
        let again = Binding { text: format!("{name} (- {n} 1)"), kind, role: Role::Recursion };
        let base = self.expression(result, depth.min(1));
        let step = match self.random.u8(..4) {
            0 => self.call(&again, depth),
            1 => format!("(begin {} {})", self.effect(depth), self.call(&again, depth)),
            2 => {
                let inner = [self.fresh(result.clone(), Role::Local)];
                let call = self.call(&again, depth.min(1));
                let body = self.within(&inner, |this| this.body(result, depth));
                format!("(let (({} {call})) {body})", inner[0].text)
            }
            _ => self.within(&[again], |this| this.expression(result, depth)),
        };
        format!("(if (<= {n} 0) {base} {step})")
    }

    fn body(&mut self, kind: &Type, depth: u8) -> String {
        self.within(&[], |this| {
            let mut forms = match this.random.u8(..6) {
                0 if depth > 0 => this.definitions(Role::Local, depth - 1),
                1 | 2 => vec![this.effect(depth)],
                _ => Vec::new(),
            };
            forms.push(this.expression(kind, depth));
            forms.join(" ")
        })
    }

    fn effect(&mut self, depth: u8) -> String {
        self.expression(&Type::Effect, depth.min(1))
    }

    fn expression(&mut self, kind: &Type, depth: u8) -> String {
        if *kind == Type::Effect
            && let Some(assignment) = self.assignment(depth)
        {
            return assignment;
        }
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(kind) };
        let returns_it = |binding: &Binding| matches!(&binding.kind, Type::Procedure(_, result) if **result == *kind);
        match self.random.u8(..20) {
            0..3 => self.leaf(kind),
            3..6 => self.fill(templates::ANY, kind, depth),
            6..8 => self.binding_form(kind, depth),
            8 => self.repetition(kind, depth),
            9..14 if let Some(callee) = self.binding(returns_it) => self.call(&callee, depth),
            _ => match kind {
                Type::Procedure(parameters, result)
                    if templates::branches(kind).is_empty() || self.random.u8(..4) > 0 =>
                {
                    self.lambda(None, parameters, result, depth)
                }
                _ => self.fill(templates::branches(kind), kind, depth),
            },
        }
    }

    fn leaf(&mut self, kind: &Type) -> String {
        let suits = |binding: &Binding| {
            let counts = binding.kind == Type::Count && *kind == Type::Integer;
            binding.role != Role::Recursion && (binding.kind == *kind || counts)
        };
        match (self.binding(suits), kind) {
            (Some(variable), _) if self.random.u8(..5) > 0 => variable.text,
            (_, Type::Procedure(parameters, result)) => self.lambda(None, parameters, result, 0),
            _ => self.fill(templates::leaves(kind), kind, 0),
        }
    }

    fn assignment(&mut self, depth: u8) -> Option<String> {
        let locals = self.sometimes(Feature::LocalAssignment, 2).then_some(Role::Local);
        let globals = self.sometimes(Feature::GlobalAssignment, 2).then_some(Role::Global);
        let target = self.binding(|binding| {
            [locals, globals].contains(&Some(binding.role)) && binding.kind != Type::Count
        })?;
        let value = match target.kind {
            Type::Integer if self.random.bool() => format!("(+ {} 1)", target.text),
            Type::List if self.random.bool() => format!("(cons 1 {})", target.text),
            _ => self.expression(&target.kind, depth.saturating_sub(1)),
        };
        Some(format!("(set! {} {value})", target.text))
    }

    fn call(&mut self, callee: &Binding, depth: u8) -> String {
        let Type::Procedure(parameters, _) = &callee.kind else {
            panic!("only procedures are called")
        };
        let operands: Vec<_> = parameters.iter().map(|kind| self.expression(kind, depth)).collect();
        format!("({} {})", callee.text, operands.join(" "))
    }

    fn binding_form(&mut self, kind: &Type, depth: u8) -> String {
        let keyword = ["let", "let", "let*", "letrec"][self.random.usize(..4)];
        let mut bindings = self.fresh_locals();
        let shadowed = self.binding(|binding| binding.role != Role::Recursion);
        if let Some(outer) = shadowed.filter(|_| keyword == "let" && self.random.u8(..4) == 0) {
            bindings[0] = Binding { role: Role::Local, ..outer };
        }
        let mut pairs = Vec::new();
        for (index, binding) in bindings.iter().enumerate() {
            let visible = match keyword {
                "let" => &[],
                "letrec" if self.sometimes(Feature::ForwardReferences, 2) => &bindings[index + 1..],
                _ => &bindings[..index],
            };
            let value = self.within(visible, |this| this.expression(&binding.kind, depth));
            pairs.push(format!("({} {value})", binding.text));
        }
        let body = self.within(&bindings, |this| this.body(kind, depth));
        format!("({keyword} ({}) {body})", pairs.join(" "))
    }

    /// A named `let` or a `do`, which carries a value of the type from round to round.
    fn repetition(&mut self, kind: &Type, depth: u8) -> String {
        let carried = if *kind == Type::Effect { Type::Integer } else { kind.clone() };
        let (rounds, start) = (self.expression(&Type::Count, 0), self.expression(&carried, depth));
        let variables = [self.fresh(Type::Count, Role::Local), self.fresh(carried, Role::Local)];
        let [Binding { text: n, .. }, Binding { text: value, kind: carried, .. }] = &variables;
        self.within(&variables, |this| {
            if this.random.bool() {
                let (next, effect) = (this.expression(carried, depth.max(1)), this.effect(depth));
                let steps = format!("({n} {rounds} (- {n} 1)) ({value} {start} {next})");
                return format!("(do ({steps}) ((<= {n} 0) {value}) {effect})");
            }
            let name = format!("loop-{n}");
            let body = this.recursion(&name, n, std::slice::from_ref(carried), kind, depth);
            format!("(let {name} (({n} {rounds}) ({value} {start})) {body})")
        })
    }

    /// Chooses a template and fills its holes.
    fn fill(&mut self, templates: Templates, kind: &Type, depth: u8) -> String {
        let allowed: Vec<_> = templates.iter().filter(|(feature, _)| self.has(*feature)).collect();
        let (_, template) = self.random.choice(allowed).expect("some template needs no feature");
        let spaced = template.replace('(', "( ").replace(')', " )");
        let words = spaced.split_whitespace().map(|word| match (word, templates::hole(word)) {
            ("_", _) => self.expression(kind, depth),
            ("?", _) => self.fill(templates::FAILURES, kind, 0),
            (_, Some(hole)) => self.expression(&hole, depth),
            (_, None) => word.to_string(),
        });
        words.collect::<Vec<_>>().join(" ")
    }
}
