//! Advice for people, which never changes what a program does.

mod slips;
mod surroundings;

pub use slips::slip;
pub use surroundings::Surroundings;

use crate::core::{Expression, Form};

/// The expressions directly inside, the bodies of a lambda included.
fn parts(expression: &Expression) -> Vec<&Expression> {
    match &expression.form {
        Form::Lambda(lambda) => lambda.clauses.iter().map(|clause| &clause.body).collect(),
        form => form.children(),
    }
}
