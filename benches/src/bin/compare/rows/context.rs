//! Lexing in context and error repair, beside the plain parse.

use std::fs::read_to_string;
use std::io::Write;
use std::path::Path;

use super::speed::BASELINE_BYTES;
use crate::plan::Bound::AtMost;
use crate::plan::Figure::{BytesAByte, Memory, Time};
use crate::plan::{Fault, Plan, Program};
use crate::workshop::{Workshop, repository};

const PLAIN: &str = "the plain parse";

pub fn json(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let input = shop.generated("json", BASELINE_BYTES)?;
    let rules = read_to_string(repository().join("grammars/json/json.glr"))?;
    let native = |name, line: &str| -> Result<Program, Fault> {
        Ok(shop.parse("auto", shop.text(name, &(rules.clone() + line))?, &input))
    };
    let lark = shop.text("data.lark", include_str!("../../../inputs/data.lark"))?;
    let lark = |notation| shop.parse("auto", &lark, &input).args(["--notation", notation]);
    let plain = (PLAIN, plan.job(native("plain.glr", "")?));
    for (work, program, most) in [
        ("%contextual STRING", native("one.glr", "%contextual STRING\n")?, 1.3),
        ("%contextual", native("all.glr", "%contextual\n")?, 1.5),
        ("lark-lalr", lark("lark-lalr"), 1.5),
        ("lark-earley", lark("lark-earley"), 3.0),
    ] {
        let ours = plan.job(program);
        plan.pair((&format!("{work}: 20 MB of JSON"), ours), plain, &[(Time, AtMost(most))]);
    }
    Ok(())
}

/// `text` with `mistake` before the first `place` of its second half.
fn spoilt(text: &str, place: &str, mistake: &str) -> Result<String, Fault> {
    let (head, tail) = text.split_at(text.ceil_char_boundary(text.len() / 2));
    let at =
        tail.find(place).ok_or_else(|| Fault::Failed(format!("the input has no {place:?}")))?;
    Ok([head, &tail[..at], mistake, &tail[at..]].concat())
}

/// The repair of `text` with one `mistake`, beside the parse of `input`, which holds that text.
pub(super) fn repair(
    shop: &Workshop,
    (grammar, input): (&str, &Path),
    (place, mistake): (&str, &str),
    work: &str,
    plan: &mut Plan,
) -> Result<(), Fault> {
    let wrong =
        shop.text(&format!("wrong.{grammar}"), &spoilt(&read_to_string(input)?, place, mistake)?)?;
    // A quiet run needs only the verdict, and would repair nothing.
    let ours = plan.job(shop.glrdbg().args(["parse", "--recover", grammar]).arg(wrong).rejecting());
    let plain = plan.job(shop.parse("auto", grammar, input));
    plan.pair((work, ours), (PLAIN, plain), &[(Time, AtMost(1.5)), (Memory, AtMost(1.5))]);
    Ok(())
}

pub fn json_repair(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let input = shop.generated("json", BASELINE_BYTES)?;
    repair(shop, ("json", &input), ("]", ","), "--recover: 20 MB of JSON, with one error", plan)
}

pub fn modern(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    const BYTES: usize = 10_000_000;
    let tour = read_to_string(repository().join("grammars/modern/tour.mod"))?;
    let write = |out: &mut dyn Write| out.write_all(tour.repeat(BYTES / tour.len()).as_bytes());
    let ours = plan.job(shop.parse("auto", "modern", &shop.file("tours.mod", write)?));
    plan.alone(
        ("auto: modern, its tour repeated to 10 MB", ours),
        &[(BytesAByte(BYTES as f64), AtMost(10.0))],
    );
    Ok(())
}
