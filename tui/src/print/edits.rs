//! Repairs in words.

use glrdbg_engine::{Edit, Mistake, Place};

use super::text::{cut, quoted};

/// How many tokens of one insertion or deletion are named.
const NAMED: usize = 12;

/// A line for each repair of a mistake in `text`. Not escaped.
pub fn repairs(text: &str, mistake: &Mistake) -> impl Iterator<Item = String> {
    let first = if mistake.is_cheapest() { "repair" } else { "a repair, perhaps not the cheapest" };
    let leads = std::iter::once(first).chain(std::iter::repeat("or"));
    leads
        .zip(mistake.repairs())
        .map(|(lead, edits)| format!("{lead}: {}", in_words(text, mistake.error().place(), edits)))
}

/// Such as `insert ")", delete "]"`. What lies between two changes is kept, and is named too.
fn in_words(text: &str, error: &Place, edits: &[Edit]) -> String {
    let between =
        |a: &Edit, b: &Edit| text.get(a.range().end..b.range().start).unwrap_or_default().trim();
    let name = |edit: &Edit| match edit.is_insertion() {
        true => edit.label().to_owned(),
        false => quoted(&cut(edit.text(), 30)).to_string(),
    };
    let (mut steps, mut done) = (Vec::new(), error.offset());
    for run in
        edits.chunk_by(|a, b| a.is_insertion() == b.is_insertion() && between(a, b).is_empty())
    {
        let kept = text.get(done..run[0].range().start).unwrap_or_default().trim();
        if !kept.is_empty() {
            steps.push(format!("keep {}", quoted(&cut(kept, 30))));
        }
        let mut words = vec![if run[0].is_insertion() { "insert" } else { "delete" }.to_owned()];
        words.extend(run.iter().take(NAMED).map(name));
        if run.len() > NAMED {
            words.push(format!("and {} more", run.len() - NAMED));
        }
        steps.push(words.join(" "));
        done = run[run.len() - 1].range().end;
    }
    steps.join(", ")
}
