//! Searching with regular expressions; `library/regexps.scm` gives Racket's procedures on top.
//!
//! The crate `regex-lite` does the matching. One search takes time proportional to the size of the
//! pattern times the length of the text, whatever the pattern.

mod classes;
mod translate;

use std::cell::RefCell;
use std::ops::Range;

use regex_lite::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;

use super::operands::{from_count, range, symbol};
use super::{Primitive, Stores};
use crate::context::Context;
use crate::context::port::interruptibly;
use crate::fault::{Fault, Outcome};
use crate::heap::Value;
use translate::{MAX_NESTING, Options, translate};

pub const PRIMITIVES: &[Primitive] = &[Primitive::new("%regexp-search", 5, |context, operands| {
    search(context, &operands[1..]).map_err(|fault| context.blame(operands[0], fault))
})
.up_to(7)
.reading(Stores::STRINGS)];

/// The most bytes in one compiled pattern. A search keeps the groups' positions for each state, so
/// the limit falls as the groups pass `FREE_GROUPS`.
const MAX_COMPILED_BYTES: usize = 8 << 20;
const FREE_GROUPS: usize = 4;

/// The cache of compiled patterns is emptied when it has this many, or this many bytes of source.
const MAX_CACHED_PATTERNS: usize = 64;
const MAX_CACHED_SIZE: usize = 1 << 16;

#[derive(Clone)]
struct Pattern {
    regex: Regex,
    /// About how many states it has, which is the most work for each character of a text.
    size: usize,
}

thread_local! {
    /// The heap has no finalisers, so a regexp holds only its source, and its automaton is kept here.
    static CACHE: RefCell<FxHashMap<(String, Options), Pattern>> = RefCell::default();
}

fn compile(source: &str, options: Options) -> Result<Pattern, String> {
    let translation = translate(source, options)?;
    let regex = RegexBuilder::new(&translation.text)
        .size_limit(MAX_COMPILED_BYTES * FREE_GROUPS / translation.groups.max(FREE_GROUPS))
        // A group of ours may hold a repetition of a sequence of alternatives.
        .nest_limit(4 * (MAX_NESTING + 1))
        .build();
    Ok(Pattern { regex: regex.map_err(|_| "the pattern is too large")?, size: translation.size })
}

fn cached(source: String, options: Options) -> Result<Pattern, String> {
    CACHE.with_borrow_mut(|cache| {
        let key = (source, options);
        if let Some(pattern) = cache.get(&key) {
            return Ok(pattern.clone());
        }
        let pattern = compile(&key.0, options)?;
        let size: usize = cache.values().map(|each| each.size).sum();
        if cache.len() == MAX_CACHED_PATTERNS || size > MAX_CACHED_SIZE {
            cache.clear();
        }
        Ok(cache.entry(key).or_insert(pattern).clone())
    })
}

/// `(%regexp-search who source extended? wanted text [start end])`, without its `who`: a list of
/// matches, each a list of spans. `wanted` is `all`, `first`, or `test` for the first with no groups.
fn search(context: &mut Context, operands: &[Value]) -> Outcome {
    let wanted = context.heap.symbols.name(symbol(operands[2])?);
    let (finds_all, captures) = (wanted == "all", wanted != "test");
    let options = Options { is_extended: operands[1].is_true(), captures };
    let pattern = cached(context.text(operands[0])?, options)
        .map_err(|cause| Fault::error(format!("{cause}, in"), &operands[..1]))?;

    let characters = context.heap.characters(operands[3])?;
    let part = range(&operands[4..], characters.len())?;
    let text = String::from_iter(&characters[part.clone()]);
    let groups = pattern.regex.captures_len();
    let max_spans = if finds_all { context.heap.max_bytes / size_of::<SpanCells>() } else { 1 };
    let work = (text.len() as u64 + 1).saturating_mul(8 * pattern.size as u64);
    let find = move || find_spans(&pattern.regex, &text, part.start, max_spans);
    let spans = interruptibly(context, work, find)?;

    context.make_room::<SpanCells>(spans.len())?;
    let heap = &mut context.heap;
    Ok(spans.chunks(groups).rfold(Value::NIL, |later, spans| {
        let one = spans.iter().rfold(Value::NIL, |later, span| {
            let pair = span.as_ref().map(|it| heap.cons(from_count(it.start), from_count(it.end)));
            heap.cons(pair.unwrap_or(Value::FALSE), later)
        });
        heap.cons(one, later)
    }))
}

/// The most heap that one span takes: three pairs.
type SpanCells = [Value; 9];

/// The spans of the groups of each match in turn, until there are `max_spans`. They count characters,
/// of which `text` starts with number `first_index`.
fn find_spans(
    regex: &Regex,
    text: &str,
    first_index: usize,
    max_spans: usize,
) -> Vec<Option<Range<usize>>> {
    let (mut spans, mut groups) = (Vec::new(), regex.capture_locations());
    // Where the last match started, and where the next search does.
    let (mut known_offset, mut known_index, mut next) = (0, first_index, Some(0));
    while let Some(offset) = next.filter(|_| spans.len() < max_spans)
        && let Some(whole) = regex.captures_read_at(&mut groups, text, offset)
    {
        known_index += text[known_offset..whole.start()].chars().count();
        known_offset = whole.start();
        let index = |offset| known_index + text[known_offset..offset].chars().count();
        let offsets = (0..groups.len()).map(|group| groups.get(group));
        spans.extend(offsets.map(|span| span.map(|(start, end)| index(start)..index(end))));
        next = match whole.is_empty() {
            true => text[whole.end()..].chars().next().map(|it| whole.end() + it.len_utf8()),
            false => Some(whole.end()),
        };
    }
    spans
}
