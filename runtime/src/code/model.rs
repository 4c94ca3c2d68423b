//! What a built-in does, for a pass that follows a program without running it.

/// Most built-ins have no model, because their effects say enough. Each number is the position of an
/// operand, and all operands are forced.
#[derive(Clone, Copy, Debug)]
pub enum Model {
    /// It makes a pair.
    Cons,
    /// It gives this part of this operand.
    Fetch(usize, Key),
    /// It stores this operand in this part of the first.
    Store(usize, Key),
    /// It gives this operand.
    Return(usize),
    ReadClock,
    TakeInput,
    Not,
    IsNull,
    IsPair,
    IsSame,
    ForcePromise,
    Print,
    /// It never returns.
    Fail,
}

/// Which part of an object is meant.
#[derive(Clone, Copy, Debug)]
pub enum Key {
    Car,
    Cdr,
    /// The element whose index or key is this operand.
    Operand(usize),
}
