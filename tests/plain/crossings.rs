//! Rewrites any program so that continuations cross its top-level forms.
//!
//! The forms still do their work in much the same order, so most of the program still runs. But the
//! order of the text no longer says what has happened, or what is still to happen.

use fastrand::Rng;

use crate::datum::{self, Datum};
use crate::{plots, syntax};

pub fn cross(random: &mut Rng, program: &mut Vec<Datum>) {
    for number in 0..random.usize(1..5) {
        let (back, index) = (format!("back{number}"), random.usize(..program.len()));
        match random.u8(..5) {
            0 => repeat(random, program, index, &back),
            1 | 2 => {
                let is_second = |&index: &usize| earlier_definition(program, index).is_some();
                let second = random.choice(Vec::from_iter((0..program.len()).filter(is_second)));
                let index = join(program, second.unwrap_or(index));
                hoist(random, program, index, &back);
            }
            _ => {
                let jump = jump(random, &back, &program[index..]);
                program.splice(index..index, [form(&capture(&back)), jump]);
            }
        }
        program.insert(0, form(&format!("(define {back} #f)")));
    }
}

fn form(text: &str) -> Datum {
    datum::read(text).remove(0)
}

/// An expression that is true when it keeps its continuation in `back`, and false after a jump.
fn capture(back: &str) -> String {
    format!("(call/cc (lambda (here) (set! {back} here) #t))")
}

/// A form that calls `back`. It may be a definition, never finished, of a name that `later` uses.
fn jump(random: &mut Rng, back: &str, later: &[Datum]) -> Datum {
    let mut names = Vec::from_iter(later.iter().flat_map(Datum::words).filter_map(syntax::name));
    names.retain(|name| &**name != plots::MANY);
    names.sort();
    names.dedup();
    // Whether the program still has its mutators decides much of what the engine may assume.
    if random.bool() && names.iter().any(|name| name.ends_with('!')) {
        names.retain(|name| name.ends_with('!'));
    }
    match random.choice(names).filter(|_| random.u8(..4) > 0) {
        Some(name) => form(&format!("(define {name} ({back} #f))")),
        None => form(&format!("({back} #f)")),
    }
}

/// The name that a form defines, if any, and the text of the expression that it evaluates.
fn parts(form: &Datum) -> (Option<&Datum>, String) {
    match form.list() {
        Some([keyword, Datum::List(header), body @ ..]) if keyword.is("define") => {
            let parameters = Datum::List(header[1..].to_vec());
            (Some(&header[0]), format!("(lambda {parameters} {})", datum::text_of(body)))
        }
        Some([keyword, name, value]) if keyword.is("define") => (Some(name), value.to_string()),
        _ => (None, form.to_string()),
    }
}

fn whole(name: Option<&Datum>, value: &str) -> Datum {
    form(&name.map_or(format!("(let () {value})"), |name| format!("(define {name} {value})")))
}

/// The index of the last definition, before `index`, of the name that is defined at `index`.
fn earlier_definition(program: &[Datum], index: usize) -> Option<usize> {
    let name = parts(&program[index]).0?;
    program[..index].iter().rposition(|form| parts(form).0 == Some(name))
}

/// Takes into the form at `index` the expression before it, if there is one. Returns the new index.
fn join(program: &mut Vec<Datum>, index: usize) -> usize {
    let [.., first, second] = &program[..=index] else { return index };
    let ((None, first), (name, second)) = (parts(first), parts(second)) else { return index };
    let joined = whole(name, &format!("(begin {first} {second})"));
    program.splice(index - 1..=index, [joined]);
    index - 1
}

/// Moves the text of a form up, and leaves a jump to it in its place. A second definition moves into
/// the first: `(define x 1) ... (define x 2)` becomes `(define x (if CAPTURE 1 2)) ... (back #f)`.
fn hoist(random: &mut Rng, program: &mut Vec<Datum>, index: usize, back: &str) {
    let earlier = earlier_definition(program, index);
    let jump = jump(random, back, &program[index..]);
    let moved = std::mem::replace(&mut program[index], jump);
    let (name, value) = parts(&moved);
    let (place, first) = match earlier {
        Some(place) => (place, parts(&program.remove(place)).1),
        None => (random.usize(..=index), "0".to_string()),
    };
    program.insert(place, whole(name, &format!("(if {} {first} {value})", capture(back))));
}

/// Runs the form at `index` a second time, somewhere later.
fn repeat(random: &mut Rng, program: &mut Vec<Datum>, index: usize, back: &str) {
    let (name, value) = parts(&program[index]);
    program[index] = whole(name, &format!("(begin {} {value})", capture(back)));
    let place = random.usize(index + 1..=program.len());
    program.insert(place, jump(random, back, &program[place..]));
}
