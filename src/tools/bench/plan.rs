//! What `--vary` asks for: the names and their values, and the settings that those multiply to.

use crate::advise::nearest;
use crate::error::{ErrorKind, Problem};
use crate::read::{self, Datum};
use crate::source::SourceId;

/// The flags that can be varied. The words that each takes are those of the flag itself.
const FLAGS: &[&str] = &["strategy", "pairs", "ahead", "engine", "optimise"];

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

/// One `--vary`.
#[derive(Clone, Debug)]
pub struct Variation {
    pub name: String,
    pub choices: Vec<Choice>,
    /// Whether the name is a flag and not a definition. `Plan::new` decides this.
    pub is_flag: bool,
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
        let mut choices = Vec::<Choice>::new();
        for written in split_values(values) {
            let choice = Choice::parse(written)?;
            if choices.iter().any(|earlier| earlier.text == choice.text) {
                return Err(format!("`{written}` comes twice"));
            }
            choices.push(choice);
        }
        Ok(Variation { name: name.trim().into(), choices, is_flag: false })
    }

    fn is_numeric(&self) -> bool {
        self.choices.len() > 1 && self.choices.iter().all(|choice| choice.number.is_some())
    }

    /// A name that is both a flag and a definition means the flag, if the flag accepts the values.
    fn resolve(&mut self, command: &clap::Command, defined: &[&str]) -> Result<(), Problem> {
        let name = self.name.as_str();
        let is_defined = defined.contains(&name);
        let flag = command.get_arguments().find(|flag| flag.get_long() == Some(name));
        let Some(flag) = flag.filter(|_| FLAGS.contains(&name)) else {
            return if is_defined { Ok(()) } else { Err(unknown(name, defined)) };
        };
        let words = flag.get_possible_values();
        let words = Vec::from_iter(words.iter().map(|word| word.get_name()));
        match self.choices.iter().find(|choice| !words.contains(&choice.text.as_str())) {
            None => self.is_flag = true,
            Some(_) if is_defined => {}
            Some(wrong) => {
                let problem = refusal(format!("`{}` is no value of `--{name}`", wrong.written));
                return Err(problem.help(format!("it takes {}", words.join(", "))));
            }
        }
        Ok(())
    }
}

pub fn refusal(message: impl Into<String>) -> Problem {
    Problem::new(ErrorKind::Unreadable, message)
}

fn unknown(name: &str, defined: &[&str]) -> Problem {
    const MAX_LISTED: usize = 12;
    let problem = refusal(format!("cannot vary `{name}`: no top-level definition has that name"));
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
    /// `defined` has the program's top-level names, with those that are likeliest to be meant first.
    pub fn new(
        mut variations: Vec<Variation>,
        command: &clap::Command,
        defined: &[&str],
    ) -> Result<Plan, Problem> {
        variations.iter_mut().try_for_each(|each| each.resolve(command, defined))?;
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

    /// The variation that growth is judged against: the first whose values are numbers.
    pub fn size(&self) -> Option<usize> {
        self.variations.iter().position(Variation::is_numeric)
    }

    /// Every combination of choices. Settings that differ only in size are adjacent.
    pub fn settings(&self) -> Vec<Setting> {
        let (count, size) = (self.variations.len(), self.size());
        let mut settings = vec![vec![0; count]];
        for index in (0..count).filter(|&index| Some(index) != size).chain(size) {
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

    /// As in `n=1e6 strategy=need`, for the variations whose indices are `wanted`.
    pub fn label(&self, setting: &Setting, wanted: impl Fn(usize) -> bool) -> String {
        let chosen = self.choices(setting).enumerate().filter(|&(index, _)| wanted(index));
        let parts = chosen.map(|(_, (each, choice))| format!("{}={}", each.name, choice.written));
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
