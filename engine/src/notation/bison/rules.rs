//! The rules of a bison file. Each mid-rule action is a symbol, as in bison.

use rustc_hash::FxHashSet;

use super::Reader;
use super::scan::{Kind, Word};
use super::symbols::{Class, EntryId};
use crate::grammar::document::{Branch, Element, Item, Name, Rule};
use crate::grammar::ebnf::{Expr, Prec};
use crate::notation::foreign::c_code;
use crate::source::{Diagnostic, Span};

/// An action of the branch that is being read.
struct Action<'s> {
    /// Its index among the branch's elements.
    position: usize,
    code: Word<'s>,
    name: Option<&'s str>,
}

impl<'s> Reader<'s> {
    /// Reads `head: ... | ...`. As in bison, a `|` may follow a `;`.
    pub(super) fn rule(&mut self) -> Result<(), Diagnostic> {
        let word = self.words.advance();
        let head = self.symbols.mention(word);
        self.classify(head, Class::Nonterminal, word.span)?;
        let entry = &mut self.symbols[head];
        if entry.definition.is_none() {
            (entry.definition, entry.span) = (Some(word.span), word.span);
        }
        self.words.take(Kind::Reference);
        let (colon, mut branches) = (self.words.peek().span.range(), Vec::new());
        let mut opener = self.words.take(Kind::Colon);
        while let Some(Word { span, .. }) = opener {
            branches.push(self.branch(span)?);
            while self.words.take(Kind::Semicolon).is_some() {}
            opener = self.words.take(Kind::Bar);
        }
        let rule =
            Rule::new(Name::new(word.text, word.span), branches, self.words.span_from(word.span));
        self.document.rules.push(Rule { colon, ..rule });
        Ok(())
    }

    fn branch(&mut self, opener: Span) -> Result<Branch, Diagnostic> {
        let mut branch = Branch { opener: opener.range(), ..Branch::default() };
        let (mut actions, mut extent) = (Vec::new(), None::<Span>);
        let start = self.words.peek().span.range().start;
        loop {
            let first = self.words.peek();
            if let Some((id, _)) = self.symbol() {
                self.symbols[id].first_use.get_or_insert(first.span);
                self.words.take(Kind::Reference);
                let whole = self.words.span_from(first.span).range();
                branch.push(self.element(id, first.span), whole, first.span.range());
            } else if matches!(first.kind, Kind::Code | Kind::Tag | Kind::Equals) {
                actions.push(self.action(&mut branch)?);
                continue;
            } else if first.text == "%empty" {
                branch.empty_mark = Some(self.words.advance().span.range());
            } else if !self.attribute(&mut branch)? {
                break;
            }
            extent.get_or_insert(first.span).end = self.words.previous().span.end;
        }
        let end = self.words.previous().span.range().end;
        branch.range = start.min(end)..end;
        branch.span = extent.unwrap_or(opener);
        self.settle_actions(&mut branch, &actions);
        match branch.empty_mark.clone().filter(|_| !branch.elements.is_empty()) {
            Some(mark) => {
                let help = "remove it, or put a `|` between it and the symbols";
                Err(self.words.fault(
                    Span::new(0, mark),
                    "`%empty` stands in a rule that is not empty",
                    help,
                ))
            }
            None => Ok(branch),
        }
    }

    fn element(&self, id: EntryId, span: Span) -> Element {
        Expr::leaf(Item::Name(self.symbols[id].spelling.to_string()), span)
    }

    fn action(&mut self, branch: &mut Branch) -> Result<Action<'s>, Diagnostic> {
        // Early yaccs wrote `=` before an action.
        self.words.take(Kind::Tag).or_else(|| self.words.take(Kind::Equals));
        let code = self.words.require(Kind::Code, "an action in braces")?;
        let name =
            self.words.take(Kind::Reference).map(|word| word.text.trim_matches(['[', ']']).trim());
        let (position, whole) = (branch.elements.len(), self.words.span_from(code.span).range());
        branch.push(Expr::leaf(Item::Action(String::new()), code.span), whole, code.span.range());
        Ok(Action { position, code, name })
    }

    /// Reads `%prec` or one of its kind, if one is next.
    fn attribute(&mut self, branch: &mut Branch) -> Result<bool, Diagnostic> {
        let word = self.words.peek();
        if !["%prec", "%dprec", "%merge", "%expect", "%expect-rr", "%expect_rr"]
            .contains(&word.text)
        {
            return Ok(false);
        }
        self.words.advance();
        branch.attributes.extend((word.text != "%prec").then_some(word.span.range()));
        let repeated = match word.text {
            "%prec" => {
                let (id, token) =
                    self.symbol().ok_or_else(|| self.words.expected("a token after `%prec`"))?;
                self.classify(id, Class::Token, token.span)?;
                branch.precedence = Prec::Of(self.element(id, token.span).into());
                branch.precedence_mark.replace(self.words.span_from(word.span).range()).is_some()
            }
            "%dprec" => {
                std::mem::replace(&mut branch.dynamic_precedence, self.number()? as u32) > 0
            }
            "%merge" => {
                self.words.require(Kind::Tag, "`<function>` after `%merge`")?;
                false
            }
            // A rule's own count leaves what the whole grammar expects as it is.
            _ => self.number().map(|_| false)?,
        };
        if repeated {
            let message = format!("this alternative has `{}` twice", word.text);
            return Err(self.words.fault(word.span, message, "keep one"));
        }
        Ok(true)
    }

    /// Takes a final action out of the elements. Each other one becomes a symbol, which bison calls
    /// `@N` if its value is set or used and `$@N` if not.
    fn settle_actions(&mut self, branch: &mut Branch, actions: &[Action]) {
        let last = actions.last().filter(|action| action.position + 1 == branch.elements.len());
        let inner = &actions[..actions.len() - usize::from(last.is_some())];
        let values = |action: &Action<'_>| -> FxHashSet<String> {
            let all = c_code::references(action.code.text).into_iter();
            all.filter(|it| it.is_value).map(|it| it.target.to_owned()).collect()
        };
        let used: FxHashSet<String> =
            actions.iter().filter(|_| !inner.is_empty()).flat_map(values).collect();
        for action in inner {
            let has_value = values(action).contains("$")
                || used.contains(&(action.position + 1).to_string())
                || action.name.is_some_and(|name| used.contains(name));
            let name = format!("{}@{}", if has_value { "" } else { "$" }, self.mid_rules.len() + 1);
            let (span, on_reduce) = (action.code.span, self.recovery_actions(action.code));
            let id = self.symbols.add(name.clone().into(), None, span);
            self.symbols[id].definition = Some(span);
            self.mid_rules.insert(name.clone(), on_reduce);
            branch.elements[action.position] = Expr::leaf(Item::Action(name), span);
        }
        if let Some(action) = last {
            branch.elements.pop();
            branch.action = branch.parts.pop().map(|part| part.symbol);
            branch.on_reduce = self.recovery_actions(action.code);
        }
    }
}
