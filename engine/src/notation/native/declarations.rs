//! Reads the lines that start with `%`.

use super::parser::{Parser, is_symbol};
use super::scan::{Kind, Word};
use super::syntax::{Change, Lexical, Listing, Role, SHAPES, STAGES};
use crate::grammar::{Associativity, LrType};
use crate::source::Diagnostic;

pub(super) const LEXICAL: [(&str, Role); 5] = [
    ("%token", Role::Token),
    ("%external", Role::External),
    ("%skip", Role::Skip),
    ("%more", Role::More),
    ("%error", Role::Error),
];

const OTHERS: [&str; 14] = [
    "%characters",
    "%overlap",
    "%fragment",
    "%mode",
    "%left",
    "%right",
    "%nonassoc",
    "%precedence",
    "%start",
    "%expect",
    "%expect-rr",
    "%table",
    "%optional-end",
    "%shape-all",
];

fn role(keyword: &Word) -> Option<Role> {
    LEXICAL.iter().find(|(name, _)| keyword.is_keyword(name)).map(|&(_, role)| role)
}

impl<'w> Parser<'w> {
    pub(super) fn declaration(&mut self) -> Result<(), Diagnostic> {
        let keyword = self.advance();
        match (&*keyword.text, role(keyword)) {
            (_, Some(role)) => self.entries(keyword, role, None),
            ("%fragment", _) => self.fragment(),
            ("%mode", _) => self.mode(keyword),
            (name, _) if STAGES.contains(&name) => self.listing(keyword),
            _ => self.syntactic_declaration(keyword),
        }
    }

    fn syntactic_declaration(&mut self, keyword: &'w Word<'w>) -> Result<(), Diagnostic> {
        self.file.first_syntactic.get_or_insert(keyword.span);
        if let Some(associativity) = Associativity::from_keyword(&keyword.text) {
            let terminals = self.list(keyword, "terminal", is_symbol, "`%left \"+\" \"-\"`")?;
            self.file.levels.push((associativity, terminals));
            return Ok(());
        }
        match &*keyword.text {
            "%start" => {
                let names = self.list(keyword, "rule", is_name, "`%start program`")?;
                self.file.starts.extend(names);
            }
            "%expect" | "%expect-rr" => {
                let expected =
                    Some((self.number("write it as in `%expect 1`")?, self.since(keyword.span)));
                match &*keyword.text {
                    "%expect" => self.file.directives.expect_shift_reduce = expected,
                    _ => self.file.directives.expect_reduce_reduce = expected,
                }
            }
            "%characters" => self.file.by_characters = true,
            "%overlap" => self.file.overlaps = true,
            name if SHAPES.contains(&name) => self.listing(keyword)?,
            "%shape-all" => self.file.directives.shapes_first_tree = true,
            "%optional-end" => self.file.directives.optional_end = true,
            "%table" => {
                let kind = LrType::ALL.into_iter().find(|kind| self.peek().text == kind.name());
                let wrong = || self.expected("a kind of table", "write `lalr`, `ielr` or `lr1`");
                self.file.directives.lr_type = Some(kind.ok_or_else(wrong)?);
                self.advance();
            }
            unknown => {
                let known = [&LEXICAL.map(|it| it.0)[..], &OTHERS, &STAGES, &SHAPES].concat();
                let help = format!("the declarations are {}", known.join(" "));
                let fault =
                    self.fault(keyword.span, format!("`{unknown}` is no declaration"), &help);
                return Err(fault.suggesting(unknown, known, help));
            }
        }
        Ok(())
    }

    /// Takes a word of the present declaration, which goes on over indented lines.
    fn operand(&mut self, wanted: impl Fn(&Word) -> bool) -> Option<&'w Word<'w>> {
        let before = &self.source.text()[..self.peek().span.start as usize];
        let goes_on = !before.ends_with(['\n', '\r']) && !self.is_at_rule();
        self.take_if(|word| goes_on && wanted(word))
    }

    fn list(
        &mut self,
        keyword: &Word,
        what: &str,
        wanted: fn(&Word) -> bool,
        example: &str,
    ) -> Result<Vec<&'w Word<'w>>, Diagnostic> {
        let mut words = Vec::new();
        while let Some(word) = self.operand(wanted) {
            words.push(word);
            self.take(Kind::Mark(','));
        }
        if words.is_empty() {
            let message = format!("`{}` names no {what}", keyword.text);
            return Err(self.fault(keyword.span, message, &format!("write it as in {example}")));
        }
        Ok(words)
    }

    fn listing(&mut self, keyword: &'w Word<'w>) -> Result<(), Diagnostic> {
        let (example, second_keyword) = match &*keyword.text {
            "%insert" => ("`%insert \";\" %before \"}\" $end`", "%before"),
            "%layout" => ("`%layout NEWLINE INDENT DEDENT %brackets \"(\" \")\"`", "%brackets"),
            "%soft" => ("`%soft NAME \"match\"`", ""),
            "%split" => ("`%split \">>\" \">\" \">\"`", ""),
            name => (&*format!("`{name} NAME`"), ""),
        };
        let symbols = match &*keyword.text {
            "%flat" => Vec::new(),
            "%contextual" | "%ambiguous" => {
                self.list(keyword, "token", is_symbol, example).unwrap_or_default()
            }
            _ => self.list(keyword, "symbol", is_symbol, example)?,
        };
        let further = match self.take_if(|word| word.is_keyword(second_keyword)) {
            Some(second) => self.list(second, "token", is_symbol, example)?,
            None => Vec::new(),
        };
        let fits = match &*keyword.text {
            "%insert" => symbols.len() == 1,
            "%layout" => symbols.len() == 3 && further.len() % 2 == 0,
            "%soft" => symbols.len() >= 2,
            "%split" => symbols.len() >= 3,
            _ => true,
        };
        let span = self.since(keyword.span);
        if !fits {
            let message = format!("`{}` has the wrong number of tokens", keyword.text);
            return Err(self.fault(span, message, &format!("write it as in {example}")));
        }
        self.file.listings.push(Listing { keyword, symbols, further, span });
        Ok(())
    }

    fn fragment(&mut self) -> Result<(), Diagnostic> {
        const HELP: &str = "write it as in `%fragment DIGIT /[0-9]/`";
        let name = self.expect(Kind::Name, "a name", HELP)?;
        let pattern = self.expect(Kind::Pattern, "a pattern", HELP)?;
        self.file.fragments.push((name, pattern));
        Ok(())
    }

    fn mode(&mut self, keyword: &Word) -> Result<(), Diagnostic> {
        const EXAMPLE: &str = "`%mode comment { %skip \"*)\" -> pop }`";
        let names = self.list(keyword, "mode", is_name, EXAMPLE)?;
        let opening = self.expect(Kind::Mark('{'), "`{`", &format!("write it as in {EXAMPLE}"))?;
        self.file.blocks.push(names);
        while self.take(Kind::Mark('}')).is_none() {
            if let Some(role) = role(self.peek()) {
                let keyword = self.advance();
                self.entries(keyword, role, Some(self.file.blocks.len() - 1))?;
            } else if self.peek().kind == Kind::FileEnd || self.is_at_rule() {
                return Err(self.fault(
                    opening.span,
                    "this block is never closed",
                    "end it with `}`",
                ));
            } else if self.take(Kind::Mark(';')).is_none() {
                let help = "a mode holds only `%token`, `%skip`, `%more` and `%error`";
                return Err(self.expected("a token's declaration or `}`", help));
            }
        }
        Ok(())
    }

    fn entries(
        &mut self,
        keyword: &Word,
        role: Role,
        block: Option<usize>,
    ) -> Result<(), Diagnostic> {
        let count = self.file.lexical.len();
        while let Some(entry) = self.entry(role, block)? {
            self.file.lexical.push(entry);
        }
        if self.file.lexical.len() > count {
            return Ok(());
        }
        Err(match role {
            Role::Token | Role::External => self
                .expected("a token's name or literal", "write it as in `%token NUMBER /[0-9]+/`"),
            _ => self.expected(
                "a pattern or a literal",
                &format!("write it as in `{} /\\s+/`", keyword.text),
            ),
        })
    }

    /// `NAME "literal" /pattern/`, of which some may be missing, and what follows them.
    fn entry(
        &mut self,
        role: Role,
        block: Option<usize>,
    ) -> Result<Option<Lexical<'w>>, Diagnostic> {
        let first = self.peek().span;
        let is_token = matches!(role, Role::Token | Role::External);
        let name =
            self.operand(|word| is_token && matches!(word.kind, Kind::Name | Kind::InputEnd));
        let literal = self.operand(|word| matches!(word.kind, Kind::Literal { .. }));
        let is_named = name.or(literal).is_some();
        let takes_pattern = role != Role::External && is_token == is_named;
        let pattern = self
            .operand(|word| takes_pattern && matches!(word.kind, Kind::Pattern | Kind::InputEnd));
        if !is_named && pattern.is_none() {
            return Ok(None);
        }
        let span = self.since(first);
        let mut entry = Lexical { role, block, name, literal, pattern, span, ..Lexical::default() };
        if role != Role::External {
            self.conditions(&mut entry)?;
            self.changes(&mut entry)?;
        }
        self.take(Kind::Mark(','));
        Ok(Some(entry))
    }

    fn conditions(&mut self, entry: &mut Lexical<'w>) -> Result<(), Diagnostic> {
        while self.peek().kind == Kind::Keyword {
            match &*self.peek().text {
                "%line-start" => entry.at_line_start = true,
                "%longest-front" => entry.longest_front = true,
                "%shortest" => entry.shortest = true,
                "%before" => {
                    self.advance();
                    let help = "write it as in `%token INT /[0-9]+/ %before /\\.\\./`";
                    let end = self.take_if(|word| word.kind == Kind::InputEnd);
                    entry.before = Some(
                        end.map_or_else(|| self.expect(Kind::Pattern, "a pattern", help), Ok)?,
                    );
                    continue;
                }
                _ => break,
            }
            self.advance();
        }
        Ok(())
    }

    fn changes(&mut self, entry: &mut Lexical<'w>) -> Result<(), Diagnostic> {
        const HELP: &str = "write `-> push(MODE)`, `-> pop` or `-> switch(MODE)`";
        while self.take(Kind::Arrow).is_some() {
            let is_verb =
                |word: &Word| is_name(word) && matches!(&*word.text, "push" | "pop" | "switch");
            let verb =
                self.take_if(is_verb).ok_or_else(|| self.expected("a change of mode", HELP))?;
            if verb.text == "pop" {
                entry.changes.push(Change::Pop);
                continue;
            }
            self.expect(Kind::Mark('('), "`(`", HELP)?;
            let mode = self.expect(Kind::Name, "a mode's name", HELP)?;
            self.expect(Kind::Mark(')'), "`)`", HELP)?;
            entry.changes.push(if verb.text == "push" {
                Change::Push(mode)
            } else {
                Change::Switch(mode)
            });
        }
        Ok(())
    }
}

fn is_name(word: &Word) -> bool {
    word.kind == Kind::Name
}
