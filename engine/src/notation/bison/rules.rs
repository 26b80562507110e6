//! The rules of a bison file, with a rule of its own for each mid-rule action.

use super::alternative::Alternative;
use rustc_hash::FxHashSet;

use super::Reader;
use super::scan::{Kind, Word, is_name_byte};
use super::symbols::{Class, EntryId};
use crate::notation::foreign::c_code;
use crate::source::{Diagnostic, Span};

/// A symbol or an action of an alternative.
enum Part<'s> {
    Symbol(EntryId, Span),
    Action { code: Word<'s>, name: Option<&'s str> },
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
        self.first_head.get_or_insert(head);
        self.words.take(Kind::Reference);
        let first = self.rules.len();
        let mut opener = self.words.take(Kind::Colon);
        while let Some(Word { span, .. }) = opener {
            self.alternative(Alternative::empty(head, span))?;
            while self.words.take(Kind::Semicolon).is_some() {}
            opener = self.words.take(Kind::Bar);
        }
        let definition = self.words.span_from(word.span);
        self.rules[first..].iter_mut().for_each(|rule| rule.definition = definition);
        Ok(())
    }

    fn alternative(&mut self, mut alternative: Alternative) -> Result<(), Diagnostic> {
        let mut parts = Vec::new();
        let mut marked_empty = None;
        let mut extent: Option<Span> = None;
        loop {
            let first = self.words.peek();
            if let Some((id, _)) = self.symbol() {
                self.symbols[id].first_use.get_or_insert(first.span);
                self.words.take(Kind::Reference);
                parts.push(Part::Symbol(id, first.span));
            } else if matches!(first.kind, Kind::Code | Kind::Tag | Kind::Equals) {
                parts.push(self.action()?);
                continue;
            } else if first.text == "%empty" {
                marked_empty = Some(self.words.advance().span);
            } else if !self.rule_directive(&mut alternative)? {
                break;
            }
            extent.get_or_insert(first.span).end = self.words.previous().span.end;
        }
        alternative.span = extent.unwrap_or(alternative.span);
        alternative.body = self.body(&parts);
        if let Some(&Part::Action { code, .. }) = parts.last() {
            alternative.on_reduce = self.recovery_actions(code);
        }
        if let Some(span) = marked_empty.filter(|_| !alternative.body.is_empty()) {
            let help = "remove it, or put a `|` between it and the symbols";
            return Err(self.words.fault(
                span,
                "`%empty` stands in a rule that is not empty",
                help,
            ));
        }
        self.rules.push(alternative);
        Ok(())
    }

    fn action(&mut self) -> Result<Part<'s>, Diagnostic> {
        // Early yaccs wrote `=` before an action.
        self.words.take(Kind::Tag).or_else(|| self.words.take(Kind::Equals));
        let code = self.words.require(Kind::Code, "an action in braces")?;
        let name =
            self.words.take(Kind::Reference).map(|word| word.text.trim_matches(['[', ']']).trim());
        Ok(Part::Action { code, name })
    }

    /// Reads `%prec` or one of its kind, if one is next.
    fn rule_directive(&mut self, alternative: &mut Alternative) -> Result<bool, Diagnostic> {
        let word = self.words.peek();
        if !["%prec", "%dprec", "%merge", "%expect", "%expect-rr", "%expect_rr"]
            .contains(&word.text)
        {
            return Ok(false);
        }
        self.words.advance();
        let repeated = match word.text {
            "%prec" => {
                let (id, token) =
                    self.symbol().ok_or_else(|| self.words.expected("a token after `%prec`"))?;
                self.classify(id, Class::Token, token.span)?;
                alternative.precedence.replace((id, token.span)).is_some()
            }
            "%dprec" => {
                std::mem::replace(&mut alternative.dynamic_precedence, self.number()? as u32) > 0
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

    /// The symbols of an alternative. Each action but a final one becomes an empty rule, which
    /// bison calls `@N` if its value is set or used and `$@N` if not.
    fn body(&mut self, parts: &[Part<'s>]) -> Vec<(EntryId, Span)> {
        let is_action = |part: &Part| matches!(part, Part::Action { .. });
        let inner = &parts[..parts.len() - usize::from(parts.last().is_some_and(is_action))];
        let mut used = FxHashSet::default();
        if inner.iter().any(is_action) {
            for part in parts {
                if let Part::Action { code, .. } = part {
                    used.extend(value_references(code.text));
                }
            }
        }
        let symbols = inner.iter().zip(1usize..).map(|(part, position)| match *part {
            Part::Symbol(id, span) => (id, span),
            Part::Action { code, name } => {
                let has_value = value_references(code.text).contains(&"$")
                    || used.contains(position.to_string().as_str())
                    || name.is_some_and(|name| used.contains(name));
                (self.mid_rule(has_value, code), code.span)
            }
        });
        symbols.collect()
    }

    fn mid_rule(&mut self, has_value: bool, code: Word) -> EntryId {
        let (span, on_reduce) = (code.span, self.recovery_actions(code));
        self.mid_rules += 1;
        let name = format!("{}@{}", if has_value { "" } else { "$" }, self.mid_rules);
        let id = self.symbols.add(name.into(), None, span);
        self.symbols[id].definition = Some(span);
        self.rules.push(Alternative { on_reduce, ..Alternative::empty(id, span) });
        id
    }
}

/// What follows the `$` of each `$$`, `$2`, `$<type>2`, `$name` and `$[name]` in an action.
fn value_references(code: &str) -> Vec<&str> {
    let bytes = code.as_bytes();
    let run = |from: usize, keep: fn(u8) -> bool| {
        from + bytes[from..].iter().take_while(|&&byte| keep(byte)).count()
    };
    let (mut references, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        if bytes[at] != b'$' {
            at = c_code::skip_opaque(bytes, at).unwrap_or(at + 1);
            continue;
        }
        at += 1;
        if bytes.get(at) == Some(&b'<') {
            let close = run(at, |byte| byte != b'>');
            at = run(close, |byte| byte == b'>');
        }
        let (start, end) = match bytes.get(at) {
            Some(b'$') => (at, at + 1),
            Some(b'[') => (at + 1, run(at + 1, is_name_byte)),
            _ => (at, run(at, |byte| byte.is_ascii_alphanumeric() || byte == b'_')),
        };
        references.push(&code[start..end]);
        at = end;
    }
    references
}
