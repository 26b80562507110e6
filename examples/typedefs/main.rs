//! C with a scoped table of type names, which leaves one tree where the grammar alone has many.
//!
//! It knows the scopes of blocks and of a function's parameters. What a `for` declares counts until the
//! end of the enclosing block.

use std::collections::HashMap;

use glrdbg_engine::{Error, Expected, Grammar, Hooks, Leaf, Parser, Tree};

const SAMPLE: &str = "typedef int T;
T g(T a);
int f(int b) { T * p; g(b); { int T; T * b; } T * q; return (T) * p; }
int h(int T) { return (T) * T; }
T last;";

/// The bundled C11, with a token for the names of types that only a hook gives.
fn grammar() -> Result<Grammar, Error> {
    let c11 = glrdbg_grammars::find("c11").expect("C11 is bundled").grammar.text;
    let rules = c11.replace("typedef_name  : IDENTIFIER", "typedef_name  : TYPE_NAME");
    format!("%token TYPE_NAME\n{rules}").parse()
}

/// For each declared name, whether it is a type's.
type Scope = HashMap<String, bool>;

struct TypeNames {
    identifier: u32,
    type_name: u32,
    scopes: Vec<Scope>,
    /// The parameters since the last declaration, which belong to the body if one follows.
    parameters: Scope,
    /// The text of the token before.
    last: String,
}

impl Hooks for TypeNames {
    fn classify(&mut self, token: Leaf, expected: &Expected) -> u32 {
        let (text, last) =
            (token.text(), std::mem::replace(&mut self.last, token.text().to_owned()));
        match text {
            "{" => self.scopes.push(if last == ")" {
                std::mem::take(&mut self.parameters)
            } else {
                Scope::new()
            }),
            "}" if self.scopes.len() > 1 => _ = self.scopes.pop(),
            _ => {}
        }
        let is_type = self.scopes.iter().rev().find_map(|scope| scope.get(text)) == Some(&true);
        // After `int`, `.` or `struct`, even a type's name is a plain one.
        let is_meant =
            is_type && token.symbol_id() == self.identifier && expected.contains(self.type_name);
        if is_meant { self.type_name } else { token.symbol_id() }
    }

    fn reduced(&mut self, node: &Tree) {
        match node.root().name() {
            "parameter" => {
                self.parameters.extend(declared_names(node).into_iter().map(|name| (name, false)))
            }
            "declaration" => {
                let specifiers = node.children().next().map_or("", |first| first.root().text());
                let is_type = specifiers.split_whitespace().any(|word| word == "typedef");
                let names = declared_names(node).into_iter().map(|name| (name, is_type));
                self.scopes.last_mut().expect("the file's scope stays").extend(names);
                self.parameters.clear();
            }
            _ => {}
        }
    }
}

fn declared_names(declaration: &Tree) -> Vec<String> {
    let (mut pending, mut names) = (vec![declaration.clone()], Vec::new());
    while let Some(tree) = pending.pop() {
        for child in tree.children() {
            match child.root().name() {
                "IDENTIFIER" => names.push(child.root().text().to_owned()),
                name if name.contains("declarator") && !name.contains("abstract") => {
                    pending.push(child)
                }
                _ => {}
            }
        }
    }
    names
}

fn type_names(grammar: &Grammar) -> TypeNames {
    let id = |name| grammar.symbol_id(name).expect("the grammar has this token");
    let (scopes, parameters, last) = (vec![Scope::new()], Scope::new(), String::new());
    TypeNames { identifier: id("IDENTIFIER"), type_name: id("TYPE_NAME"), scopes, parameters, last }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::env::args().nth(1).map_or(Ok(SAMPLE.to_owned()), std::fs::read_to_string)?;
    let parser = Parser::new(&grammar()?)?;
    let forest = parser.parse_with_hooks(&text, &mut type_names(parser.grammar()))?;
    println!("{}", forest.only_tree()?);
    Ok(())
}

#[test]
fn a_name_is_a_type_just_where_it_is_in_scope() {
    use glrdbg_engine::Visit;

    let parser = Parser::new(&grammar().unwrap()).unwrap();
    let forest = parser.parse_with_hooks(SAMPLE, &mut type_names(parser.grammar())).unwrap();
    let kinds = forest.only_tree().unwrap().walk().filter_map(|visit| match visit {
        Visit::Token(token) if token.text() == "T" => {
            Some(if token.name() == "TYPE_NAME" { 't' } else { 'n' })
        }
        _ => None,
    });
    assert_eq!(kinds.collect::<String>(), "ntttnnttnnnt");
}
