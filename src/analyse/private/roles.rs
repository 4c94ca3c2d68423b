//! What the built-ins do with a private node, where their effects say too little. A built-in that is
//! not covered here is taken to keep its operands.

use reduce_runtime::code::{FastPath, Primitive, Stores};

use crate::core::{Expression, Form, Global};

/// It gives a new port to its operand, and afterwards only reads that port.
pub(super) const PORT_LENDER: &str = "call-with-output-string";

/// Stands for the store of Racket's mutable hashes, which are records that hold a table.
pub(super) const HASHES: Stores = Stores::TABLES.union(Stores::RECORDS);

/// Each returns a node of this store that nothing else holds.
const MAKERS: [(Stores, &str); 5] = [
    (
        Stores::VECTORS,
        "make-vector vector vector-copy subvector vector-append vector-grow vector-map \
         make-initialized-vector build-vector list->vector string->vector",
    ),
    (Stores::STRINGS, "make-string string-copy substring string-append list->string"),
    (
        Stores::TABLES,
        "make-hash-table make-equal-hash-table make-strong-eqv-hash-table make-string-hash-table \
         make-eqv-hash-table make-eq-hash-table hash-table-copy alist->hash-table",
    ),
    (HASHES, "make-hash make-hasheq make-hasheqv hash-copy"),
    (Stores::PORTS, "open-output-string open-input-string"),
];

/// These library procedures use the operand at this position only before they return. If it is of
/// this store, they give it to no other procedure, and put it in no result or error.
const BORROWERS: [(Stores, usize, &str); 6] = [
    (
        Stores::TABLES,
        0,
        "hash-table-set! hash-table-delete! hash-table-update! hash-table-update!/default \
         hash-table-clear! hash-table-ref hash-table-ref/default hash-table-contains? \
         hash-table-exists? hash-table-size hash-table-count hash-table-keys hash-table-values \
         hash-table->alist hash-table-walk hash-table-for-each hash-table-fold hash-table-copy",
    ),
    (
        HASHES,
        0,
        "hash-set! hash-remove! hash-clear! hash-update! hash-ref! hash-ref hash-has-key? \
         hash-count hash-empty? hash->list hash-keys hash-values hash-for-each hash-copy",
    ),
    (Stores::PORTS, 0, "read fresh-line"),
    (Stores::PORTS, 1, "display write write-simple write-shared write-line displayln"),
    (Stores::VECTORS, 1, "vector-for-each vector-map"),
    (Stores::STRINGS, 1, "string-for-each"),
];

/// These call the operand at this position only before they return, under no thunk and nothing that
/// can restart, and do not keep it.
const CALLERS: [(usize, &str); 2] = [
    (0, "for-each vector-for-each string-for-each call-with-values call-with-output-string"),
    (1, "hash-table-walk hash-table-for-each call-with-values"),
];

fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|each| each == name)
}

pub(super) fn called_global(expression: &Expression) -> Option<&Global> {
    let Form::Call(operator, _) = &expression.form else { return None };
    let Form::Global(global) = &operator.form else { return None };
    Some(global)
}

/// The store of the new node that the built-in `name` returns.
pub(super) fn made(name: &str) -> Option<Stores> {
    MAKERS.iter().find(|(_, names)| lists(names, name)).map(|&(store, _)| store)
}

pub(super) fn calls_at_once(name: &str, index: usize) -> bool {
    CALLERS.iter().any(|&(position, names)| position == index && lists(names, name))
}

/// How a built-in uses a node that it does not keep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It looks only at what never changes, such as the length, and cannot fail.
    Measures,
    /// It reads the node among others, behind a fence for the whole store.
    Reads,
    /// The node is the subject of a primitive.
    Subject,
    /// The node must be the library's own for the length of the call.
    Borrows,
}

pub(super) fn of_primitive(
    primitive: &Primitive,
    count: usize,
    index: usize,
    store: Stores,
) -> Option<Role> {
    let (subject, fast_path) = (primitive.subject, primitive.fast_path(count));
    let touched = subject.effects.reads | subject.effects.writes;
    match fast_path {
        _ if primitive.name.starts_with('%') => None,
        _ if index == subject.operand && touched == store => Some(Role::Subject),
        Some(FastPath::VectorLength) if store == Stores::VECTORS => Some(Role::Measures),
        Some(FastPath::StringLength) if store == Stores::STRINGS => Some(Role::Measures),
        Some(fast_path) if fast_path.is_total() => Some(Role::Measures),
        // Such a primitive copies or compares the elements, as `string-append` does.
        _ => (primitive.elsewhere.reads == store && store != Stores::PORTS).then_some(Role::Reads),
    }
}

pub(super) fn of_library(name: &str, index: usize, store: Stores) -> Option<Role> {
    let mut rows = BORROWERS.iter().filter(|row| (row.0, row.1) == (store, index));
    let is_opaque = store.intersects(Stores::TABLES | Stores::PORTS);
    rows.any(|row| lists(row.2, name)).then_some(if is_opaque {
        Role::Borrows
    } else {
        Role::Reads
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library;
    use crate::program::BuiltIn;

    #[test]
    fn every_name_is_a_built_in_of_the_right_sort() {
        for name in MAKERS.iter().flat_map(|row| row.1.split(' ')) {
            assert!(library::form(name).is_some() || BuiltIn::named(name).is_some(), "{name}");
        }
        let rows = BORROWERS.iter().map(|row| row.2).chain(CALLERS.iter().map(|row| row.1));
        for name in rows.flat_map(|names| names.split(' ')) {
            assert!(library::form(name).is_some(), "{name}");
        }
    }
}
