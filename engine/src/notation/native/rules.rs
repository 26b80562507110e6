//! Resolves the names in rules, and makes a non-terminal of each repetition and template instance.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::scan::{Kind, Word};
use super::shape::{self, Heads};
use super::syntax::{Definition, Expression, File, Use};
use super::terminals::Terminals;
use crate::error::Error;
use crate::grammar::ebnf::{Alternative, Expr, Form, Prec, Restriction};
use crate::grammar::{Draft, Mark, NontermId, Symbol, TermId};
use crate::limits::{Limit, LimitError, Limits};
use crate::notation::lower::lower;
use crate::source::{Code, Source, Span};

/// Arguments of this many bytes weigh as much as one instance of a template.
const BYTES_PER_INSTANCE: usize = 256;

/// What a template's parameter stands for.
struct Argument {
    expr: Expr,
    /// As it stands in the name of a node: in brackets, unless it is one symbol.
    text: String,
}

type Scope<'w> = FxHashMap<&'w str, Argument>;

/// A non-terminal that no rule names.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Derived<'w> {
    Loop(Expr),
    /// A separated list, written out.
    List(Expr),
    /// `from - excluded`, or `!excluded`.
    Restriction(Option<Expr>, Expr),
    Instance(&'w str, Vec<Expr>),
}

impl<'w> Derived<'w> {
    /// What the operator or template `word` makes of its `operands`.
    fn of(word: &'w Word<'w>, mut operands: Vec<Expr>, span: Span) -> Self {
        match word.kind {
            Kind::Name => Derived::Instance(&word.text, operands),
            Kind::Separated => {
                let item = operands[0].clone();
                operands.reverse();
                let more = Expr::sequence(operands, span).repeat(0, None, span);
                let list = Expr::sequence(vec![item, more], span);
                Derived::List(if word.text == "++" { list } else { list.repeat(0, Some(1), span) })
            }
            _ => {
                let excluded = operands.swap_remove(operands.len() - 1);
                Derived::Restriction(operands.pop(), excluded)
            }
        }
    }
}

pub(super) struct Rules<'w, 'd> {
    source: &'w Source,
    words: &'w [Word<'w>],
    draft: &'d mut Draft,
    terminals: &'d mut Terminals,
    limits: &'w Limits,
    definitions: IndexMap<&'w str, Vec<&'w Definition<'w>>, FxBuildHasher>,
    nonterminals: FxHashMap<&'w str, NontermId>,
    derived: FxHashMap<Derived<'w>, NontermId>,
    pending: VecDeque<(NontermId, Derived<'w>, Scope<'w>)>,
    used_templates: FxHashSet<&'w str>,
    instances: usize,
    argument_bytes: usize,
}

impl<'w, 'd> Rules<'w, 'd> {
    pub(super) fn new(
        source: &'w Source,
        words: &'w [Word<'w>],
        draft: &'d mut Draft,
        terminals: &'d mut Terminals,
        limits: &'w Limits,
    ) -> Self {
        Rules {
            source,
            words,
            draft,
            terminals,
            limits,
            definitions: IndexMap::default(),
            nonterminals: FxHashMap::default(),
            derived: FxHashMap::default(),
            pending: VecDeque::new(),
            used_templates: FxHashSet::default(),
            instances: 0,
            argument_bytes: 0,
        }
    }

    /// The user's rules come first, in the order written.
    pub(super) fn lower(mut self, file: &'w File<'w>) -> Result<Heads<'w>, Error> {
        file.rules.iter().try_for_each(|definition| self.define(definition))?;
        self.choose_starts(file)?;
        let mut written = Vec::new();
        for index in 0..self.definitions.len() {
            let name = &*self.definitions[index][0].head.text;
            if !self.is_template(name) {
                written.extend(self.alternatives(
                    self.nonterminals[name],
                    name,
                    &Scope::default(),
                )?);
            }
        }
        written.sort_by_key(|alternative| alternative.span.start);
        lower(self.draft, written, self.limits)?;
        let mut heads = Heads::default();
        for &name in self.definitions.keys() {
            heads.by_name.insert(name, self.nonterminals.get(name).copied().into_iter().collect());
        }
        while let Some((head, derived, scope)) = self.pending.pop_front() {
            let (span, is_flat) =
                (self.draft.nonterminals[head].span, matches!(derived, Derived::List(_)));
            let alternatives = match derived {
                Derived::Loop(body) | Derived::List(body) => {
                    heads.lists.push(head);
                    let is_counted = matches!(body.form, Form::Repeat { min: 2.., .. });
                    vec![Alternative {
                        is_flat: is_flat || is_counted,
                        ..Alternative::new(head, body, span)
                    }]
                }
                Derived::Restriction(from, excluded) => {
                    self.draft.restrictions.push(Restriction { head, from, excluded });
                    continue;
                }
                Derived::Instance(name, _) => {
                    heads.by_name.entry(name).or_default().push(head);
                    self.alternatives(head, name, &scope)?
                }
            };
            lower(self.draft, alternatives, self.limits)?;
        }
        self.warn_of_unused_templates();
        Ok(heads)
    }

    fn define(&mut self, definition: &'w Definition<'w>) -> Result<(), Error> {
        let Word { text: name, span, .. } = definition.head;
        if let Some(id) = self.terminals.named(name) {
            let line = self.draft.place(self.draft.terminals[id].span).line();
            let help = format!("line {line} makes it a token; rename one of the two");
            return Err(self
                .fault(*span, format!("`{name}` is both a token and a rule"), help)
                .with_code(Code::RedefinedSymbol));
        }
        let all = self.definitions.entry(name).or_default();
        all.push(definition);
        if all.len() > 1 && all[0].parameters.len() + definition.parameters.len() > 0 {
            let help = "a template has one definition: join the two with `|`, or rename one";
            return Err(self
                .fault(*span, format!("`{name}` is already defined"), help)
                .with_code(Code::RedefinedSymbol));
        }
        if definition.parameters.is_empty() {
            self.nonterminal(definition.head);
        }
        Ok(())
    }

    fn choose_starts(&mut self, file: &'w File<'w>) -> Result<(), Error> {
        let first = file.rules.iter().find(|rule| rule.parameters.is_empty()).map(|rule| rule.head);
        let mut seen = FxHashSet::default();
        let names = file.starts.iter().copied().chain(first.filter(|_| file.starts.is_empty()));
        for name in names.filter(|name| seen.insert(&name.text)) {
            let Some(&start) = self.nonterminals.get(&*name.text) else {
                let message = format!("cannot start from `{}`", name.text);
                return Err(self
                    .fault(name.span, message, "name a rule that has no parameters")
                    .with_code(Code::StartSymbol));
            };
            self.draft.starts.push(start);
        }
        Ok(())
    }

    fn is_template(&self, name: &str) -> bool {
        self.definitions.get(name).is_some_and(|all| !all[0].parameters.is_empty())
    }

    /// One that is never defined has no rules, which `Draft::finish` reports.
    fn nonterminal(&mut self, word: &'w Word<'w>) -> NontermId {
        *self
            .nonterminals
            .entry(&word.text)
            .or_insert_with(|| self.draft.add_nonterminal(&*word.text, word.span))
    }

    /// Those of the rule or template called `name`, as alternatives of `head`.
    fn alternatives(
        &mut self,
        head: NontermId,
        name: &str,
        scope: &Scope<'w>,
    ) -> Result<Vec<Alternative>, Error> {
        let mut alternatives = Vec::new();
        let all = || self.definitions[name].iter().flat_map(|definition| &definition.alternatives);
        let preference = all().find_map(|written| written.preference);
        if let Some(word) =
            preference.filter(|_| all().any(|written| written.dynamic_precedence > 0))
        {
            let message = format!("`{name}` has both `{}` and `%dprec`", word.text);
            return Err(self.fault(
                word.span,
                message,
                "rank its alternatives in one of the two ways",
            ));
        }
        self.draft.nonterminals[head].prefers = preference.is_some();
        for definition in self.definitions[name].clone() {
            for written in &definition.alternatives {
                let precedence = match written.precedence {
                    Prec::Of(word) => Prec::Of(self.ranked_terminal(word, scope)?),
                    Prec::Implied => Prec::Implied,
                    Prec::None => Prec::None,
                };
                alternatives.push(Alternative {
                    span: written.span,
                    precedence,
                    dynamic_precedence: preference
                        .map_or(written.dynamic_precedence, |_| shape::rank(written)),
                    weight: written.weight,
                    label: written.label.map(|label| label.text.to_string()),
                    ..Alternative::new(head, self.resolve(&written.body, scope)?, definition.span)
                });
            }
        }
        Ok(alternatives)
    }

    fn ranked_terminal(&mut self, word: &'w Word<'w>, scope: &Scope) -> Result<TermId, Error> {
        match self.symbol(word, scope)?.form {
            Form::Leaf(Symbol::Term(id)) if self.draft.terminals[id].precedence.is_some() => Ok(id),
            _ => {
                let written = &self.source.text()[word.span.range()];
                let help = format!("`%prec` names a terminal of a line such as `%right {written}`");
                Err(self.fault(word.span, format!("`{written}` has no precedence"), help))
            }
        }
    }

    fn resolve(&mut self, written: &'w Expression, scope: &Scope<'w>) -> Result<Expr, Error> {
        let derived = match &written.form {
            Form::Leaf(Use { word, arguments }) if arguments.is_empty() => {
                return Ok(self.symbol(word, scope)?.within(written.mark));
            }
            Form::Leaf(Use { word, arguments }) => {
                let arguments = arguments.iter().map(|argument| self.resolve(argument, scope));
                Derived::of(word, arguments.collect::<Result<_, _>>()?, written.span)
            }
            _ => match written.map_parts(|part| self.resolve(part, scope))? {
                expr if expr.is_loop() => Derived::Loop(Expr { mark: Mark::default(), ..expr }),
                expr => return Ok(expr),
            },
        };
        let symbol = Symbol::Nonterm(self.derive(derived, written, scope)?);
        Ok(Expr::leaf(symbol, written.span).within(written.mark))
    }

    fn symbol(&mut self, word: &'w Word<'w>, scope: &Scope) -> Result<Expr, Error> {
        let name = &*word.text;
        let symbol = if word.kind != Kind::Name {
            Symbol::Term(self.terminals.mention(self.draft, word)?)
        } else if let Some(argument) = scope.get(name) {
            self.argument_bytes += argument.text.len();
            self.check_expansions()?;
            return Ok(argument.expr.clone());
        } else if let Some(id) = self.terminals.named(name) {
            Symbol::Term(id)
        } else if self.is_template(name) {
            let help = format!("give it its arguments, as in `{name}(…)`");
            return Err(self
                .fault(word.span, format!("`{name}` is a template"), help)
                .with_code(Code::WrongArguments));
        } else if name == "error" && !self.definitions.contains_key(name) {
            Symbol::Term(self.terminals.declare(self.draft, word, None))
        } else {
            Symbol::Nonterm(self.nonterminal(word))
        };
        Ok(Expr::leaf(symbol, word.span))
    }

    /// The non-terminal of a repetition or call. Equal ones share it, under the first spelling.
    fn derive(
        &mut self,
        derived: Derived<'w>,
        expression: &Expression,
        scope: &Scope,
    ) -> Result<NontermId, Error> {
        if let Some(&id) = self.derived.get(&derived) {
            return Ok(id);
        }
        let span = expression.span;
        let inner = match (&derived, &expression.form) {
            (Derived::Instance(name, values), Form::Leaf(Use { arguments, .. })) => {
                self.bind(name, values, arguments, scope, span)?
            }
            _ => Scope::default(),
        };
        let name = match (&derived, self.text(expression, scope)) {
            (Derived::Restriction(Some(_), _), text) => format!("({text})"),
            (_, text) => text,
        };
        if self.definitions.contains_key(name.as_str()) {
            return Err(self
                .fault(span, format!("a rule is also called `{name}`"), "rename that rule")
                .with_code(Code::RedefinedSymbol));
        }
        let id = self.draft.add_nonterminal(name, span);
        self.draft.nonterminals[id].is_anonymous = !matches!(derived, Derived::Instance(..));
        self.derived.insert(derived.clone(), id);
        self.pending.push_back((id, derived, inner));
        Ok(id)
    }

    fn bind(
        &mut self,
        name: &'w str,
        values: &[Expr],
        arguments: &[Expression],
        scope: &Scope,
        span: Span,
    ) -> Result<Scope<'w>, Error> {
        let parameters = &self.definitions[name][0].parameters;
        if parameters.len() != values.len() {
            let message = format!("`{name}` has the wrong number of arguments");
            let names: Vec<&str> = parameters.iter().map(|parameter| &*parameter.text).collect();
            return Err(self
                .fault(span, message, format!("write `{name}({})`", names.join(", ")))
                .with_code(Code::WrongArguments));
        }
        self.used_templates.insert(name);
        self.instances += 1;
        self.check_expansions()?;
        let mut inner = Scope::default();
        for ((parameter, value), argument) in parameters.iter().zip(values).zip(arguments) {
            self.limits.check(Limit::Nesting, value.depth(), "a template's argument")?;
            let text = match argument.form {
                Form::Leaf(_) => self.text(argument, scope),
                _ => format!("({})", self.text(argument, scope)),
            };
            inner.insert(&parameter.text, Argument { expr: value.clone(), text });
        }
        Ok(inner)
    }

    fn check_expansions(&self) -> Result<(), Error> {
        let most = self.limits.get(Limit::Expansions);
        if self.instances.max(self.argument_bytes / BYTES_PER_INSTANCE) as u64 > most {
            let advice = "a template that calls itself with a larger argument never ends";
            return Err(Error::Limit(
                LimitError::new(Limit::Expansions, most, "the templates").with_advice(advice),
            ));
        }
        Ok(())
    }

    /// As written, with arguments for parameters, and one space for any gap.
    fn text(&self, expression: &Expression, scope: &Scope) -> String {
        let mut text = String::new();
        let mut end = None;
        let first = self.words.partition_point(|word| word.span.start < expression.span.start);
        for word in self.words[first..].iter().take_while(|it| it.span.end <= expression.span.end) {
            if end.replace(word.span.end).is_some_and(|end| end < word.span.start) {
                text.push(' ');
            }
            let argument = scope.get(&*word.text).filter(|_| word.kind == Kind::Name);
            text.push_str(argument.map_or(&self.source.text()[word.span.range()], |it| &it.text));
        }
        text
    }

    fn warn_of_unused_templates(&mut self) {
        for (name, all) in &self.definitions {
            if self.is_template(name) && !self.used_templates.contains(name) {
                let warning =
                    Code::UnusedRule.warning(format!("the template `{name}` is never used"));
                self.draft.warnings.push(warning.at(self.draft.place(all[0].head.span)));
            }
        }
    }

    fn fault(&self, span: Span, message: String, help: impl Into<String>) -> Error {
        Code::Malformed.error(message).at(self.draft.place(span)).with_help(help).into()
    }
}
