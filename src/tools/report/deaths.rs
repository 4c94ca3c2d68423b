//! Why each node that a collection left behind had died.

use std::collections::BTreeMap;

use crate::tools::graphs::{Id, Node, Style};

/// A node of from-space, as it was when the collection began.
pub struct Original<'a> {
    pub address: String,
    pub node: &'a Node,
    /// The thunk that it was, with the variables that it kept, if it has been forced since.
    pub former: Option<&'a Node>,
    pub fate: Fate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Copied,
    /// The collector met it, and led the pointer on to its value.
    Passed,
    Unreached,
}

/// In the order in which they are told.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Forced,
    Selected,
    Released,
    Dropped,
    Finished,
    Orphaned,
}

impl Cause {
    fn sentence(&self) -> &'static str {
        match self {
            Cause::Forced => "Forced, and so only an indirection to a value",
            Cause::Selected => "A pending `car` or the like, which the collector did itself",
            Cause::Released => "Kept only by a name that no code can use again",
            Cause::Dropped => {
                "Kept only by a thunk that let go of its variables when it was forced"
            }
            Cause::Finished => "No longer needed by any call or variable",
            Cause::Orphaned => "Pointed at only by other dead nodes",
        }
    }
}

fn points_at(node: &Node, target: &Id) -> bool {
    node.id != *target && node.slots.iter().any(|slot| slot.targets.contains(target))
}

impl Original<'_> {
    /// Its address, and its number if it is a thunk that has one: `A3 #7`.
    fn label(&self) -> String {
        let texts = [&self.node.title, &self.node.slots[0].text];
        let is_number =
            |word: &&str| word.strip_prefix('#').is_some_and(|it| it.parse::<u32>().is_ok());
        let number = texts.iter().filter_map(|text| text.split(' ').next()).find(is_number);
        number.iter().fold(self.address.clone(), |address, number| format!("{address} {number}"))
    }

    /// The cause, and what had kept the node. `released` has the roots that have just been let go.
    fn cause(&self, all: &[Original], released: &[&Node]) -> (Cause, Option<String>) {
        let is_keeper = |node: &Node| points_at(node, &self.node.id);
        let name = released.iter().find(|root| is_keeper(root));
        let thunk = all.iter().find(|other| other.former.is_some_and(is_keeper));
        let dead = all.iter().find(|other| other.fate != Fate::Copied && is_keeper(other.node));
        match (name.map(|root| &root.id), thunk, dead) {
            _ if self.node.style == Style::Indirection => (Cause::Forced, None),
            _ if self.fate == Fate::Passed => (Cause::Selected, None),
            (Some(Id::Name(name)), ..) => (Cause::Released, Some(format!("`{name}`"))),
            (_, Some(thunk), _) => (Cause::Dropped, Some(thunk.label())),
            (.., Some(dead)) => (Cause::Orphaned, Some(dead.label())),
            _ => (Cause::Finished, None),
        }
    }
}

/// A sentence for each cause, which names all the nodes that died of it.
pub fn deaths(all: &[Original], released: &[&Node]) -> Vec<String> {
    let mut groups = BTreeMap::<Cause, Vec<String>>::new();
    for dead in all.iter().filter(|each| each.fate != Fate::Copied) {
        let (cause, keeper) = dead.cause(all, released);
        let entry =
            keeper.iter().fold(dead.label(), |label, keeper| format!("{label} (by {keeper})"));
        groups.entry(cause).or_default().push(entry);
    }
    let sentence = |(cause, nodes): (Cause, Vec<String>)| {
        format!("{}: {}.", cause.sentence(), nodes.join(", "))
    };
    groups.into_iter().map(sentence).collect()
}
