//! Code, and the stack that it runs on: what the collector, the reducer and native code all read.
//!
//! # Note: code is never freed
//!
//! Frames point at their instructions and native code embeds addresses, so a clause or a body
//! stays where it is until the machine is dropped. That is what `'static` means in this module;
//! no such reference leaves the crate. Code counts against the heap limit for good.

pub(crate) mod body;
pub(crate) mod dependencies;
mod effects;
pub(crate) mod fast_path;
pub(crate) mod frame;
mod instruction;
pub(crate) mod liveness;
mod model;
pub(crate) mod optimised;
mod primitive;
mod print;
pub(crate) mod profile;
pub(crate) mod program;
pub(crate) mod stack;
mod validate;

pub use effects::{Acts, Effects, Stores};
pub use fast_path::{Arithmetic, FastPath};
pub(crate) use instruction::Way;
pub use instruction::{
    Control, Fence, Instruction, Label, Obstacle, Operand, Operation, Passing, Place, Position,
    PrimitiveCall, Register,
};
pub use model::{Key, Model};
pub use primitive::{Function, Primitive, Subject};
pub use print::Names;
pub use program::{Container, Selection, Signature, SiteDescription};
pub use validate::{InvalidCode, MAX_REGISTERS};
