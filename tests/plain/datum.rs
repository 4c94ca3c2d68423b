//! Programs as nested lists of words: the form in which they are printed and shrunk.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, PartialEq, Debug)]
pub enum Datum {
    Word(Rc<str>),
    List(Vec<Datum>),
}

impl Datum {
    pub fn word(&self) -> Option<&Rc<str>> {
        match self {
            Datum::Word(word) => Some(word),
            Datum::List(_) => None,
        }
    }

    pub fn list(&self) -> Option<&[Datum]> {
        match self {
            Datum::Word(_) => None,
            Datum::List(items) => Some(items),
        }
    }

    pub fn is(&self, text: &str) -> bool {
        self.word().is_some_and(|word| &**word == text)
    }

    pub fn words(&self) -> Vec<&Datum> {
        self.list().map_or(vec![self], |items| items.iter().flat_map(Datum::words).collect())
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.is(name) || self.list().is_some_and(|items| items.iter().any(|x| x.mentions(name)))
    }
}

/// A copy in which `rename` may put another word for each word.
pub fn renamed(forms: &[Datum], rename: &impl Fn(&str) -> Option<String>) -> Vec<Datum> {
    let copy = |form: &Datum| match form {
        Datum::Word(word) => Datum::Word(rename(word).map_or_else(|| word.clone(), Rc::from)),
        Datum::List(items) => Datum::List(renamed(items, rename)),
    };
    forms.iter().map(copy).collect()
}

/// Reads well-formed text with `;` comments, and no quote marks or spaces inside strings.
pub fn read(text: &str) -> Vec<Datum> {
    let code: Vec<_> = text.lines().filter_map(|line| line.split(';').next()).collect();
    let spaced = code.join(" ").replace('(', " ( ").replace(')', " ) ");
    read_until_close(&mut spaced.split_whitespace())
}

fn read_until_close<'a>(words: &mut impl Iterator<Item = &'a str>) -> Vec<Datum> {
    let mut items = Vec::new();
    while let Some(word) = words.next().filter(|&word| word != ")") {
        items.push(match word {
            "(" => Datum::List(read_until_close(words)),
            _ => Datum::Word(word.into()),
        });
    }
    items
}

/// One form a line.
pub fn text_of(program: &[Datum]) -> String {
    program.iter().map(|form| format!("{form}\n")).collect()
}

impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Datum::Word(word) => out.write_str(word),
            Datum::List(items) => {
                let items: Vec<_> = items.iter().map(Datum::to_string).collect();
                write!(out, "({})", items.join(" "))
            }
        }
    }
}
