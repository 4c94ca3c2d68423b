//! Makes a failing program smaller, one edit at a time, for as long as it still fails.

use crate::datum::Datum;

pub fn shrink(program: Vec<Datum>, mut fails: impl FnMut(&[Datum]) -> bool) -> Vec<Datum> {
    let mut whole = Datum::List(program);
    loop {
        let before = whole.clone();
        shrink_at(&mut whole, &mut Vec::new(), &mut |whole| whole.list().is_some_and(&mut fails));
        if whole == before {
            return whole.list().unwrap_or_default().to_vec();
        }
    }
}

/// Shrinks the list that `path` leads to: its own items first, since that removes the most.
fn shrink_at(whole: &mut Datum, path: &mut Vec<usize>, fails: &mut dyn FnMut(&Datum) -> bool) {
    let count = |whole: &mut Datum, path: &[usize]| items_at(whole, path).len();
    for index in (0..count(whole, path)).rev() {
        let item = items_at(whole, path)[index].clone();
        let edited = smaller(&item).into_iter().find_map(|replacement| {
            let mut candidate = whole.clone();
            items_at(&mut candidate, path).splice(index..=index, replacement);
            fails(&candidate).then_some(candidate)
        });
        if let Some(candidate) = edited {
            *whole = candidate;
        }
    }
    for index in 0..count(whole, path) {
        if items_at(whole, path)[index].list().is_some() {
            path.push(index);
            shrink_at(whole, path, fails);
            path.pop();
        }
    }
}

fn items_at<'a>(datum: &'a mut Datum, path: &[usize]) -> &'a mut Vec<Datum> {
    let Datum::List(items) = datum else { panic!("a path leads through lists") };
    match path.split_first() {
        None => items,
        Some((&index, rest)) => items_at(&mut items[index], rest),
    }
}

/// What could stand for `item`: nothing, a constant, or one of its parts.
fn smaller(item: &Datum) -> Vec<Option<Datum>> {
    let mut replacements = vec![None];
    if let Some(parts) = item.list() {
        replacements.push(Some(Datum::Word("1".into())));
        let inner_parts = parts.iter().filter_map(|part| part.list()?.last());
        replacements.extend(parts.iter().chain(inner_parts).cloned().map(Some));
    }
    replacements
}
