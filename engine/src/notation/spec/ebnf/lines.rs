//! The style of the Java and C standards: a head alone on its line, and one alternative a line.
//!
//! In print, italics tell a bracket that groups from a terminal. In text, one that touches its content groups.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::error::Error;
use crate::grammar::Dialect;
use crate::grammar::document::{Branch, Element, Item, Name};
use crate::grammar::ebnf::Expr;
use crate::limits::{Limit, Limits};
use crate::notation::heads;
use crate::notation::plain::characters::{is_blank, is_in_name, normalised};
use crate::notation::spec::rules::{self, Spec};
use crate::source::{Code, Source, Span};

/// How a subscript `opt` pastes. The last needs a name or a mark before it.
const OPTIONAL: [&str; 5] = ["<sub>opt</sub>", "ₒₚₜ", "_opt", "-opt", "opt"];

pub(super) fn read(source: &Source, limits: &Limits) -> Result<Spec, Error> {
    let text = source.text();
    let mut all = heads::all(text);
    // `default:` is an alternative, and a head is indented no deeper than the first.
    let indent =
        |start: usize| text[..start].chars().rev().take_while(|&c| c != '\n' && c != '\r').count();
    let margin = all.first().map_or(0, |head| indent(head.start));
    all.retain(|head| {
        head.definer.starts_with(':')
            && !head.name.contains(' ')
            && (!head.label.is_empty() || indent(head.start) <= margin)
    });
    let reader = Reader { source, names: all.iter().map(|head| head.name).collect(), limits };
    let mut spec = Spec { dialect: Some(Dialect::Lines), ..Spec::default() };
    let line_start = |at: usize| text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    if let Some(stray) =
        reader.lines(0..all.first().map_or(text.len(), |head| line_start(head.start))).first()
    {
        return Err(reader.fault(
            stray[0].clone(),
            "this is no rule",
            "a rule starts with a line such as `Statement:`",
        ));
    }
    let ends = all.iter().skip(1).map(|head| line_start(head.start)).chain([text.len()]);
    for (head, end) in all.iter().zip(ends) {
        limits.poll()?;
        let name = head.start..head.start + head.name.len();
        let definer_end = text[name.end..]
            .find(head.definer)
            .map_or(name.end, |at| name.end + at + head.definer.len());
        let mut lines = reader.lines(definer_end.min(end)..end);
        let words: Vec<Range<usize>> = lines.concat();
        let opening: Vec<&str> =
            words.iter().take(2).map(|word| text[word.clone()].trim_matches(['(', ')'])).collect();
        let is_list = opening == ["one", "of"];
        if is_list {
            lines = words[2..].iter().map(|word| vec![word.clone()]).collect();
        }
        let alternative = |words: &Vec<Range<usize>>| {
            if is_list {
                Ok(Branch::of(reader.symbol(words[0].clone())))
            } else {
                reader.alternative(words)
            }
        };
        let alternatives: Vec<Branch> = lines.iter().map(alternative).collect::<Result<_, _>>()?;
        let Some(last) = alternatives.last() else {
            return Err(reader.fault(
                name,
                "this rule has no alternative",
                "write each on a line of its own, below the name",
            ));
        };
        let span = Span::new(0, name.start..last.span.range().end);
        spec.add(Name::new(normalised(head.name), Span::new(0, name)), alternatives, span);
    }
    Ok(spec)
}

struct Reader<'s> {
    source: &'s Source,
    names: FxHashSet<&'s str>,
    limits: &'s Limits,
}

impl Reader<'_> {
    /// The words of each alternative. A line that is indented deeper than the one before goes on from it.
    fn lines(&self, range: Range<usize>) -> Vec<Vec<Range<usize>>> {
        let (mut lines, mut at, mut margin) = (Vec::<Vec<_>>::new(), range.start, usize::MAX);
        for (index, line) in self.source.text()[range].split_inclusive(['\n', '\r']).enumerate() {
            let indent = line.chars().take_while(|&c| is_blank(c)).count();
            let mut words = Vec::new();
            for piece in line.split_inclusive(is_blank) {
                words.extend(
                    Some(at..at + piece.trim_end_matches(is_blank).len())
                        .filter(|word| !word.is_empty()),
                );
                at += piece.len();
            }
            match lines.last_mut() {
                _ if words.is_empty() || line.trim_start().starts_with("// ") => {}
                Some(open) if indent > margin => open.append(&mut words),
                _ => {
                    lines.push(words);
                    margin = if index == 0 { usize::MAX } else { indent };
                }
            }
        }
        lines
    }

    fn alternative(&self, words: &[Range<usize>]) -> Result<Branch, Error> {
        let text = self.source.text();
        let span = Span::new(0, words[0].start..words[words.len() - 1].end);
        if let Some(at) = words
            .array_windows()
            .position(|[a, b]| [&text[a.clone()], &text[b.clone()]] == ["but", "not"])
            .filter(|&at| at > 0)
        {
            let named = words[at + 2..]
                .iter()
                .filter(|word| !["or", "a", "an"].contains(&&text[(*word).clone()]));
            let excluded =
                Expr::choice(named.map(|word| self.symbol(word.clone())).collect(), span);
            return Ok(Branch::of(rules::except(
                self.alternative(&words[..at])?.into_body(),
                excluded,
                span,
            )));
        }
        // The parts of each open group, after the offset of its bracket.
        let (mut parts, mut open) = (Vec::<Element>::new(), Vec::<(usize, Vec<Element>)>::new());
        for mut word in words.iter().cloned() {
            while word.len() > 1
                && text[word.clone()].starts_with(['{', '['])
                && !["[]", "{}", "[["].contains(&&text[word.clone()])
            {
                open.push((word.start, std::mem::take(&mut parts)));
                self.limits.check(Limit::Nesting, open.len(), "a rule")?;
                word.start += 1;
            }
            let mut closers = 0;
            while word.len() > 1 && closers < open.len() && text[word.clone()].ends_with(['}', ']'])
            {
                (closers, word.end) = (closers + 1, word.end - 1);
            }
            match parts
                .pop_if(|_| OPTIONAL.contains(&&text[word.clone()]) && !self.names.contains("opt"))
            {
                Some(before) => {
                    let span = Span { end: word.end as u32, ..before.span };
                    parts.push(before.repeat(0, Some(1), span));
                }
                None => parts.push(self.symbol(word.clone())),
            }
            for (start, outer) in open.drain(open.len() - closers..).rev() {
                let span = Span::new(0, start..word.end + closers);
                let max = text[start..].starts_with('[').then_some(1);
                let group = Expr::sequence(std::mem::replace(&mut parts, outer), span);
                parts.push(group.repeat(0, max, span));
            }
        }
        match open.last() {
            Some(&(start, _)) => Err(self.fault(
                start..start + 1,
                "this bracket is never closed",
                "one that touches its content groups; put a blank after a terminal",
            )),
            None => {
                let mut branch = Branch::default();
                for element in parts {
                    let range = element.span.range();
                    branch.push(element, range.clone(), range);
                }
                Ok(branch.at(span))
            }
        }
    }

    fn symbol(&self, range: Range<usize>) -> Element {
        let (word, span) = (&self.source.text()[range.clone()], Span::new(0, range.clone()));
        let is_stem = |stem: &&str| {
            !stem.is_empty()
                && (self.names.contains(stem)
                    || !stem.ends_with(is_in_name)
                    || !word.ends_with("opt")
                    || word.contains(['_', '-']))
        };
        let stem = OPTIONAL
            .iter()
            .find_map(|suffix| word.strip_suffix(suffix).filter(is_stem))
            .filter(|_| !self.names.contains(word));
        let unquoted = ['"', '\'', '`']
            .iter()
            .find_map(|&quote| word.strip_prefix(quote)?.strip_suffix(quote))
            .filter(|it| !it.is_empty());
        match (stem, unquoted) {
            (Some(stem), _) => self.plain_symbol(stem, span).repeat(0, Some(1), span),
            (_, Some(text)) => rules::literal(text, false, span),
            _ => self.plain_symbol(word, span),
        }
    }

    fn plain_symbol(&self, word: &str, span: Span) -> Element {
        match word {
            "ε" | "[empty]" => Expr::sequence(Vec::new(), span),
            _ if self.names.contains(word)
                || word.len() > 1 && word.starts_with(char::is_alphabetic) =>
            {
                Expr::leaf(Item::Name(normalised(word)), span)
            }
            _ => rules::literal(normalised(word), false, span),
        }
    }

    fn fault(&self, range: Range<usize>, message: &str, help: &str) -> Error {
        Code::Malformed.error(message).at(self.source.place(range)).with_help(help).into()
    }
}
