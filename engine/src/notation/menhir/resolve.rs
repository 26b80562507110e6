//! What the names in a menhir file mean, and what the instances of its rules are called.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scan::{Kind, Word};
use super::syntax::File;
use crate::error::Error;
use crate::grammar::document::{Branch, Element, Item, Name, Rule};
use crate::grammar::ebnf::{Expr, Form, Prec};
use crate::grammar::{Draft, NontermId, Precedence, Symbol, TermId, Terminal};
use crate::limits::{Limit, Limits};
use crate::notation::expand::{Definitions, Derived, LIBRARY, Resolver, Scope, Value};
use crate::notation::foreign::ocaml_code::literal_bytes;
use crate::source::{Code, Diagnostic, Span};

/// A longer name has `…` in place of its arguments.
const LONGEST_NAME: usize = 200;

/// The key of a rule of the library. A file's own name hides that rule, but not within the library.
pub(super) fn library_key(name: &str) -> String {
    format!("%{name}")
}

/// The rules of the library, each after its [key](library_key), and then the file's `own`. As in yacc,
/// a rule may have its alternatives in several places.
pub(super) fn definitions<'d>(
    library: &'d [(String, Rule)],
    own: &'d [Rule],
    draft: &Draft,
) -> Result<Definitions<'d>, Diagnostic> {
    let mut all: Definitions =
        library.iter().map(|(key, rule)| (key.as_str(), vec![rule])).collect();
    for rule in own {
        let Name { text: name, span } = &rule.name;
        let is_alike = |it: &Rule| {
            (it.parameters.len(), it.is_inline) == (rule.parameters.len(), rule.is_inline)
        };
        // As in menhir, a public rule adds to the library's of that name.
        let extends =
            |rules: &&mut Vec<&Rule>| rules.len() > 1 || rule.is_public && is_alike(rules[0]);
        let is_own = all.contains_key(name.as_str());
        let rules =
            match all.get_mut(library_key(name).as_str()).filter(|it| !is_own && extends(it)) {
                Some(extended) => extended,
                None => all.entry(name).or_default(),
            };
        if let Some(earlier) = rules.last().filter(|it| !is_alike(it)) {
            let line = draft.place(earlier.name.span).line();
            let fault =
                Code::RedefinedSymbol.error(format!("`{name}` is defined again in another way"));
            let help = format!("give it the parameters and `%inline` that it has on line {line}");
            return Err(fault.at(draft.place(*span)).with_help(help));
        }
        rules.push(rule);
    }
    Ok(all)
}

pub(super) struct Names<'a> {
    definitions: &'a Definitions<'a>,
    limits: &'a Limits,
    /// By name and by alias.
    tokens: FxHashMap<String, TermId>,
    /// The names that are no tokens, and only mark a level for `%prec`.
    level_marks: FxHashMap<String, TermId>,
    /// Whether the tokens are declared in another file of the grammar.
    tokens_are_elsewhere: bool,
    /// How deeply the arguments of each instance are nested.
    depths: FxHashMap<NontermId, u64>,
    /// The non-terminals that are to be written out where they are used.
    pub(super) inline: FxHashSet<NontermId>,
    /// The names of the rules that were expanded.
    pub(super) reached: FxHashSet<String>,
}

impl<'a> Names<'a> {
    /// Declares the tokens of `file`, and checks the names in all its rules, reached or not.
    pub(super) fn new(
        file: &File,
        definitions: &'a Definitions<'a>,
        draft: &mut Draft,
        limits: &'a Limits,
    ) -> Result<Self, Error> {
        let (tokens, level_marks, depths, inline, reached) = Default::default();
        let tokens_are_elsewhere = file.tokens.is_empty();
        let mut names = Names {
            definitions,
            limits,
            tokens,
            level_marks,
            tokens_are_elsewhere,
            depths,
            inline,
            reached,
        };
        names.declare_tokens(file, draft)?;
        names.declare_levels(file, draft)?;
        for rule in &file.document.rules {
            names.refuse_token(&rule.name.text, rule.name.span, draft)?;
            for branch in &rule.branches {
                names.check(branch, &rule.parameters, draft)?;
            }
        }
        Ok(names)
    }

    /// The index of the definition that `name` means in the file.
    pub(super) fn definition(&self, name: &str) -> Option<usize> {
        self.definitions.get_index_of(&*self.key(name, Span::default()))
    }

    /// The definition that `%start` names.
    pub(super) fn start(&self, name: &str, span: Span, draft: &Draft) -> Result<usize, Diagnostic> {
        let message = match self.definition(name) {
            Some(index) if self.definitions[index][0].parameters.is_empty() => return Ok(index),
            Some(_) => format!("the start symbol `{name}` has parameters"),
            None if !self.tokens.contains_key(name) => {
                return Err(self.undefined(name, span, draft));
            }
            None => format!("the start symbol `{name}` is a token"),
        };
        Err(Code::StartSymbol
            .error(message)
            .at(draft.place(span))
            .with_help("name a rule that has no parameters"))
    }

    fn declare_tokens(&mut self, file: &File, draft: &mut Draft) -> Result<(), Diagnostic> {
        for &(name, alias) in &file.tokens {
            // ocamlyacc lets a token be declared again.
            if alias.is_none() && self.tokens.contains_key(name.text) {
                continue;
            }
            let id = draft.add_terminal(Terminal::named(name.text, name.span));
            draft.terminals[id].alias =
                alias.map(|alias| String::from_utf8_lossy(&literal_bytes(alias.text)).into_owned());
            for word in std::iter::once(name).chain(alias) {
                self.refuse_token(word.text, word.span, draft)?;
                self.tokens.insert(word.text.to_owned(), id);
            }
        }
        Ok(())
    }

    /// Fails if `name`, which is being defined at `span`, is a token's.
    fn refuse_token(&self, name: &str, span: Span, draft: &Draft) -> Result<(), Diagnostic> {
        let Some(&token) = self.tokens.get(name) else { return Ok(()) };
        let fault =
            Code::RedefinedSymbol.error(format!("`{name}` is defined twice")).at(draft.place(span));
        let first = draft.place(draft.terminals[token].span);
        Err(fault.with_help("rename one of the two").with_related(first, "it first stands here"))
    }

    fn declare_levels(&mut self, file: &File, draft: &mut Draft) -> Result<(), Diagnostic> {
        for (&(associativity, ref words), level) in file.levels.iter().zip(1..) {
            for &Word { kind, text, span } in words {
                let id = match self.token(text, span, draft) {
                    Some(id) => id,
                    None if kind == Kind::Alias => return Err(self.undefined(text, span, draft)),
                    None => *(self.level_marks.entry(text.to_owned()))
                        .or_insert_with(|| draft.add_terminal(Terminal::named(text, span))),
                };
                draft.set_precedence(id, Precedence { level, associativity, span })?;
            }
        }
        Ok(())
    }

    fn token(&mut self, name: &str, span: Span, draft: &mut Draft) -> Option<TermId> {
        let is_implied =
            name == "error" || self.tokens_are_elsewhere && name.starts_with(char::is_uppercase);
        if is_implied && !self.tokens.contains_key(name) && self.definition(name).is_none() {
            let id = draft.add_terminal(Terminal::named(name, span));
            self.tokens.insert(name.to_owned(), id);
            draft.error_token = draft.error_token.or((name == "error").then_some(id));
        }
        self.tokens.get(name).copied()
    }

    fn check(
        &mut self,
        branch: &Branch,
        parameters: &[String],
        draft: &mut Draft,
    ) -> Result<(), Error> {
        let is_parameter = |name: &str| parameters.iter().any(|it| it == name);
        if let Prec::Of(level) = &branch.precedence
            && !level.name().is_some_and(is_parameter)
        {
            self.level(level, None, draft)?;
        }
        let mut used = Vec::new();
        for element in &branch.elements {
            element.walk(&mut |element| {
                if let Form::Leaf(Item::Name(name) | Item::Call(name, _)) = &element.form {
                    used.push((name, element.span));
                }
            });
        }
        for (name, span) in used {
            if !is_parameter(name) && self.definition(name).is_none() {
                self.leaf(&Item::Name(name.clone()), span, draft)?;
            }
        }
        Ok(())
    }

    fn undefined(&self, name: &str, span: Span, draft: &Draft) -> Diagnostic {
        let rules = self.definitions.values().map(|rules| rules[0].name.text.as_str());
        let mut known: Vec<&str> = self.tokens.keys().map(String::as_str).chain(rules).collect();
        known.sort_unstable();
        let fault = draft.not_defined(name, span);
        match name.starts_with('"') {
            true => fault.with_help(format!("declare it: `%token NAME {name}`")),
            false => {
                fault.suggesting(name, known, "write a rule for it, or declare it with `%token`")
            }
        }
    }

    /// Notes that `head` is made of `rule`, which is `None` if it is anonymous.
    fn note(&mut self, head: NontermId, rule: Option<&Rule>) {
        self.inline.extend(rule.is_none_or(|it| it.is_inline).then_some(head));
        self.reached.extend(rule.map(|it| it.name.text.clone()));
    }
}

impl Resolver for Names<'_> {
    fn leaf(&mut self, item: &Item, span: Span, draft: &mut Draft) -> Result<Expr, Error> {
        let Item::Name(name) = item else { unreachable!("a menhir rule has only names") };
        // To ocamlyacc, a name with a precedence is a token.
        let token = self.token(name, span, draft).or_else(|| self.level_marks.get(name).copied());
        Ok(Expr::leaf(Symbol::Term(token.ok_or_else(|| self.undefined(name, span, draft))?), span))
    }

    fn key<'n>(&self, name: &'n str, span: Span) -> Cow<'n, str> {
        let is_own = self.definitions.contains_key(name) || self.tokens.contains_key(name);
        if is_own && span.source != LIBRARY { name.into() } else { library_key(name).into() }
    }

    fn level(
        &mut self,
        written: &Element,
        given: Option<TermId>,
        draft: &mut Draft,
    ) -> Result<TermId, Error> {
        let name = written.name().unwrap_or_default();
        let marked = given.or(self.level_marks.get(name).copied());
        marked.or_else(|| self.token(name, written.span, draft)).ok_or_else(|| {
            let fault =
                Code::UndefinedSymbol.error(format!("`{name}` is no token or precedence level"));
            fault
                .at(draft.place(written.span))
                .with_help("name it in `%left`, `%right` or `%nonassoc`")
                .into()
        })
    }

    fn head(&mut self, rule: &Rule, span: Span, draft: &mut Draft) -> NontermId {
        let head = draft.add_nonterminal(&rule.name.text, span);
        self.note(head, Some(rule));
        head
    }

    fn derived(
        &mut self,
        derived: &Derived,
        written: &Element,
        scope: &Scope,
        span: Span,
        draft: &mut Draft,
    ) -> Result<NontermId, Error> {
        let (rule, values) = match derived {
            Derived::Instance(index, values) => (Some(self.definitions[*index][0]), values),
            Derived::Anonymous(_, values) => (None, values),
            _ => unreachable!("menhir has no operators"),
        };
        let depth_of = |value: &Value| match value {
            Value::Expr(Expr { form: Form::Leaf(Symbol::Nonterm(id)), .. }) => {
                self.depths.get(id).copied()
            }
            _ => None,
        };
        let depth = 1 + values.iter().filter_map(depth_of).max().unwrap_or(0);
        if depth > self.limits.get(Limit::Nesting) {
            let fault = Code::WrongArguments.error("the arguments here grow without end");
            let help = "a rule that uses itself must pass on its parameters as they are";
            return Err(fault.at(draft.place(scope.place(written.span))).with_help(help).into());
        }
        let head = draft.add_nonterminal(self.text(written, scope, draft), span);
        self.depths.insert(head, depth);
        self.note(head, rule);
        Ok(head)
    }

    /// `list(expr)`. An anonymous rule is named by its symbols, as in `option(COMMA expr)`.
    fn text(&self, written: &Element, scope: &Scope, draft: &Draft) -> String {
        let joined = |elements: &[Element], between| {
            elements.iter().map(|it| self.text(it, scope, draft)).collect::<Vec<_>>().join(between)
        };
        let within =
            |whole: String, short: String| if whole.len() <= LONGEST_NAME { whole } else { short };
        match &written.form {
            Form::Leaf(Item::Name(name)) => {
                let token = self.tokens.get(name).map(|&id| draft.terminals[id].name.as_str());
                scope.text(name).or(token).unwrap_or(name).to_owned()
            }
            Form::Leaf(Item::Call(name, arguments)) => {
                let name = scope.text(name).unwrap_or(name);
                within(format!("{name}({})", joined(arguments, ",")), format!("{name}(…)"))
            }
            Form::Leaf(Item::Anonymous(branches)) => {
                let branch = |it: &Branch| {
                    if it.elements.is_empty() { "ε".to_owned() } else { joined(&it.elements, " ") }
                };
                within(branches.iter().map(branch).collect::<Vec<_>>().join(" | "), "…".to_owned())
            }
            _ => unreachable!("menhir has no operators"),
        }
    }
}
