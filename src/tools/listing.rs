//! `--show-code` and `--show-native`: the code of a procedure, and of the thunks and procedures
//! inside it. A part that has not run yet is compiled for the purpose.

use reduce_runtime::code::{Instruction, Operand, Operation};
use reduce_runtime::{Site, Value};

use super::procedures::{cannot_show, last_named, unknown};
use super::prompt::peek_at;
use crate::core::{Clause, Global, Variable};
use crate::engine::Engine;
use crate::error::{ErrorKind, Problem};
use crate::inspector::Inspector;
use crate::program::{BuiltIn, Code, SiteInfo};

/// An instruction that is wider than this does not move the meanings of the others.
const MAX_ALIGNED: usize = 48;

#[derive(Clone, Copy)]
pub enum Tier {
    Baseline,
    Native,
}

pub fn code_of(engine: &mut Engine, name: &str, tier: Tier) -> Result<String, Problem> {
    let value = engine.global_value(name);
    let mut sites = vec![find(engine.inspector(), name, value)?];
    let (mut parts, mut shown) = (Vec::new(), 0);
    while let Some(&site) = sites.get(shown) {
        for (heading, clause) in headings(engine.inspector(), site).into_iter().zip(0..) {
            if !engine.inspector().is_compiled(site, clause) {
                engine.compile(site, clause)?;
            }
            let code = match tier {
                Tier::Baseline => baseline(engine.inspector(), site, clause),
                Tier::Native => native(engine, site, clause)?,
            };
            parts.push(format!("{heading}\n{code}"));
            for inner in inner_sites(engine.inspector(), site, clause) {
                sites.extend((!sites.contains(&inner)).then_some(inner));
            }
        }
        shown += 1;
    }
    Ok(parts.join("\n"))
}

/// The procedure that the program's global holds, which is `value`. If the program defines no such
/// global, then an internal procedure comes before a built-in.
fn find(inspector: Inspector, name: &str, value: Value) -> Result<Site, Problem> {
    let is_defined =
        inspector.globals.get(&Global::of_program(name)).is_some_and(|it| it.is_defined);
    // The collector unbinds a global that the rest of the program does not use.
    let is_own = is_defined && value != Value::UNBOUND;
    let internal = last_named(inspector, name).filter(|_| !is_own);
    // The library computes some of its procedures when they are first used, so it has a thunk to show.
    let pending = Some(inspector.heap().resolve(value)).filter(|it| it.is_thunk() && !is_defined);
    let pending = pending.and_then(|thunk| inspector.heap().site_of(thunk));
    let Some(site) = internal.or(inspector.procedure_site(value)).or(pending) else {
        let is_keyword = inspector.expander.keywords().iter().any(|each| **each == *name);
        return Err(match value {
            Value::UNBOUND if is_defined => cannot_show(
                name,
                "its value was released during the run",
            )
            .help(
                "give the name that the procedure was written with, or use `,code` at the prompt",
            ),
            Value::UNBOUND if is_keyword => cannot_show(name, "it is a keyword, not a procedure"),
            Value::UNBOUND => unknown(inspector, name),
            _ if inspector.heap().resolve(value).is_thunk() => {
                cannot_show(name, "its value has not been computed yet")
            }
            _ => cannot_show(
                name,
                &format!("it holds {}, not a procedure", peek_at(inspector, value)),
            ),
        });
    };
    match inspector.built_in_at(site) {
        None | Some(BuiltIn::List) => Ok(site),
        Some(_) => Err(cannot_show(name, "it is a primitive, which is written in Rust")
            .help("to see how it is used, show a procedure that calls it")),
    }
}

/// For each clause of `site`: what it is, where it is written, and where it finds its variables.
fn headings(inspector: Inspector, site: Site) -> Vec<String> {
    let info = &inspector.sites[site.index()];
    let title = format!(";; {} ({})", inspector.code_name(site), inspector.code_place(site));
    let heading = |itself: &str, clause: Option<&Clause>| {
        let register =
            |(variable, number): (&Variable, u32)| format!("r{number} is {}", variable.name());
        // Each body begins by loading what it has captured into the registers after its operands.
        let variables = clause.into_iter().flat_map(Clause::variables).chain(&info.captures);
        let registers = [format!("r0 is the {itself}")].into_iter();
        let registers = Vec::from_iter(registers.chain(variables.zip(1..).map(register)));
        format!("{title}\n;; {}", registers.join(", "))
    };
    match &info.code {
        Code::Procedure(lambda) => {
            lambda.clauses.iter().map(|clause| heading("procedure", Some(clause))).collect()
        }
        Code::Delayed(_) => vec![heading("thunk", None)],
        Code::TopLevel(_) | Code::None => vec![],
    }
}

fn baseline(inspector: Inspector, site: Site, clause: u32) -> String {
    let describe = |each: &Instruction| (each.text(&inspector), each.meaning(&inspector));
    let lines = Vec::from_iter(inspector.instructions(site, clause).map(describe));
    let widths = lines.iter().map(|(text, _)| text.chars().count());
    let width = widths.filter(|&width| width <= MAX_ALIGNED).max().unwrap_or_default();
    let line = |(label, (text, meaning))| format!("{label:3}  {text:width$}  ; {meaning}\n");
    lines.into_iter().enumerate().map(line).collect()
}

fn native(engine: &mut Engine, site: Site, clause: u32) -> Result<String, Problem> {
    engine.disassemble(site, clause).ok_or_else(|| {
        Problem::new(ErrorKind::Unreadable, "there is no native code to show").help(
            match cfg!(feature = "native") {
                true => "it needs an x86-64 or AArch64 processor, memory that can be made executable, and an engine other than `interpreter`",
                false => "this build of `reduce` has only the interpreter",
            },
        )
    })
}

/// The sites whose nodes this clause makes, and the procedures inside it that capture nothing.
fn inner_sites(inspector: Inspector, site: Site, clause: u32) -> Vec<Site> {
    let info = |site: Site| &inspector.sites[site.index()];
    let mut sites = Vec::new();
    for instruction in inspector.instructions(site, clause) {
        let constants = instruction.operands.iter().filter_map(|operand| match *operand {
            Operand::Constant(value) => inspector.procedure_site(value),
            Operand::Register(_) => None,
        });
        sites.extend(constants.filter(|&other| is_inside(info(other), info(site))));
        if let Operation::Delay(_, made) | Operation::Allocate(_, made) = instruction.operation {
            sites.push(made);
        }
    }
    sites
}

/// The library's code has no spans, but all that one of its definitions holds has one owner.
fn is_inside(inner: &SiteInfo, outer: &SiteInfo) -> bool {
    match outer.span.is_visible() {
        true => outer.span.contains(inner.span),
        false => !inner.span.is_visible() && inner.origin.owner == outer.origin.owner,
    }
}
