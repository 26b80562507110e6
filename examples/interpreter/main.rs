//! An interpreter over a typed tree, which reports all syntax errors and still runs what it understood.

use std::collections::HashMap;

use glrdbg_engine::typed::Arena;
use glrdbg_engine::{Diagnostic, Error, Leaf, Place, Severity};
use script::{Expr, Statement};

mod script {
    include!(concat!(env!("OUT_DIR"), "/script.rs"));
}

const SAMPLE: &str = "let n = 1; while n < 30 { print n; let n = n * 3 } print n";

struct Machine<'a> {
    text: &'a str,
    variables: HashMap<&'a str, i64>,
    output: Vec<String>,
}

impl<'a> Machine<'a> {
    fn run(&mut self, statements: &[&Statement<'a>]) -> Result<(), Diagnostic> {
        for statement in statements {
            match statement {
                Statement::Let { name, value, .. } => {
                    _ = self.variables.insert(name.text(), self.value(value)?)
                }
                Statement::Print { value, .. } => self.output.push(self.value(value)?.to_string()),
                Statement::While { test, body, .. } => {
                    while self.value(test)? != 0 {
                        self.run(body)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn value(&self, expr: &Expr) -> Result<i64, Diagnostic> {
        match *expr {
            Expr::Group { inner, .. } => self.value(inner),
            Expr::Number { digits: token, .. } | Expr::Variable { name: token, .. }
                if token.is_inserted() =>
            {
                Err(self.fault(token, "an operand is missing"))
            }
            Expr::Number { digits, .. } => {
                digits.text().parse().map_err(|_| self.fault(digits, "too large"))
            }
            Expr::Variable { name, .. } => self
                .variables
                .get(name.text())
                .copied()
                .ok_or_else(|| self.fault(name, "no such variable")),
            Expr::Binary { left, operator, right, .. } => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                let result = match operator.text() {
                    "<" => Some(i64::from(left < right)),
                    "+" => left.checked_add(right),
                    "-" => left.checked_sub(right),
                    "*" => left.checked_mul(right),
                    "/" => left.checked_div(right),
                    _ => None,
                };
                result.ok_or_else(|| self.fault(operator, "this has no result"))
            }
        }
    }

    fn fault(&self, token: Leaf, message: &str) -> Diagnostic {
        Diagnostic::new(Severity::Error, message).at(Place::new(self.text, token.range()))
    }
}

/// The syntax errors, what the script prints, and the fault that stopped it.
fn interpret(text: &str) -> Result<Vec<String>, Error> {
    let arena = Arena::new();
    let (program, mistakes) = script::parse_repairing(&arena, text)?;
    let output = mistakes.iter().map(|mistake| mistake.error().to_string()).collect();
    let mut machine = Machine { text, variables: HashMap::new(), output };
    let fault = machine.run(program.statement).err();
    machine.output.extend(fault.map(|fault| fault.to_string()));
    Ok(machine.output)
}

fn main() -> Result<(), Error> {
    let text = std::env::args().nth(1).unwrap_or_else(|| SAMPLE.to_owned());
    println!("{}", interpret(&text)?.join("\n"));
    Ok(())
}

#[test]
fn both_missing_semicolons_are_reported_and_the_script_runs() {
    let output = interpret(SAMPLE).unwrap();
    assert!(output[0].contains("1:50") && output[1].contains("end of input"), "{output:?}");
    assert_eq!(output[2..], ["1", "3", "9", "27", "81"]);
}

#[test]
fn a_very_deep_tree_is_built_and_dropped() {
    let (arena, text) = (Arena::new(), format!("print 1{};", "+1".repeat(200_000)));
    assert_eq!(script::parse(&arena, &text).unwrap().span().text(), text);
}
