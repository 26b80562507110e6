//! Inputs whose forests are cubic.

use std::path::{Path, PathBuf};

use glrdbg_benches::inputs::run_of;

use crate::plan::Bound::{AtLeast, AtMost};
use crate::plan::Figure::{BytesANode, Growth, Speed};
use crate::plan::{Curve, Fault, Job, Plan};
use crate::workshop::Workshop;

/// The peers, with how many times their speed glrdbg must have.
const PEERS: [(&str, f64); 2] = [("gearley", 6.0), ("Marpa::R2", 15.0)];

/// A plain grammar that the peers can read too, and its sentences.
struct Family {
    name: &'static str,
    grammar: &'static str,
    /// What a sentence starts with, and what it goes on with.
    pieces: [&'static str; 2],
}

const SUMS: Family = Family { name: "sums", grammar: "E -> E + E | n", pieces: ["n", " + n"] };
const TRIPLES: Family =
    Family { name: "triples", grammar: "S -> S S S | S S | b", pieces: ["b", " b"] };

impl Family {
    /// The grammar, and the sentence of this many pieces.
    fn files(&self, size: usize, shop: &Workshop) -> Result<(PathBuf, PathBuf), Fault> {
        let Family { name, grammar, pieces: [first, further] } = *self;
        let input = shop.file(&format!("{name}-{size}.txt"), |out| {
            run_of([first, further, "\n"], size - 1, out)
        })?;
        Ok((shop.text(&format!("{name}.cfg"), grammar)?, input))
    }
}

pub fn sums(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    race(&SUMS, (400, "operands"), shop, plan)
}

pub fn triples(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    race(&TRIPLES, (200, "tokens"), shop, plan)
}

fn race(
    family: &Family,
    (size, unit): (usize, &str),
    shop: &Workshop,
    plan: &mut Plan,
) -> Result<(), Fault> {
    let (grammar, input) = family.files(size, shop)?;
    let peers = peers(&grammar, &input, shop, plan);
    for engine in ["auto", "earley"] {
        let work = format!("{engine}: {size} {unit}");
        let ours = (work.as_str(), plan.job(shop.parse(engine, &grammar, &input)));
        for ((name, times), theirs) in PEERS.into_iter().zip(peers) {
            plan.pair(ours, (name, theirs), &[(Speed, AtLeast(times))]);
        }
        let (_, packed_nodes) = shop.census(engine, &grammar, &input)?;
        let work = format!("{engine}: {:.2} M packed nodes", packed_nodes / 1e6);
        plan.alone((&work, ours.1), &[(BytesANode(packed_nodes), AtMost(16.0))]);
    }
    Ok(())
}

/// In the order of [`PEERS`].
fn peers(grammar: &Path, input: &Path, shop: &Workshop, plan: &mut Plan) -> [Job; 2] {
    [shop.rust_peer("gearley"), shop.marpa()]
        .map(|peer| plan.peer(peer.map(|peer| peer.args([grammar, input]))))
}

pub fn cubic(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    const SIZES: [usize; 4] = [50, 100, 200, 400];
    plan.panel = Some((TRIPLES.grammar, "tokens"));
    for engine in ["glr", "earley", "cyk"] {
        let mut points = Vec::new();
        for size in SIZES {
            let (grammar, input) = TRIPLES.files(size, shop)?;
            points.push((size as f64, plan.job(shop.parse(engine, grammar, &input))));
        }
        for &[(half, before), (size, after)] in points[1..].array_windows() {
            let (work, beside) = (format!("{engine}: {size} tokens"), format!("{half} tokens"));
            plan.pair((&work, after), (&beside, before), &[(Growth(2.0), AtMost(11.0))]);
        }
        plan.curves.push(Curve { name: engine, points });
    }
    let mut curves = PEERS.map(|(name, _)| Curve { name, points: Vec::new() });
    // At the last size, Marpa would need some 5 GB.
    for &size in &SIZES[..SIZES.len() - 1] {
        let (grammar, input) = TRIPLES.files(size, shop)?;
        for (curve, job) in curves.iter_mut().zip(peers(&grammar, &input, shop, plan)) {
            curve.points.push((size as f64, job));
        }
    }
    plan.curves.extend(curves);
    Ok(())
}
