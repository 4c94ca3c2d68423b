//! What `--vary` asks for: the names and their values, and the settings that those multiply to.

use rustc_hash::FxHashSet;

use super::Candidate;
use super::flags::{self, FLAGS, PREFERRED, SEED};
use crate::advise::nearest;
use crate::error::{ErrorKind, Problem};
use crate::read::{self, Datum};
use crate::source::SourceId;

/// What the variation that `--against` makes is called.
const PROGRAM: &str = "program";
const MAX_SETTINGS: usize = 10_000;
/// The largest power of ten that is written out.
const MAX_ZEROS: usize = 1000;

#[derive(Clone, PartialEq, Debug)]
pub struct Choice {
    pub written: String,
    /// The text that is passed to the run, such as `1000000` for `1e6`.
    pub text: String,
    pub number: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Subject {
    Definition,
    Flag,
    /// Which program runs. Such a variation comes first.
    Program,
}

/// One `--vary`, or all of the `--against` flags.
#[derive(Clone, Debug)]
pub struct Variation {
    pub name: String,
    pub choices: Vec<Choice>,
    /// `Plan::new` decides whether the name of a `--vary` is that of a flag.
    pub subject: Subject,
}

/// For each variation, the index of one of its choices.
pub type Setting = Vec<usize>;

pub struct Plan {
    pub variations: Vec<Variation>,
}

impl Choice {
    fn parse(written: &str) -> Result<Choice, String> {
        let text = exact_integer(written).unwrap_or(written.into());
        let reading = read::read_folding(&text, SourceId::HIDDEN, false);
        let number = match (&reading.forms[..], reading.problem) {
            (_, Some(problem)) => return Err(format!("in `{written}`: {}", problem.message)),
            ([form], _) => matches!(form.datum(), Datum::Number(_)).then(|| magnitude(&text)),
            ([], _) => return Err("a value is missing".into()),
            _ => return Err(format!("`{written}` is several values; put commas between them")),
        };
        Ok(Choice { written: written.into(), number: number.flatten(), text })
    }
}

fn magnitude(number: &str) -> Option<f64> {
    let (above, below) = number.split_once('/').unwrap_or((number, "1"));
    Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?).filter(|each| each.is_finite())
}

/// The digits of a whole number that is written with an exponent, such as `2.5e6`.
fn exact_integer(text: &str) -> Option<String> {
    let (mantissa, power) = text.split_once(['e', 'E'])?;
    mantissa.parse::<f64>().ok().filter(|number| number.is_finite())?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let zeros = power.parse::<usize>().ok()?.checked_sub(fraction.len())?;
    (zeros <= MAX_ZEROS).then(|| format!("{whole}{fraction}{}", "0".repeat(zeros)))
}

/// Splits at commas, except those inside a list, a string or a character.
fn split_values(list: &str) -> Vec<&str> {
    let (mut values, mut start) = (Vec::new(), 0);
    for (comma, _) in list.match_indices(',') {
        let value = &list[start..comma];
        if !read::is_incomplete(value) && !value.ends_with("#\\") {
            values.push(value.trim());
            start = comma + 1;
        }
    }
    values.push(list[start..].trim());
    values
}

impl Variation {
    pub fn help() -> String {
        format!(
            "Try each value for the program's top-level (define NAME ...), or for one of the \
             flags {}; several multiply",
            FLAGS.join(", ")
        )
    }

    pub fn parse(text: &str) -> Result<Variation, String> {
        let (name, values) = text
            .split_once('=')
            .filter(|(name, _)| !name.trim().is_empty())
            .ok_or("expected a name and its values, as in n=1e5,1e6")?;
        let choices: Vec<_> =
            split_values(values).into_iter().map(Choice::parse).collect::<Result<_, _>>()?;
        check_distinct(&choices)?;
        Ok(Variation { name: name.trim().into(), choices, subject: Subject::Definition })
    }

    fn is_numeric(&self) -> bool {
        self.choices.len() > 1 && self.choices.iter().all(|choice| choice.number.is_some())
    }

    /// A program that is named twice, to see the noise, gets a number the second time.
    fn of_programs(candidates: &[Candidate]) -> Variation {
        let choice = |(index, Candidate { name, .. }): (usize, &Candidate)| {
            let written = match candidates[..index].iter().filter(|each| each.name == *name).count()
            {
                0 => name.clone(),
                earlier => format!("{name} ({})", earlier + 1),
            };
            Choice { text: written.clone(), written, number: None }
        };
        let choices = candidates.iter().enumerate().map(choice).collect();
        Variation { name: PROGRAM.into(), choices, subject: Subject::Program }
    }

    fn is_seed(&self) -> bool {
        self.subject == Subject::Flag && self.name == SEED
    }

    /// Whether its settings should all print the same.
    pub fn keeps_output(&self) -> bool {
        self.subject != Subject::Definition && !self.is_seed()
    }

    /// Decides whether the name is a flag. If not, every program must define it.
    fn resolve(
        &mut self,
        command: &clap::Command,
        candidates: &[Candidate],
    ) -> Result<(), Problem> {
        let name = self.name.as_str();
        let defines = |each: &Candidate| each.outline.defined.iter().any(|each| **each == *name);
        let is_defined = candidates.iter().any(defines);
        if FLAGS.contains(&name) && (PREFERRED.contains(&name) || !is_defined) {
            let values = self.choices.iter().map(|choice| flags::value_of(command, name, choice));
            match values.collect() {
                Ok(choices) => {
                    (self.choices, self.subject) = (choices, Subject::Flag);
                    return check_distinct(&self.choices).map_err(refusal);
                }
                Err(problem) if !is_defined => return Err(problem),
                Err(_) => {}
            }
        }
        let lacking = candidates.iter().find(|each| !defines(each));
        lacking.map_or(Ok(()), |program| Err(unknown(name, program, candidates.len() > 1)))
    }
}

fn check_distinct(choices: &[Choice]) -> Result<(), String> {
    let mut seen = FxHashSet::default();
    let repeated = choices.iter().find(|choice| !seen.insert(&choice.text));
    repeated.map_or(Ok(()), |choice| Err(format!("`{}` comes twice", choice.written)))
}

pub fn refusal(message: impl Into<String>) -> Problem {
    Problem::new(ErrorKind::Unreadable, message)
}

fn unknown(name: &str, program: &Candidate, is_one_of_several: bool) -> Problem {
    const MAX_LISTED: usize = 12;
    let defined = Vec::from_iter(program.outline.defined.iter().map(|name| &**name));
    let of = if is_one_of_several { format!(" of {}", program.name) } else { String::new() };
    let problem =
        refusal(format!("cannot vary `{name}`: no top-level definition{of} has that name"));
    if let Some(near) = nearest(name, defined.iter().chain(FLAGS).copied()) {
        return problem.help(format!("did you mean `{near}`?"));
    }
    let listed = Vec::from_iter(defined.iter().take(MAX_LISTED).map(|each| format!("`{each}`")));
    let more = if defined.len() > MAX_LISTED { " and more" } else { "" };
    let own = match listed.is_empty() {
        true => format!("put `(define {name} ...)` in the program"),
        false => format!("did you mean one of {}{more}?", listed.join(", ")),
    };
    problem.help(own).help(format!("the flags that can be varied are {}", FLAGS.join(", ")))
}

impl Plan {
    pub fn new(
        mut variations: Vec<Variation>,
        command: &clap::Command,
        candidates: &[Candidate],
    ) -> Result<Plan, Problem> {
        variations.iter_mut().try_for_each(|each| each.resolve(command, candidates))?;
        if candidates.len() > 1 {
            if variations.iter().any(|each| each.name == PROGRAM) {
                return Err(refusal(format!(
                    "cannot vary `{PROGRAM}` with `--against`, which has a column of that name"
                )));
            }
            variations.insert(0, Variation::of_programs(candidates));
        }
        let mut count = 1;
        for (index, Variation { name, choices, .. }) in variations.iter().enumerate() {
            if variations[..index].iter().any(|earlier| earlier.name == *name) {
                return Err(refusal(format!("`{name}` is varied twice"))
                    .help("give all its values to one `--vary`, with commas between them"));
            }
            count *= choices.len();
            if count > MAX_SETTINGS {
                return Err(refusal(format!("that makes more than {MAX_SETTINGS} settings")));
            }
        }
        Ok(Plan { variations })
    }

    /// The variation that growth is judged against: the first definition whose values are numbers.
    pub fn size(&self) -> Option<usize> {
        let is_size = |each: &Variation| each.subject == Subject::Definition && each.is_numeric();
        self.variations.iter().position(is_size)
    }

    /// The variation that a plot is drawn against: the size, or else a flag such as `nursery`.
    pub fn axis(&self) -> Option<usize> {
        self.size().or_else(|| self.variations.iter().position(Variation::is_numeric))
    }

    pub fn varies_seed(&self) -> bool {
        self.variations.iter().any(Variation::is_seed)
    }

    /// How many programs are measured.
    pub fn programs(&self) -> usize {
        let variation = self.variations.first().filter(|each| each.subject == Subject::Program);
        variation.map_or(1, |programs| programs.choices.len())
    }

    /// The index of the program that `setting` runs.
    pub fn program(&self, setting: &Setting) -> usize {
        if self.programs() > 1 { setting[0] } else { 0 }
    }

    /// Every combination of choices, one program after another. Settings that differ only along
    /// the axis are adjacent.
    pub fn settings(&self) -> Vec<Setting> {
        let (count, axis) = (self.variations.len(), self.axis());
        let mut settings = vec![vec![0; count]];
        for index in (0..count).filter(|&index| Some(index) != axis).chain(axis) {
            let with_each_choice = |setting: Setting| {
                (0..self.variations[index].choices.len()).map(move |choice| {
                    let mut setting = setting.clone();
                    setting[index] = choice;
                    setting
                })
            };
            settings = settings.into_iter().flat_map(with_each_choice).collect();
        }
        settings
    }

    pub fn choices<'a>(
        &'a self,
        setting: &'a Setting,
    ) -> impl Iterator<Item = (&'a Variation, &'a Choice)> {
        self.variations.iter().zip(setting).map(|(each, &choice)| (each, &each.choices[choice]))
    }

    /// As in `a.scm n=1e6 strategy=need`, for the variations whose indices are `wanted`.
    pub fn label(&self, setting: &Setting, wanted: impl Fn(usize) -> bool) -> String {
        let chosen = self.choices(setting).enumerate().filter(|&(index, _)| wanted(index));
        let parts = chosen.map(|(_, (each, choice))| match each.subject {
            Subject::Program => choice.written.clone(),
            _ => format!("{}={}", each.name, choice.written),
        });
        crate::source::clipped(&Vec::from_iter(parts).join(" "), 200)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(variation: &str) -> Vec<String> {
        Variation::parse(variation).unwrap().choices.into_iter().map(|each| each.text).collect()
    }

    #[test]
    fn a_whole_number_with_an_exponent_is_exact() {
        assert_eq!(texts("n=1e3,2.5E2,-1e+2,1e23")[..3], ["1000", "250", "-100"]);
        assert_eq!(texts("n=1e23"), [format!("1{}", "0".repeat(23))]);
        assert_eq!(texts("n=1e-3,1.25e1,2.0,even?,e1"), ["1e-3", "1.25e1", "2.0", "even?", "e1"]);
    }

    #[test]
    fn only_outer_commas_separate() {
        assert_eq!(texts(r#"x=`(a ,b), "c,d",#\,,1"#), ["`(a ,b)", r#""c,d""#, r"#\,", "1"]);
    }

    #[test]
    fn what_is_no_list_of_values_is_refused() {
        for text in ["n", "=1", "n=", "n=1,,2", "n=1 2", "n=(1", "n=1e3,1000"] {
            assert!(Variation::parse(text).is_err(), "{text}");
        }
    }
}
