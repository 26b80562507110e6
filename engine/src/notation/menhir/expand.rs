//! Makes one instance of a rule for each list of arguments that a start symbol leads to.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::resolve::{Definition, DefinitionId, Head, Use};
use crate::error::Error;
use crate::grammar::{Draft, TermId};
use crate::ids::index_type;
use crate::limits::{Limit, Limits};
use crate::source::{Code, Span};

/// A longer name has `…` in place of its arguments.
const LONGEST_NAME: usize = 200;

index_type!(InstanceId => Instance);

/// A token, or a rule with its arguments.
#[derive(Debug)]
pub(super) struct Instance {
    pub(super) head: Head,
    pub(super) name: String,
    /// Empty for a token, and for a rule that was only passed as an argument.
    pub(super) bodies: Vec<Body>,
    /// Its definition, or the first use of a rule of the library.
    pub(super) span: Span,
    depth: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Body {
    pub(super) symbols: Vec<InstanceId>,
    pub(super) precedence: Option<(TermId, Span)>,
    pub(super) span: Span,
}

pub(super) struct Expander<'a> {
    draft: &'a Draft,
    definitions: &'a Vec<Definition>,
    limits: &'a Limits,
    /// In the order of `instances`.
    keys: IndexMap<(Head, Vec<InstanceId>), (), FxBuildHasher>,
    pub(super) instances: Vec<Instance>,
    applications: usize,
}

/// The instance whose alternatives are being read.
#[derive(Clone, Copy)]
struct Scope<'a> {
    arguments: &'a [InstanceId],
    /// In the library, the place in the user's file that stands for all its places.
    stand_in: Option<Span>,
}

impl<'a> Expander<'a> {
    pub(super) fn new(
        draft: &'a Draft,
        definitions: &'a Vec<Definition>,
        limits: &'a Limits,
    ) -> Self {
        let (keys, instances) = Default::default();
        Expander { draft, definitions, limits, keys, instances, applications: 0 }
    }

    /// Expands a rule without parameters, and all that it leads to.
    pub(super) fn expand_from(&mut self, start: DefinitionId) -> Result<InstanceId, Error> {
        let root = self.instance(Head::Rule(start), Vec::new(), Span::default())?;
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if let Head::Rule(rule) = self.instances[id].head
                && self.instances[id].bodies.is_empty()
            {
                let bodies = self.bodies(id, &self.definitions[rule])?;
                pending.extend(bodies.iter().flat_map(|body| &body.symbols).rev());
                self.instances[id].bodies = bodies;
            }
        }
        Ok(root)
    }

    fn bodies(&mut self, id: InstanceId, definition: &Definition) -> Result<Vec<Body>, Error> {
        let arguments = self.keys.get_index(id.index()).map_or(vec![], |(key, _)| key.1.clone());
        let stand_in = definition.span.is_none().then_some(self.instances[id].span);
        let scope = Scope { arguments: &arguments, stand_in };
        let mut bodies = Vec::new();
        for alternative in &definition.alternatives {
            let mut symbols = Vec::new();
            for used in &alternative.uses {
                let symbol = self.apply(used, scope)?;
                let given = self.keys.get_index(symbol.index()).map_or(0, |(key, _)| key.1.len());
                self.check_arity(
                    self.instances[symbol].head,
                    given,
                    stand_in.unwrap_or(used.span),
                )?;
                symbols.push(symbol);
            }
            let precedence = match alternative.precedence {
                Some((head, span)) => Some((self.level(head, scope, span)?, span)),
                None => None,
            };
            bodies.push(Body { symbols, precedence, span: stand_in.unwrap_or(alternative.span) });
        }
        Ok(bodies)
    }

    fn level(&self, head: Head, scope: Scope, span: Span) -> Result<TermId, Error> {
        match head {
            Head::Token(id) => Ok(id),
            Head::Parameter(position) => {
                self.level(self.instances[scope.arguments[position]].head, scope, span)
            }
            Head::Rule(_) => {
                Err(self.fault(span, "`%prec` is given a rule".into(), "pass a token"))
            }
        }
    }

    fn apply(&mut self, used: &Use, scope: Scope) -> Result<InstanceId, Error> {
        let span = scope.stand_in.unwrap_or(used.span);
        let head = match used.head {
            Head::Parameter(position) if used.arguments.is_empty() => {
                return Ok(scope.arguments[position]);
            }
            Head::Parameter(position) => {
                let function = &self.instances[scope.arguments[position]];
                if function.depth > 0 {
                    let message = format!("`{}` has its arguments already", function.name);
                    return Err(self
                        .fault(span, message, "pass the rule's name alone")
                        .with_code(Code::WrongArguments));
                }
                function.head
            }
            head => head,
        };
        let arguments = used.arguments.iter().map(|argument| self.apply(argument, scope));
        let arguments: Vec<_> = arguments.collect::<Result<_, _>>()?;
        if !arguments.is_empty() {
            self.check_arity(head, arguments.len(), span)?;
        }
        self.instance(head, arguments, span)
    }

    fn check_arity(&self, head: Head, given: usize, span: Span) -> Result<(), Error> {
        let arity = if let Head::Rule(id) = head { self.definitions[id].arity } else { 0 };
        if arity == given {
            return Ok(());
        }
        let plural = if arity == 1 { "" } else { "s" };
        let message = format!("`{}` takes {arity} argument{plural}", self.name(head, &[]));
        Err(self
            .fault(span, message, &format!("it is given {given} here"))
            .with_code(Code::WrongArguments))
    }

    fn instance(
        &mut self,
        head: Head,
        arguments: Vec<InstanceId>,
        span: Span,
    ) -> Result<InstanceId, Error> {
        let key = (head, arguments);
        if let Some(index) = self.keys.get_index_of(&key) {
            return Ok(InstanceId::new(index));
        }
        let depth = key.1.iter().map(|&id| self.instances[id].depth + 1).max().unwrap_or(0);
        if depth as u64 > self.limits.get(Limit::Nesting) {
            let message = "the arguments here grow without end".into();
            let help = "a rule that uses itself must pass on its parameters as they are";
            return Err(self.fault(span, message, help).with_code(Code::WrongArguments));
        }
        self.applications += usize::from(depth > 0);
        self.limits.check(Limit::Expansions, self.applications, "the parameterised rules")?;
        let names: Vec<&str> = key.1.iter().map(|&id| self.instances[id].name.as_str()).collect();
        let name = self.name(head, &names);
        let defined = if let Head::Rule(id) = head { self.definitions[id].span } else { None };
        let span = defined.unwrap_or(span);
        self.instances.push(Instance { head, name, bodies: Vec::new(), span, depth });
        Ok(InstanceId::new(self.keys.insert_full(key, ()).0))
    }

    /// `list(expr)`. An anonymous rule is named by its symbols, as in `option(COMMA expr)`.
    fn name(&self, head: Head, arguments: &[&str]) -> String {
        let definition = match head {
            Head::Token(id) => return self.draft.terminals[id].name.clone(),
            Head::Parameter(_) => unreachable!("parameters are replaced first"),
            Head::Rule(id) => &self.definitions[id],
        };
        let whole = match &definition.name {
            Some(name) if arguments.is_empty() => return name.clone(),
            Some(name) => format!("{name}({})", arguments.join(",")),
            None => {
                let alternatives = definition.alternatives.iter().map(|alternative| {
                    let names: Vec<_> =
                        alternative.uses.iter().map(|used| self.written(used, arguments)).collect();
                    if names.is_empty() { "ε".to_owned() } else { names.join(" ") }
                });
                alternatives.collect::<Vec<_>>().join(" | ")
            }
        };
        match &definition.name {
            _ if whole.len() <= LONGEST_NAME => whole,
            Some(name) => format!("{name}(…)"),
            None => "…".to_owned(),
        }
    }

    fn written(&self, used: &Use, scope: &[&str]) -> String {
        let arguments: Vec<_> =
            used.arguments.iter().map(|used| self.written(used, scope)).collect();
        let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
        match used.head {
            Head::Parameter(position) if arguments.is_empty() => scope[position].to_owned(),
            Head::Parameter(position) => format!("{}({})", scope[position], arguments.join(",")),
            head => self.name(head, &arguments),
        }
    }

    fn fault(&self, span: Span, message: String, help: &str) -> Error {
        Code::Malformed.error(message).at(self.draft.place(span)).with_help(help).into()
    }
}
