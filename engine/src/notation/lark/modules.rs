//! One grammar from a file and its imports. What an import brings along is renamed `module__name`.

use std::convert::Infallible;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::parse::{Import, Statement, is_terminal_name};
use super::{library, parse};
use crate::error::Error;
use crate::grammar::Draft;
use crate::grammar::document::{Element, Item, Name, Rule};
use crate::grammar::ebnf::Expr;
use crate::limits::{Limit, Limits};
use crate::notation::imports::Imports;
use crate::source::{Code, Span};

#[derive(Default)]
pub(super) struct Module {
    pub(super) definitions: IndexMap<String, Rule, FxBuildHasher>,
    pub(super) ignored: Vec<Element>,
    /// How deep each item lies in Lark's own tree of its rule. Lark takes the deepest first.
    pub(super) depths: FxHashMap<Span, usize>,
}

pub(super) struct Loader<'a> {
    pub(super) draft: &'a mut Draft,
    pub(super) imports: &'a Imports,
    pub(super) limits: &'a Limits,
    /// The names of the files that are being read.
    pub(super) open: Vec<String>,
    pub(super) depths: Vec<(Span, usize)>,
}

impl Loader<'_> {
    pub(super) fn load(&mut self, index: u32) -> Result<Module, Error> {
        self.limits.check(Limit::Expansions, self.draft.sources.len(), "the imports")?;
        self.limits.check(Limit::Nesting, self.open.len(), "the imports")?;
        let source = self.draft.sources[index as usize].clone();
        let (mut imports, mut own) = (IndexMap::<Vec<String>, Import>::new(), Vec::new());
        for statement in parse::statements(&source, index, &mut self.depths, self.limits)? {
            match statement {
                Statement::Import(import) => match imports.get_mut(&import.module) {
                    Some(earlier) => earlier.names.extend(import.names),
                    None => _ = imports.insert(import.module.clone(), import),
                },
                other => own.push(other),
            }
        }
        let mut module = Module::default();
        self.open.push(source.name().to_owned());
        imports.values().try_for_each(|import| self.import(import, &mut module))?;
        self.open.pop();
        own.into_iter().try_for_each(|statement| self.apply(statement, &mut module))?;
        Ok(module)
    }

    fn apply(&self, statement: Statement, module: &mut Module) -> Result<(), Error> {
        let (Statement::Define(new) | Statement::Override(new) | Statement::Extend(new)) =
            &statement
        else {
            module.ignored.extend(if let Statement::Ignore(element) = statement {
                Some(element)
            } else {
                None
            });
            return Ok(());
        };
        let (name, span) = (new.name.text.clone(), new.name.span);
        match (statement, module.definitions.get_mut(&name)) {
            (Statement::Define(new), None) => _ = module.definitions.insert(name, new),
            (Statement::Override(new), Some(old)) => *old = new,
            (Statement::Extend(new), Some(old)) => _ = old.branches.splice(0..0, new.branches),
            (_, Some(_)) => {
                return Err(self
                    .fault(
                        span,
                        format!("`{name}` is defined twice"),
                        "join the two with `|`, or write `%override` or `%extend`",
                    )
                    .with_code(Code::RedefinedSymbol));
            }
            (_, None) => {
                return Err(self
                    .fault(
                        span,
                        format!("`{name}` is not defined before this"),
                        "import or define it first",
                    )
                    .with_code(Code::UndefinedSymbol));
            }
        }
        Ok(())
    }

    fn import(&mut self, import: &Import, into: &mut Module) -> Result<(), Error> {
        let definitions = self.definitions(import)?;
        if let Some((Name { text: name, span }, _)) = import
            .names
            .iter()
            .find(|(name, _)| definitions.iter().all(|it| it.name.text != name.text))
        {
            return Err(self
                .fault(
                    *span,
                    format!("`{}` does not define `{name}`", import.module.join(".")),
                    "check the name's spelling and case",
                )
                .with_code(Code::UndefinedSymbol));
        }
        let prefix = import.module.join("__");
        let rename = |name: &str| match import.names.iter().rfind(|(own, _)| own.text == name) {
            Some((_, alias)) => alias.clone(),
            None => name
                .strip_prefix('_')
                .map_or_else(|| format!("{prefix}__{name}"), |rest| format!("_{prefix}__{rest}")),
        };
        for mut definition in definitions {
            for branch in &mut definition.branches {
                branch.elements = branch.elements.iter().map(|it| renamed(it, &rename)).collect();
                if let Some(label) = &mut branch.label {
                    label.text = rename(&label.text);
                }
            }
            for name in definition.parameters.iter_mut().chain([&mut definition.name.text]) {
                *name = rename(name);
            }
            into.definitions.entry(definition.name.text.clone()).or_insert(definition);
        }
        Ok(())
    }

    fn definitions(&mut self, import: &Import) -> Result<Vec<Rule>, Error> {
        let path = import.module.join("/");
        let place = |name: &str| {
            import.names.iter().find(|it| it.0.text == name).map_or(import.span, |it| it.0.span)
        };
        // Of `python`, only the terminals are built in.
        let wants_rule = import.names.iter().any(|it| !is_terminal_name(&it.0.text));
        let is_built_in = !(import.is_relative || wants_rule && path == "python");
        if let Some(definitions) = library::module(&path, place).filter(|_| is_built_in) {
            return Ok(definitions);
        }
        let (file, importer) =
            (format!("{path}.lark"), &self.draft.sources[import.span.source as usize]);
        match self.imports.beside(importer, &file, self.limits)? {
            None => Err(self
                .fault(
                    import.span,
                    format!("cannot find the module `{}`", import.module.join(".")),
                    &self.imports.advice(&file),
                )
                .with_code(Code::Import)),
            Some(source) if self.open.iter().any(|name| name == source.name()) => Err(self
                .fault(
                    import.span,
                    format!("`{file}` imports itself"),
                    "move what both need into a third file",
                )
                .with_code(Code::Import)),
            Some(source) => {
                let index = self.draft.add_source(source);
                Ok(self.load(index)?.definitions.into_values().collect())
            }
        }
    }

    fn fault(&self, span: Span, message: String, help: &str) -> Error {
        Code::Malformed.error(message).at(self.draft.place(span)).with_help(help).into()
    }
}

fn renamed(element: &Element, rename: &dyn Fn(&str) -> String) -> Element {
    element.map_leaves(&mut |item, span| {
        let item = match item {
            Item::Name(name) => Item::Name(rename(name)),
            Item::Call(name, all) => {
                Item::Call(rename(name), all.iter().map(|it| renamed(it, rename)).collect())
            }
            Item::Pattern { source, flags, length: length @ Some(_) } => {
                let Ok(source) = library::with_names(source, |name| {
                    Ok::<_, Infallible>(format!("{{{}}}", rename(name)))
                });
                Item::Pattern { source, flags: flags.clone(), length: *length }
            }
            other => other.clone(),
        };
        Expr::leaf(item, span)
    })
}
