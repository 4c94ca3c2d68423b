//! Bytes to syntax with spans.

#[derive(Clone, Debug)]
pub struct Syntax;
