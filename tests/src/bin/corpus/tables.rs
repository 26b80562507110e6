//! Rows with the figures that bison and menhir give.

use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::{Grammar, Parser, ReadOptions, Source, TableKind};

use crate::Outcome;
use crate::row::Row;

impl Row<'_> {
    pub fn check_tables(&mut self) -> Outcome<()> {
        let source = self.file(self.text("path")?)?;
        match self.text("format")? {
            "yacc" => self.check_bison(&source)?,
            "menhir" => self.check_menhir(&source)?,
            other => return Err(format!("the format `{other}` is unknown").into()),
        }
        match self.facts["lexer"].as_str() {
            Some(lexer) => self.check_inputs(source, lexer),
            None => Ok(()),
        }
    }

    fn check_bison(&mut self, source: &Source) -> Outcome<()> {
        let grammar = Grammar::read(source.clone())?;
        let lalr = Automaton::new(&grammar, TableKind::Lalr)?;
        self.expect("rules", lalr.rule_count(), "/rules");
        self.expect("shift/reduce", lalr.shift_reduce(), "/shift_reduce");
        self.expect("reduce/reduce", lalr.reduce_reduce(), "/reduce_reduce");

        let states = |kind| Automaton::new(&grammar, kind).map(|table| table.state_count());
        self.expect("LALR states", lalr.state_count(), "/states/lalr");
        if self.figure("/states/lr1").is_some() {
            self.expect("LR(1) states", states(TableKind::Lr1)?, "/states/lr1");
        }
        let ielr = states(TableKind::Ielr)?;
        self.seen.push(format!("{ielr} IELR states"));
        if let Some(known) = self.figure("/states/ielr").filter(|known| ielr * 10 > known * 11) {
            self.faults.push(format!("{ielr} IELR states are over 10% more than {known}"));
        }
        Ok(())
    }

    fn check_menhir(&mut self, source: &Source) -> Outcome<()> {
        let lalr = Automaton::new(&Grammar::read(source.clone())?, TableKind::Lalr)?;
        self.expect("rules", lalr.rule_count(), "/rules");
        self.expect("shift/reduce", lalr.shift_reduce(), "/lalr_shift_reduce");
        self.expect("reduce/reduce", lalr.reduce_reduce(), "/lalr_reduce_reduce");
        Ok(())
    }

    fn check_inputs(&mut self, source: Source, lexer: &str) -> Outcome<()> {
        let mut options = ReadOptions::new().lexer(self.file(lexer)?);
        if let Some(start) = self.facts["input_start"].as_str() {
            options = options.start(start);
        }
        let parser = Parser::new(&options.read(source)?)?;
        let inputs = self.facts["inputs"].as_array().ok_or("the row has no `inputs`")?;
        let mut accepted = 0;
        for path in inputs {
            let input = self.file(path.as_str().ok_or("an input is no path")?)?;
            match parser.parse(input.text()) {
                Ok(_) => accepted += 1,
                Err(error) => self.faults.push(format!("{}: {error}", input.name())),
            }
        }
        self.seen.push(format!("{accepted} of {} inputs", inputs.len()));
        Ok(())
    }

    fn expect(&mut self, what: &str, found: usize, pointer: &str) {
        self.seen.push(format!("{found} {what}"));
        match self.figure(pointer) {
            Some(known) if known == found => {}
            Some(known) => self.faults.push(format!("{found} {what}, but the list says {known}")),
            None => self.faults.push(format!("the row has no `{pointer}`")),
        }
    }

    fn figure(&self, pointer: &str) -> Option<usize> {
        usize::try_from(self.facts.pointer(pointer)?.as_u64()?).ok()
    }
}
