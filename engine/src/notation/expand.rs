//! Resolves the names of a document's rules and expands its templates, for every notation.
//!
//! Each rule that is asked for or used becomes a non-terminal, and so does each list of arguments that
//! a template is given. Their alternatives go to the draft, ready to be [lowered](super::lower). What
//! tools do differently, such as which token a word means and what an instance is called, is asked of
//! the reader's [`Resolver`]. The work is linear in the alternatives that come of it.
#![cfg_attr(
    not(all(feature = "ebnf", feature = "lark", feature = "menhir")),
    allow(dead_code, reason = "each reader uses a part")
)]

use std::borrow::Cow;
use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::error::Error;
use crate::grammar::document::{Branch, Element, Item, Rule};
use crate::grammar::ebnf::{Alternative, Expr, Form, Prec, Restriction};
use crate::grammar::{Draft, Mark, NontermId, Symbol, TermId};
use crate::limits::{Limit, LimitError, Limits};
use crate::source::{Code, Diagnostic, Span};

/// The source of a notation's own library. Its rules have the place of their first use.
pub(super) const LIBRARY: u32 = u32::MAX;

/// Arguments of this many bytes weigh as much as one instance of a template.
const BYTES_PER_INSTANCE: usize = 256;

/// The rules of each non-terminal or template, by the [key](Resolver::key) of its name.
pub(super) type Definitions<'d> = IndexMap<&'d str, Vec<&'d Rule>, FxBuildHasher>;

pub(super) fn definitions<'d>(rules: impl IntoIterator<Item = &'d Rule>) -> Definitions<'d> {
    let mut all = Definitions::default();
    for rule in rules {
        all.entry(&rule.name.text).or_default().push(rule);
    }
    all
}

/// What a notation's tool makes of names. Only [`leaf`](Self::leaf) has no default.
pub(super) trait Resolver {
    /// What `item` matches, if it is no rule and no parameter.
    fn leaf(&mut self, item: &Item, span: Span, draft: &mut Draft) -> Result<Expr, Error>;

    /// What the rule is filed under, if `name` at `span` means one.
    fn key<'n>(&self, name: &'n str, _span: Span) -> Cow<'n, str> {
        name.into()
    }

    /// The terminal whose precedence `%prec written` gives. It is `given` if that is a parameter.
    fn level(
        &mut self,
        written: &Element,
        _given: Option<TermId>,
        draft: &mut Draft,
    ) -> Result<TermId, Error> {
        Err(Code::Unsupported
            .error("this notation has no `%prec`")
            .at(draft.place(written.span))
            .into())
    }

    /// The non-terminal of a rule without parameters. `span` is its place.
    fn head(&mut self, rule: &Rule, span: Span, draft: &mut Draft) -> NontermId {
        draft.add_nonterminal(&rule.name.text, span)
    }

    /// The non-terminal of `derived`, which is first `written` so. `span` is its place.
    fn derived(
        &mut self,
        _derived: &Derived,
        written: &Element,
        scope: &Scope,
        span: Span,
        draft: &mut Draft,
    ) -> Result<NontermId, Error> {
        Ok(draft.add_nonterminal(self.text(written, scope, draft), span))
    }

    /// How `written` stands in the name of an instance that has it as an argument.
    fn text(&self, _written: &Element, _scope: &Scope, _draft: &Draft) -> String {
        String::new()
    }

    /// Whether a loop is a node of its own in trees.
    fn names_loops(&self) -> bool {
        false
    }
}

/// A non-terminal that no rule names.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Derived {
    Loop(Expr),
    /// A separated list, written out.
    List(Expr),
    /// `from - excluded`, or `!excluded`.
    Restriction(Option<Expr>, Expr),
    /// A template, by its index among the [`Definitions`].
    Instance(usize, Vec<Value>),
    /// A rule with no name, by its place. It takes only the parameters that it uses, so that its
    /// instances are few.
    Anonymous(Span, Vec<Value>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Expr(Expr),
    /// A template that has no arguments yet, by its index among the [`Definitions`].
    Template(usize),
}

#[derive(Clone)]
struct Argument {
    value: Value,
    text: String,
}

/// What the parameters stand for in the non-terminal that is being expanded.
#[derive(Default)]
pub(super) struct Scope {
    arguments: FxHashMap<String, Argument>,
    /// The non-terminal's place.
    span: Span,
    /// Its rule hides no token, not even a literal that it passes to a template.
    keeps_tokens: bool,
}

impl Scope {
    /// The [text](Resolver::text) of the argument, if `name` is a parameter.
    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.arguments.get(name).map(|argument| argument.text.as_str())
    }

    /// `span`, or for one in the library, the place that stands for it.
    pub(super) fn place(&self, span: Span) -> Span {
        if span.source == LIBRARY { self.span } else { span }
    }
}

enum Pending<'d> {
    Rule(&'d Rule, Scope),
    Anonymous(&'d [Branch], Scope),
    Ready(Box<Alternative>),
}

pub(super) struct Expander<'d, 'r> {
    definitions: &'r Definitions<'d>,
    resolver: &'r mut dyn Resolver,
    draft: &'r mut Draft,
    limits: &'r Limits,
    /// The non-terminal of each definition without parameters, once it has one.
    heads: Vec<Option<NontermId>>,
    derived: FxHashMap<Derived, NontermId>,
    pending: VecDeque<(NontermId, Pending<'d>)>,
    instances: usize,
    argument_bytes: usize,
}

impl<'d, 'r> Expander<'d, 'r> {
    pub(super) fn new(
        definitions: &'r Definitions<'d>,
        resolver: &'r mut dyn Resolver,
        draft: &'r mut Draft,
        limits: &'r Limits,
    ) -> Self {
        Expander {
            heads: vec![None; definitions.len()],
            derived: FxHashMap::default(),
            pending: VecDeque::new(),
            instances: 0,
            argument_bytes: 0,
            definitions,
            resolver,
            draft,
            limits,
        }
    }

    /// Expands every rule without parameters, in the order written, and what they lead to.
    pub(super) fn all(mut self) -> Result<(), Error> {
        for index in 0..self.definitions.len() {
            if self.definitions[index][0].parameters.is_empty() {
                self.head(index, Span::default());
            }
        }
        self.pending.make_contiguous().sort_by_key(|(_, pending)| match pending {
            Pending::Rule(rule, _) => (rule.span.source, rule.span.start),
            _ => unreachable!("nothing is expanded yet"),
        });
        self.run()
    }

    /// Expands the definitions with these indexes, and what they lead to. Gives their non-terminals.
    pub(super) fn from(
        mut self,
        roots: impl IntoIterator<Item = usize>,
    ) -> Result<Vec<NontermId>, Error> {
        let heads = roots.into_iter().map(|root| self.head(root, Span::default())).collect();
        self.run().map(|()| heads)
    }

    fn run(&mut self) -> Result<(), Error> {
        while let Some((head, pending)) = self.pending.pop_front() {
            match pending {
                Pending::Rule(rule, scope) => self.branches(head, &rule.branches, &scope)?,
                Pending::Anonymous(branches, scope) => self.branches(head, branches, &scope)?,
                Pending::Ready(alternative) => self.draft.alternatives.push(*alternative),
            }
            self.limits.check(Limit::Rules, self.draft.alternatives.len(), "the grammar")?;
        }
        Ok(())
    }

    fn head(&mut self, index: usize, used_at: Span) -> NontermId {
        if let Some(known) = self.heads[index] {
            return known;
        }
        let span = self.defined_at(index).unwrap_or(used_at);
        let head = self.resolver.head(self.definitions[index][0], span, self.draft);
        self.heads[index] = Some(head);
        self.schedule(head, index, &[], span);
        head
    }

    /// Where the user first defines it.
    fn defined_at(&self, index: usize) -> Option<Span> {
        self.definitions[index].iter().map(|rule| rule.name.span).find(|it| it.source != LIBRARY)
    }

    fn schedule(&mut self, head: NontermId, index: usize, arguments: &[Argument], span: Span) {
        let rules = &self.definitions[index];
        let nonterminal = &mut self.draft.nonterminals[head];
        nonterminal.shown = rules[0].shown;
        nonterminal.priority = rules[0].priority;
        nonterminal.prefers = rules[0].prefers;
        // Each part of a rule has its own names for the parameters.
        for &rule in rules {
            let arguments = rule.parameters.iter().cloned().zip(arguments.to_vec()).collect();
            self.pending.push_back((
                head,
                Pending::Rule(rule, Scope { arguments, span, keeps_tokens: rule.keeps_tokens }),
            ));
        }
    }

    fn branches(
        &mut self,
        head: NontermId,
        branches: &'d [Branch],
        scope: &Scope,
    ) -> Result<(), Error> {
        for branch in branches {
            let precedence = match &branch.precedence {
                Prec::Of(written) => Prec::Of(self.level(written, scope)?),
                Prec::Implied => Prec::Implied,
                Prec::None => Prec::None,
            };
            let span = scope.place(branch.span);
            let mut body = Expr::sequence(self.each(&branch.elements, scope, Self::expr)?, span);
            if scope.keeps_tokens {
                body = body.map_leaves(&mut |&symbol, span| Expr::leaf(symbol, span));
            }
            self.draft.alternatives.push(Alternative {
                span,
                precedence,
                dynamic_precedence: branch.dynamic_precedence,
                weight: branch.weight,
                label: branch.label.as_ref().map(|label| label.text.clone()),
                on_reduce: branch.on_reduce,
                ..Alternative::new(head, body)
            });
        }
        Ok(())
    }

    fn level(&mut self, written: &Element, scope: &Scope) -> Result<TermId, Error> {
        let given =
            match written.name().and_then(|name| scope.arguments.get(name)).map(|it| &it.value) {
                Some(Value::Expr(Expr { form: Form::Leaf(Symbol::Term(token)), .. })) => {
                    Some(*token)
                }
                Some(_) => {
                    let fault =
                        Code::Malformed.error("`%prec` is given a rule").with_help("pass a token");
                    return Err(fault.at(self.draft.place(written.span)).into());
                }
                None => None,
            };
        self.resolver.level(written, given, self.draft)
    }

    fn each<T>(
        &mut self,
        elements: &'d [Element],
        scope: &Scope,
        one: fn(&mut Self, &'d Element, &Scope) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut all = Vec::with_capacity(elements.len());
        for element in elements {
            all.push(one(self, element, scope)?);
        }
        Ok(all)
    }

    fn expr(&mut self, written: &'d Element, scope: &Scope) -> Result<Expr, Error> {
        match self.value(written, scope)? {
            Value::Expr(expr) => Ok(expr),
            Value::Template(index) => {
                Err(self.wrong_count(index, 0, scope.place(written.span)).into())
            }
        }
    }

    fn value(&mut self, written: &'d Element, scope: &Scope) -> Result<Value, Error> {
        if let Form::Leaf(item) = &written.form {
            return self.item(item, written, scope);
        }
        let expr = written.map_parts(|part| self.expr(part, scope))?;
        if expr.is_loop() && self.resolver.names_loops() {
            return self.use_of(
                Derived::Loop(Expr { mark: Mark::default(), ..expr }),
                written,
                scope,
            );
        }
        Ok(Value::Expr(expr))
    }

    fn item(
        &mut self,
        item: &'d Item,
        written: &'d Element,
        scope: &Scope,
    ) -> Result<Value, Error> {
        let span = scope.place(written.span);
        let derived = match item {
            Item::Call(name, arguments) => {
                let index = self.template(name, written.span, arguments.len(), scope)?;
                Derived::Instance(index, self.each(arguments, scope, Self::value)?)
            }
            Item::Anonymous(_) => {
                let used = scope.arguments.iter().filter(|(name, _)| written.mentions(name));
                Derived::Anonymous(written.span, used.map(|(_, it)| it.value.clone()).collect())
            }
            Item::NotBefore(excluded) => Derived::Restriction(None, self.expr(excluded, scope)?),
            Item::Except(sides) => Derived::Restriction(
                Some(self.expr(&sides[0], scope)?),
                self.expr(&sides[1], scope)?,
            ),
            Item::Separated { operands, may_be_empty } => {
                let (item, separator) = (self.expr(&operands[0], scope)?, &operands[1]);
                Derived::List(separated(item, self.expr(separator, scope)?, *may_be_empty, span))
            }
            Item::Lazy(inner) => return self.value(inner, scope),
            _ => return self.symbol(item, written, scope),
        };
        self.use_of(derived, written, scope)
    }

    /// What a name, a literal or another item that holds no further one means.
    fn symbol(&mut self, item: &Item, written: &Element, scope: &Scope) -> Result<Value, Error> {
        let named = written.name().map(|name| self.named(name, written.span, scope));
        let expr = match named.transpose()?.flatten() {
            Some(Value::Expr(expr)) => expr,
            Some(template) => return Ok(template),
            None => {
                let leaf = self.resolver.leaf(item, scope.place(written.span), self.draft)?;
                if scope.keeps_tokens && written.name().is_none() {
                    Expr { mark: Mark::default(), ..leaf }
                } else {
                    leaf
                }
            }
        };
        Ok(Value::Expr(expr.within(written.mark)))
    }

    /// The non-terminal of `derived`, in the place of `written`.
    fn use_of(
        &mut self,
        derived: Derived,
        written: &'d Element,
        scope: &Scope,
    ) -> Result<Value, Error> {
        let symbol = Symbol::Nonterm(self.derive(derived, written, scope)?);
        Ok(Value::Expr(Expr::leaf(symbol, scope.place(written.span)).within(written.mark)))
    }

    /// What `name` means, if it is a parameter or a rule.
    fn named(&mut self, name: &str, span: Span, scope: &Scope) -> Result<Option<Value>, Error> {
        if let Some(argument) = scope.arguments.get(name) {
            self.argument_bytes += argument.text.len();
            self.check_expansions()?;
            return Ok(Some(argument.value.clone()));
        }
        let found = self.definitions.get_full(&*self.resolver.key(name, span));
        Ok(found.map(|(index, _, rules)| match rules[0].parameters.len() {
            0 => {
                let span = scope.place(span);
                Value::Expr(Expr::leaf(Symbol::Nonterm(self.head(index, span)), span))
            }
            _ => Value::Template(index),
        }))
    }

    /// The template that `name` means, which must take as many arguments as are `given`.
    fn template(
        &mut self,
        name: &str,
        span: Span,
        given: usize,
        scope: &Scope,
    ) -> Result<usize, Error> {
        let place = scope.place(span);
        match self.named(name, span, scope)? {
            Some(Value::Template(index))
                if self.definitions[index][0].parameters.len() == given =>
            {
                return Ok(index);
            }
            Some(Value::Template(index)) => {
                return Err(self.wrong_count(index, given, place).into());
            }
            Some(Value::Expr(_)) => {}
            None => _ = self.resolver.leaf(&Item::Name(name.to_owned()), place, self.draft)?,
        }
        let fault = Code::WrongArguments.error(format!(
            "`{}` takes 0 arguments",
            scope.text(name).filter(|it| !it.is_empty()).unwrap_or(name)
        ));
        Err(fault.at(self.draft.place(place)).with_help(format!("it is given {given} here")).into())
    }

    fn wrong_count(&self, index: usize, given: usize, span: Span) -> Diagnostic {
        let Rule { name, parameters, .. } = self.definitions[index][0];
        let plural = if parameters.len() == 1 { "" } else { "s" };
        let message = format!("`{}` takes {} argument{plural}", name.text, parameters.len());
        let help = format!("it is given {given} here, for `{}`", parameters.join("`, `"));
        Code::WrongArguments.error(message).at(self.draft.place(span)).with_help(help)
    }

    /// The non-terminal of `derived`. Equal ones share it, under the first spelling.
    fn derive(
        &mut self,
        derived: Derived,
        written: &'d Element,
        scope: &Scope,
    ) -> Result<NontermId, Error> {
        if let Some(&known) = self.derived.get(&derived) {
            return Ok(known);
        }
        let (first_new, span) = (self.draft.nonterminals.len(), scope.place(written.span));
        let defined =
            if let Derived::Instance(index, _) = derived { self.defined_at(index) } else { None };
        let head =
            self.resolver.derived(&derived, written, scope, defined.unwrap_or(span), self.draft)?;
        self.derived.insert(derived.clone(), head);
        if head.index() < first_new {
            return Ok(head);
        }
        match (derived, &written.form) {
            (Derived::Instance(index, values), Form::Leaf(Item::Call(_, arguments))) => {
                self.instances += 1;
                self.check_expansions()?;
                let mut given = Vec::new();
                for (value, argument) in values.into_iter().zip(arguments) {
                    if let Value::Expr(expr) = &value {
                        self.limits.check(Limit::Nesting, expr.depth(), "a template's argument")?;
                    }
                    let text = self.resolver.text(argument, scope, self.draft);
                    given.push(Argument { value, text });
                }
                self.schedule(head, index, &given, span);
            }
            (_, Form::Leaf(Item::Anonymous(branches))) => {
                let inner = Scope { arguments: scope.arguments.clone(), span, ..*scope };
                self.pending.push_back((head, Pending::Anonymous(branches, inner)));
            }
            (Derived::Restriction(from, excluded), _) => {
                self.draft.nonterminals[head].is_anonymous = true;
                self.draft.restrictions.push(Restriction { head, from, excluded });
            }
            (ref kind @ (Derived::Loop(ref body) | Derived::List(ref body)), _) => {
                self.draft.nonterminals[head].is_anonymous = true;
                let is_flat = matches!(kind, Derived::List(_))
                    || matches!(body.form, Form::Repeat { min: 2.., .. });
                let alternative = Alternative { is_flat, ..Alternative::new(head, body.clone()) };
                self.pending.push_back((head, Pending::Ready(alternative.into())));
            }
            _ => unreachable!("an instance is written as a call, and an anonymous rule as one"),
        }
        Ok(head)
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
}

fn separated(item: Expr, separator: Expr, may_be_empty: bool, span: Span) -> Expr {
    let more = Expr::sequence(vec![separator, item.clone()], span);
    let list = Expr::sequence(vec![item, more.repeat(0, None, span)], span);
    if may_be_empty { list.repeat(0, Some(1), span) } else { list }
}
