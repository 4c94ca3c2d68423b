//! The middle language as text, for `--show-optimised`.

use std::fmt::Write;

use super::middle::{Block, End, Middle, Statement, Term};
use crate::code::optimised::Reason;
use crate::code::{Names, Operand, Operation};

struct Printer<'a> {
    middle: &'a Middle,
    names: &'a dyn Names,
    text: String,
    /// How many jumps lead to each block. One with a single jump is shown in place of it.
    ways_in: Vec<usize>,
    /// What each variable of the present block is shown as.
    shown: Vec<String>,
    named: usize,
}

impl Middle {
    pub(crate) fn text(&self, names: &dyn Names) -> String {
        let mut ways_in = vec![0; self.blocks.len()];
        self.blocks.iter().for_each(|block| count_jumps(&block.term, &mut ways_in));
        self.called_blocks().into_iter().for_each(|block| ways_in[block] += 2);
        let mut printer =
            Printer { middle: self, names, text: String::new(), ways_in, shown: vec![], named: 0 };
        for (number, block) in self.blocks.iter().enumerate() {
            if printer.ways_in[number] != 1 {
                printer.block(number, block);
            }
        }
        printer.text
    }
}

fn count_jumps(term: &Term, ways_in: &mut [usize]) {
    let branches = term.statements.iter().flat_map(|statement| &statement.branches);
    branches.for_each(|branch| count_jumps(branch, ways_in));
    if let End::Jump(target, _) = term.end {
        ways_in[target] += 1;
    }
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, line: &str) {
        let _ = writeln!(self.text, "{:1$}{line}", "", 2 * depth);
    }

    fn fresh(&mut self) -> String {
        self.named += 1;
        format!("v{}", self.named)
    }

    fn label(&self, number: usize) -> String {
        let position = self.ways_in[..number].iter().filter(|&&count| count != 1).count();
        match self.middle.blocks[number].is_loop {
            _ if number == 0 => "entry".into(),
            true => format!("loop{position}"),
            false => format!("join{position}"),
        }
    }

    fn block(&mut self, number: usize, block: &Block) {
        self.shown = (0..block.parameters).map(|_| self.fresh()).collect();
        self.line(0, &format!("{}({}):", self.label(number), self.shown.join(", ")));
        self.term(&block.term, 1);
    }

    fn operands(&self, operands: &[Operand]) -> Vec<String> {
        let show = |operand: &Operand| match *operand {
            Operand::Register(variable) => self.shown[variable as usize].clone(),
            Operand::Constant(value) => self.names.constant(value),
        };
        operands.iter().map(show).collect()
    }

    fn term(&mut self, term: &Term, depth: usize) {
        term.statements.iter().for_each(|statement| self.statement(statement, depth));
        match &term.end {
            End::Tail(statement) => self.statement(statement, depth),
            End::Deoptimise(..) => self.line(depth, "deoptimise"),
            End::Jump(target, arguments) if self.ways_in[*target] == 1 => {
                self.shown = self.operands(arguments);
                self.term(&self.middle.blocks[*target].term, depth);
            }
            End::Jump(target, arguments) => self.line(
                depth,
                &format!("{}({})", self.label(*target), self.operands(arguments).join(", ")),
            ),
        }
    }

    fn statement(&mut self, statement: &Statement, depth: usize) {
        let is_housekeeping = |branch: &Term| matches!(&branch.end, End::Deoptimise(snapshot, ..) if matches!(snapshot.reason, Reason::Invalidated));
        if matches!(statement.operation, Operation::Tick)
            || statement
                .branches
                .iter()
                .any(|each| each.only_deoptimises() && is_housekeeping(each))
        {
            return;
        }
        let verb = match statement.operation {
            Operation::Recur(block) => format!("call {}", self.label(block as usize)),
            operation => operation.wording(self.names).0,
        };
        let conditions = statement.operation.conditions();
        let mut line = [vec![verb], self.operands(&statement.operands)].concat().join(" ");
        let result = statement.result.map(|result| (result as usize, self.fresh()));
        result.iter().for_each(|(_, name)| line = format!("{name} = {line}"));
        let (deoptimising, others): (Vec<_>, Vec<_>) = conditions
            .iter()
            .zip(&statement.branches)
            .partition(|(_, branch)| branch.only_deoptimises());
        deoptimising
            .iter()
            .for_each(|(condition, _)| line += &format!("; {condition}, deoptimise"));
        self.line(depth, &line);
        for (condition, branch) in others {
            let shown = self.shown.clone();
            self.line(depth, &format!("{condition}:"));
            self.term(branch, depth + 1);
            self.shown = shown;
        }
        if let Some((variable, name)) = result {
            self.shown.resize(variable, String::new());
            self.shown.push(name);
        }
    }
}
