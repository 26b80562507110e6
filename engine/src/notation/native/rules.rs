//! What the names in native rules mean. A repetition or an instance is called as it is written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scan::{Kind, Word};
use super::shape::Heads;
use super::syntax::File;
use super::terminals::Terminals;
use crate::error::Error;
use crate::grammar::document::{Element, Item, Name, Rule};
use crate::grammar::ebnf::{Expr, Form};
use crate::grammar::{Draft, NontermId, Symbol, TermId};
use crate::limits::Limits;
use crate::notation::expand::{self, Definitions, Derived, Expander, Resolver, Scope};
use crate::source::{Code, Diagnostic, Span};

/// Adds the alternatives of all the rules of `file`, which was read from `words`.
pub(super) fn expand(
    file: &File,
    words: &[Word],
    terminals: &mut Terminals,
    draft: &mut Draft,
    limits: &Limits,
) -> Result<Heads, Error> {
    let definitions = expand::definitions(&file.document.rules);
    for rules in definitions.values() {
        check_definition(rules, terminals, draft)?;
    }
    let mut names = Names {
        definitions: &definitions,
        words,
        terminals,
        heads: Heads::default(),
        undefined: FxHashMap::default(),
    };
    Expander::new(&definitions, &mut names, draft, limits).all()?;
    let mut heads = names.heads;
    let mut seen = FxHashSet::default();
    for word in file.starts.iter().filter(|word| seen.insert(&word.text)) {
        if definitions.get(&*word.text).is_none_or(|rules| !rules[0].parameters.is_empty()) {
            let fault = Code::StartSymbol.error(format!("cannot start from `{}`", word.text));
            return Err(fault
                .at(draft.place(word.span))
                .with_help("name a rule that has no parameters")
                .into());
        }
        draft.starts.extend(&heads.by_name[&*word.text]);
    }
    for Name { text, span } in definitions.values().map(|rules| &rules[0].name) {
        if heads.by_name.entry(text.clone()).or_default().is_empty() {
            let warning = Code::UnusedRule.warning(format!("the template `{text}` is never used"));
            draft.warnings.push(warning.at(draft.place(*span)));
        }
    }
    Ok(heads)
}

/// `rules` have one name.
fn check_definition(
    rules: &[&Rule],
    terminals: &Terminals,
    draft: &Draft,
) -> Result<(), Diagnostic> {
    let name = &rules[0].name.text;
    let fault = |rule: &Rule, message: String| {
        Code::RedefinedSymbol.error(message).at(draft.place(rule.name.span))
    };
    if let Some(id) = terminals.named(name) {
        let line = draft.place(draft.terminals[id].span).line();
        let help = format!("line {line} makes it a token; rename one of the two");
        return Err(fault(rules[0], format!("`{name}` is both a token and a rule")).with_help(help));
    }
    let help = "a template has one definition: join the two with `|`, or rename one";
    match rules[1..].iter().find(|rule| rules[0].parameters.len() + rule.parameters.len() > 0) {
        Some(again) => Err(fault(again, format!("`{name}` is already defined")).with_help(help)),
        None => Ok(()),
    }
}

struct Names<'a> {
    definitions: &'a Definitions<'a>,
    words: &'a [Word<'a>],
    terminals: &'a mut Terminals,
    heads: Heads,
    /// These have no rules, which `Draft::finish` reports.
    undefined: FxHashMap<String, NontermId>,
}

impl Names<'_> {
    /// The words at `span`, with arguments for parameters, and one space for any gap.
    fn spelled(&self, span: Span, scope: &Scope, draft: &Draft) -> String {
        let (mut text, mut end) = (String::new(), None);
        let first = self.words.partition_point(|word| word.span.start < span.start);
        for word in self.words[first..].iter().take_while(|word| word.span.end <= span.end) {
            if end.replace(word.span.end).is_some_and(|end| end < word.span.start) {
                text.push(' ');
            }
            let argument = scope.text(&word.text).filter(|_| word.kind == Kind::Name);
            text.push_str(argument.unwrap_or(&draft.sources[0].text()[word.span.range()]));
        }
        text
    }
}

impl Resolver for Names<'_> {
    fn leaf(&mut self, item: &Item, span: Span, draft: &mut Draft) -> Result<Expr, Error> {
        let symbol = match item {
            Item::Name(name) if name != "error" && self.terminals.named(name).is_none() => {
                let known = self.undefined.entry(name.clone());
                Symbol::Nonterm(*known.or_insert_with(|| draft.add_nonterminal(name, span)))
            }
            _ => Symbol::Term(self.terminals.mention(draft, &Word::of(item, span))?),
        };
        Ok(Expr::leaf(symbol, span))
    }

    fn level(
        &mut self,
        written: &Element,
        given: Option<TermId>,
        draft: &mut Draft,
    ) -> Result<TermId, Error> {
        let token = match &written.form {
            Form::Leaf(Item::Name(name)) => given.or_else(|| self.terminals.named(name)),
            Form::Leaf(item) => Some(self.terminals.mention(draft, &Word::of(item, written.span))?),
            _ => None,
        };
        token.filter(|&id| draft.terminals[id].precedence.is_some()).ok_or_else(|| {
            let word = &draft.sources[0].text()[written.span.range()];
            let help = format!("`%prec` names a terminal of a line such as `%right {word}`");
            let fault = Code::Malformed.error(format!("`{word}` has no precedence"));
            fault.at(draft.place(written.span)).with_help(help).into()
        })
    }

    fn head(&mut self, rule: &Rule, span: Span, draft: &mut Draft) -> NontermId {
        let head = draft.add_nonterminal(&rule.name.text, span);
        self.heads.by_name.insert(rule.name.text.clone(), vec![head]);
        head
    }

    fn derived(
        &mut self,
        derived: &Derived,
        written: &Element,
        scope: &Scope,
        _: Span,
        draft: &mut Draft,
    ) -> Result<NontermId, Error> {
        let name = match (derived, self.spelled(written.span, scope, draft)) {
            (Derived::Restriction(Some(_), _), text) => format!("({text})"),
            (_, text) => text,
        };
        if self.definitions.contains_key(name.as_str()) {
            let fault = Code::RedefinedSymbol.error(format!("a rule is also called `{name}`"));
            return Err(fault.at(draft.place(written.span)).with_help("rename that rule").into());
        }
        let head = draft.add_nonterminal(name, written.span);
        match *derived {
            Derived::Instance(index, _) => {
                let template = self.definitions[index][0].name.text.clone();
                self.heads.by_name.entry(template).or_default().push(head);
            }
            Derived::Loop(_) | Derived::List(_) => self.heads.lists.push(head),
            _ => {}
        }
        Ok(head)
    }

    /// In brackets, unless it is one symbol.
    fn text(&self, written: &Element, scope: &Scope, draft: &Draft) -> String {
        match (&written.form, self.spelled(written.span, scope, draft)) {
            (Form::Leaf(_), text) => text,
            (_, text) => format!("({text})"),
        }
    }

    fn names_loops(&self) -> bool {
        true
    }
}
