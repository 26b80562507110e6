//! `glrdbg-values WAY [FILE]` does one piece of work, for `compare` to time. `check FILE` compares the results.

mod json;
mod sums;

use std::hint::black_box;

use glrdbg_engine::Visit;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// Enough that reading the file does not count.
const REPEATS: usize = 5;

fn main() -> Fallible<()> {
    let way = std::env::args().nth(1).ok_or("name a way")?;
    let text =
        std::env::args_os().nth(2).map(std::fs::read_to_string).transpose()?.unwrap_or_default();
    match &way[..] {
        "serde" => keep(serde_json::from_str::<serde_json::Value>(&text)?),
        "lalrpop" => keep(json::by_lalrpop(&text)?),
        "evaluate" => keep(json::by_evaluate(&text)?),
        "fold" => keep(json::by_fold(&text)?),
        "parse" | "walk" => {
            let parser = json::layered_parser()?;
            for _ in 0..REPEATS {
                let forest = parser.parse(&text)?;
                if way == "walk" {
                    let weight = |visit| match visit {
                        Visit::Enter(node, _) | Visit::Token(node) => node.tokens().end,
                        Visit::Leave => 1,
                    };
                    black_box(forest.tree().walk().map(weight).sum::<usize>());
                }
                black_box(&forest);
            }
        }
        "sums-lalrpop" => keep(sums::by_lalrpop()?),
        "sums" => keep(sums::by_evaluator()?),
        "check" => {
            let expected: serde_json::Value = serde_json::from_str(&text)?;
            for by in [json::by_lalrpop, json::by_evaluate, json::by_fold] {
                assert!(json::is_close(&by(&text)?, &expected), "a way gives another value");
            }
            assert_eq!(sums::by_evaluator()?, sums::by_lalrpop()?);
        }
        _ => return Err(format!("there is no way `{way}`").into()),
    }
    Ok(())
}

/// No way frees its result.
fn keep<T>(result: T) {
    std::mem::forget(black_box(result));
}
