//! The storage of hash tables; `library/tables.scm` gives them their names.
//!
//! Entries lie in one vector in the order of their arrival, so what a program prints never depends
//! on a hash. A second vector holds the head of each bucket's chain. A *slot* is an entry's place.
//!
//! A search that would have to force a key or call the program's own equivalence answers `#t`, and
//! the library then walks the chain itself.

use super::equivalence::{equal, equal_hash, eqv_hash};
use super::operands::{count, from_count, index};
use super::{Model, Primitive, Stores};
use crate::context::Context;
use crate::fault::{Fault, Outcome};
use crate::heap::{Heap, Kind, Value};

const TABLES: Stores = Stores::TABLES;

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("hash-table?", |context, value| context.heap.is(value, Kind::Table)),
    Primitive::new("%make-table", 3, make).pure().making(TABLES),
    Primitive::new("%table-field", 3, field).reads(TABLES).at(1),
    Primitive::new("%table-find", 3, find)
        .reading(Stores::COMPARED)
        .reads(TABLES)
        .at(1)
        .identifying(),
    Primitive::new("%table-store!", 4, store)
        .reading(Stores::COMPARED)
        .writes(TABLES)
        .at(1)
        .identifying(),
    Primitive::new("%table-next", 4, next_candidate).reads(TABLES).at(1),
    Primitive::new("%table-add!", 5, add).writes(TABLES).at(1),
    Primitive::new("%table-key", 3, entry_part::<KEY>).reads(TABLES).at(1),
    // In the model of `%slot`, the value of a table's entry stands for its slot.
    Primitive::new("%table-value", 3, entry_part::<VALUE>)
        .reads(TABLES)
        .at(1)
        .modelled(Model::Return(2)),
    Primitive::new("%table-replace!", 4, replace).writes(TABLES).at(1),
    Primitive::new("%table-remove!", 3, remove).writes(TABLES).at(1),
    Primitive::new("%table-clear!", 2, clear).writes(TABLES).at(1),
    Primitive::new("%table->alist", 2, to_alist).reads(TABLES).at(1),
];

// The fields of a table. After these come its equivalence and its hash, for the library.
const COUNT: usize = 0;
/// Slots handed out, counting those since emptied.
const USED: usize = 1;
const BUCKETS: usize = 2;
const ENTRIES: usize = 3;
/// `BY_EQV`, `BY_EQUAL`, or `#f` when only the library can compare keys.
const METHOD: usize = 4;

// The words of an entry. An empty one is `#f` throughout.
const HASH: usize = 0;
const KEY: usize = 1;
const VALUE: usize = 2;
const NEXT: usize = 3;
const ENTRY_WORDS: usize = 4;

const BY_EQV: Value = Value::fixnum(0);
const BY_EQUAL: Value = Value::fixnum(1);
const MIN_CAPACITY: usize = 4;

#[derive(Clone, Copy)]
struct Table(Value);

enum Search {
    Found(usize),
    Absent { hash: Value },
    Undecided,
}

fn as_slot(link: Value) -> Option<usize> {
    link.as_fixnum().map(|slot| slot as usize)
}

fn link(slot: Option<usize>) -> Value {
    slot.map_or(Value::FALSE, from_count)
}

impl Table {
    /// Every primitive here takes the name to blame, then the table.
    fn checked(context: &Context, operands: &[Value]) -> Outcome<Table> {
        if context.heap.is(operands[1], Kind::Table) {
            return Ok(Table(operands[1]));
        }
        Err(context.blame(operands[0], Fault::expected("a hash table", operands[1])))
    }

    /// The same, with a slot as the third operand.
    fn with_slot(context: &Context, operands: &[Value]) -> Outcome<(Table, usize)> {
        let table = Table::checked(context, operands)?;
        let heap = &context.heap;
        let slot = index(operands[2], table.number(heap, USED)).ok();
        let changed = || Fault::error("the table changed while its keys were being compared", &[]);
        let slot = slot.filter(|&slot| table.entry(heap, slot)[HASH].is_true());
        Ok((table, slot.ok_or_else(|| context.blame(operands[0], changed()))?))
    }

    fn field(self, heap: &Heap, field: usize) -> Value {
        heap.fields(self.0, Kind::Table).unwrap_or_default()[field]
    }

    fn number(self, heap: &Heap, field: usize) -> usize {
        as_slot(self.field(heap, field)).unwrap_or(0)
    }

    fn vector(self, heap: &Heap, field: usize) -> &[Value] {
        heap.fields(self.field(heap, field), Kind::Vector).unwrap_or_default()
    }

    fn entry(self, heap: &Heap, slot: usize) -> [Value; ENTRY_WORDS] {
        self.vector(heap, ENTRIES).as_chunks().0[slot]
    }

    fn set(self, heap: &mut Heap, slot: usize, word: usize, value: Value) {
        heap.set_field(self.field(heap, ENTRIES), slot * ENTRY_WORDS + word, value);
    }

    fn bucket(self, heap: &Heap, hash: Value) -> usize {
        // A program's own hash may have poor low bits; the high ones of this product do not.
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        let bits = self.vector(heap, BUCKETS).len().ilog2();
        (hash.bits().wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - bits)) as usize
    }

    /// The slot that follows `previous` in the chain of `hash`, or else the first.
    fn successor(self, heap: &Heap, hash: Value, previous: Option<usize>) -> Option<usize> {
        as_slot(match previous {
            Some(slot) => self.entry(heap, slot)[NEXT],
            None => self.vector(heap, BUCKETS)[self.bucket(heap, hash)],
        })
    }

    fn candidate(self, heap: &Heap, hash: Value, mut previous: Option<usize>) -> Option<usize> {
        loop {
            previous = self.successor(heap, hash, previous);
            if self.entry(heap, previous?)[HASH] == hash {
                return previous;
            }
        }
    }

    fn search(self, context: &mut Context, key: Value) -> Outcome<Search> {
        let method = self.field(&context.heap, METHOD);
        let hash = match method {
            BY_EQV => Some(eqv_hash(&mut context.heap, key)),
            BY_EQUAL => equal_hash(&mut context.heap, key),
            _ => None,
        };
        let Some(hash) = hash else { return Ok(Search::Undecided) };
        let mut previous = None;
        while let Some(slot) = self.candidate(&context.heap, hash, previous) {
            let held = self.entry(&context.heap, slot)[KEY];
            if context.heap.eqv(key, held) {
                return Ok(Search::Found(slot));
            }
            match if method == BY_EQUAL { equal(context, key, held)? } else { Some(false) } {
                Some(true) => return Ok(Search::Found(slot)),
                Some(false) => previous = Some(slot),
                None => return Ok(Search::Undecided),
            }
        }
        Ok(Search::Absent { hash })
    }

    fn live_entries(self, heap: &Heap) -> Vec<[Value; ENTRY_WORDS]> {
        let entries = self.vector(heap, ENTRIES).as_chunks().0;
        entries.iter().filter(|entry| entry[HASH].is_true()).copied().collect()
    }

    /// Starts afresh with the entries among the first `kept` slots, and room for as many again.
    fn rebuild(self, heap: &mut Heap, kept: usize) -> Outcome<()> {
        let (old, count) = (self.field(heap, ENTRIES), self.number(heap, COUNT).min(kept));
        let capacity = (2 * count).next_power_of_two().max(MIN_CAPACITY);
        let buckets = heap.make_vector(capacity, Value::FALSE)?;
        let slots = heap.make_vector(capacity * ENTRY_WORDS, Value::FALSE)?;
        let zero = from_count(0);
        for (field, value) in [(COUNT, zero), (USED, zero), (BUCKETS, buckets), (ENTRIES, slots)] {
            heap.set_field(self.0, field, value);
        }
        for slot in 0..kept {
            let entries = heap.fields(old, Kind::Vector).unwrap_or_default();
            let entry: [Value; ENTRY_WORDS] = entries.as_chunks().0[slot];
            if entry[HASH].is_true() {
                self.append(heap, entry[HASH], entry[KEY], entry[VALUE]);
            }
        }
        Ok(())
    }

    fn add(self, heap: &mut Heap, hash: Value, key: Value, value: Value) -> Outcome<()> {
        if self.number(heap, USED) == self.vector(heap, BUCKETS).len() {
            self.rebuild(heap, self.number(heap, USED))?;
        }
        self.append(heap, hash, key, value);
        Ok(())
    }

    fn append(self, heap: &mut Heap, hash: Value, key: Value, value: Value) {
        let slot = self.number(heap, USED);
        let next = link(self.successor(heap, hash, None));
        for (word, content) in [(HASH, hash), (KEY, key), (VALUE, value), (NEXT, next)] {
            self.set(heap, slot, word, content);
        }
        heap.set_field(self.field(heap, BUCKETS), self.bucket(heap, hash), from_count(slot));
        heap.set_field(self.0, USED, from_count(slot + 1));
        heap.set_field(self.0, COUNT, from_count(self.number(heap, COUNT) + 1));
    }

    fn remove(self, heap: &mut Heap, slot: usize) {
        let [hash, _, _, next] = self.entry(heap, slot);
        let mut previous = None;
        while let Some(earlier) = self.successor(heap, hash, previous).filter(|&at| at != slot) {
            previous = Some(earlier);
        }
        match previous {
            Some(earlier) => self.set(heap, earlier, NEXT, next),
            None => heap.set_field(self.field(heap, BUCKETS), self.bucket(heap, hash), next),
        }
        (0..ENTRY_WORDS).for_each(|word| self.set(heap, slot, word, Value::FALSE));
        heap.set_field(self.0, COUNT, from_count(self.number(heap, COUNT) - 1));
    }
}

/// `(%make-table method equivalence hash)`
fn make(context: &mut Context, operands: &[Value]) -> Outcome {
    let fields = [&[Value::FALSE; METHOD], operands].concat();
    let table = Table(context.heap.make(Kind::Table, &fields));
    table.rebuild(&mut context.heap, 0)?;
    Ok(table.0)
}

/// `(%table-field who table index)`
fn field(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(Table::checked(context, operands)?.field(&context.heap, count(&context.heap, operands[2])?))
}

/// `(%table-find who table key)`: a slot, `#f` if the key is absent, or `#t` if undecided.
fn find(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(match Table::checked(context, operands)?.search(context, operands[2])? {
        Search::Found(slot) => from_count(slot),
        Search::Absent { .. } => Value::FALSE,
        Search::Undecided => Value::TRUE,
    })
}

/// `(%table-store! who table key value)`: `#f` if the search was undecided, and nothing is stored.
fn store(context: &mut Context, operands: &[Value]) -> Outcome {
    let (table, key, value) = (Table::checked(context, operands)?, operands[2], operands[3]);
    match table.search(context, key)? {
        Search::Found(slot) => table.set(&mut context.heap, slot, VALUE, value),
        Search::Absent { hash } => table.add(&mut context.heap, hash, key, value)?,
        Search::Undecided => return Ok(Value::FALSE),
    }
    Ok(Value::TRUE)
}

/// `(%table-next who table slot hash)`: the slot with that hash after `slot`, which may be `#f`.
fn next_candidate(context: &mut Context, operands: &[Value]) -> Outcome {
    let table = Table::checked(context, operands)?;
    let previous =
        operands[2].is_true().then(|| Table::with_slot(context, operands)).transpose()?;
    Ok(link(table.candidate(&context.heap, operands[3], previous.map(|(_, slot)| slot))))
}

/// `(%table-add! who table hash key value)`, for a key known to be absent.
fn add(context: &mut Context, operands: &[Value]) -> Outcome {
    let table = Table::checked(context, operands)?;
    table.add(&mut context.heap, operands[2], operands[3], operands[4])?;
    Ok(Value::UNSPECIFIED)
}

fn entry_part<const WORD: usize>(context: &mut Context, operands: &[Value]) -> Outcome {
    let (table, slot) = Table::with_slot(context, operands)?;
    Ok(table.entry(&context.heap, slot)[WORD])
}

fn replace(context: &mut Context, operands: &[Value]) -> Outcome {
    let (table, slot) = Table::with_slot(context, operands)?;
    table.set(&mut context.heap, slot, VALUE, operands[3]);
    Ok(Value::UNSPECIFIED)
}

fn remove(context: &mut Context, operands: &[Value]) -> Outcome {
    let (table, slot) = Table::with_slot(context, operands)?;
    table.remove(&mut context.heap, slot);
    Ok(Value::UNSPECIFIED)
}

fn clear(context: &mut Context, operands: &[Value]) -> Outcome {
    Table::checked(context, operands)?.rebuild(&mut context.heap, 0)?;
    Ok(Value::UNSPECIFIED)
}

fn to_alist(context: &mut Context, operands: &[Value]) -> Outcome {
    let entries = Table::checked(context, operands)?.live_entries(&context.heap);
    context.make_room::<[Value; 6]>(entries.len())?;
    let heap = &mut context.heap;
    Ok(entries.iter().rev().fold(Value::NIL, |rest, entry| {
        let association = heap.cons(entry[KEY], entry[VALUE]);
        heap.cons(association, rest)
    }))
}
