//! All the way to a program's own values.

use super::speed::BASELINE_BYTES;
use crate::plan::Bound::{AtLeast, Free};
use crate::plan::Figure::{Speed, SpeedOfRest};
use crate::plan::{Fault, Plan};
use crate::workshop::{Workshop, run};

pub fn json(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let input = shop.generated("json", BASELINE_BYTES)?;
    run(&mut shop.values("check")?.arg(&input).command())?;
    let mut job = |way| shop.values(way).map(|program| plan.job(program.arg(&input)));
    let [evaluate, fold, lalrpop, serde] =
        [job("evaluate")?, job("fold")?, job("lalrpop")?, job("serde")?];
    let evaluate = ("Parser::evaluate: 20 MB of JSON to a Value", evaluate);
    plan.pair(evaluate, ("LALRPOP + logos, with actions", lalrpop), &[(Speed, AtLeast(1.35))]);
    plan.pair(evaluate, ("serde_json", serde), &[(Speed, Free)]);
    plan.pair(("Tree::fold: the same", fold), ("serde_json", serde), &[(Speed, AtLeast(0.667))]);
    Ok(())
}

pub fn walk(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let (grammar, input) = (shop.shared("json.y")?, shop.generated("json", BASELINE_BYTES)?);
    let [walk, parse] =
        [shop.values("walk")?, shop.values("parse")?].map(|it| plan.job(it.arg(&input)));
    let walk = ("Parser::parse and Tree::walk: 20 MB of JSON, five times", walk);
    plan.pair(walk, ("Parser::parse alone", parse), &[(SpeedOfRest, AtLeast(0.667))]);
    let trees =
        plan.job(shop.glrdbg().args(["trees", "--format", "sexp"]).arg(&grammar).arg(&input));
    let quiet = plan.job(shop.parse("auto", &grammar, &input));
    plan.pair(
        ("trees --format sexp: json.y, 20 MB", trees),
        ("parse --quiet", quiet),
        &[(Speed, AtLeast(0.333))],
    );
    Ok(())
}

pub fn small(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let [ours, theirs] =
        [shop.values("sums")?, shop.values("sums-lalrpop")?].map(|it| plan.job(it));
    let ours = ("Evaluator: a million sums of 30 bytes", ours);
    plan.pair(ours, ("LALRPOP + logos, with actions", theirs), &[(Speed, AtLeast(1.2))]);
    Ok(())
}
