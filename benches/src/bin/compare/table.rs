//! The figures beside their targets, for a terminal; and alone, for the manual.

use glrdbg_benches::process::Usage;

use crate::plan::{Bound, Fault, Figure, Pairing, Plan};
use crate::rows::Row;

pub const HEADINGS: [&str; 8] =
    ["Row", "Work", "Beside", "CPU time", "Peak MB", "Figure", "Target", "Met"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Met,
    Missed,
    NoTarget,
    Missing,
    Failed,
}

pub struct Line {
    pub row: &'static str,
    pub verdict: Verdict,
    /// Those between the row's name and the verdict.
    cells: [String; 6],
    /// Its figures, with each time turned into a speed.
    speeds: String,
}

pub fn lines<'a>(row: &'a Row, plan: &'a Plan) -> impl Iterator<Item = Line> {
    plan.pairings.iter().map(|pairing| {
        let mut line =
            Line::of(row, pairing, plan).unwrap_or_else(|fault| Line::without_figures(row, fault));
        line.cells[0].clone_from(&pairing.work);
        line.cells[1].extend(pairing.beside.iter().map(|beside| beside.0.as_str()));
        line.cells[5] = joined(pairing.targets.iter().map(|target| target.1.text()), ", ");
        line
    })
}

impl Line {
    pub fn without_figures(row: &Row, fault: &Fault) -> Self {
        let mut cells: [String; 6] = Default::default();
        let verdict;
        (verdict, cells[4]) = match fault.clone() {
            Fault::Missing(advice) => (Verdict::Missing, advice),
            Fault::Failed(cause) => (Verdict::Failed, cause),
        };
        Line { row: row.name, verdict, speeds: "not measured".to_owned(), cells }
    }

    fn of<'a>(row: &Row, pairing: &Pairing, plan: &'a Plan) -> Result<Self, &'a Fault> {
        let ours = plan.best(pairing.ours)?;
        let theirs = pairing.beside.as_ref().map(|beside| plan.best(beside.1)).transpose()?;
        let (mut verdict, mut figures) = (Verdict::NoTarget, Vec::new());
        let mut speeds = Vec::new();
        for &(figure, bound) in &pairing.targets {
            let (value, unit) = figure.of(ours, theirs.unwrap_or(ours));
            figures.push(format!("{}{unit}", three_digits(value)));
            let (speed, unit) = match figure {
                Figure::Time => (1.0 / value, "× speed"),
                Figure::Growth(size) => (size / value, "× speed for its size"),
                _ => (value, unit),
            };
            speeds.push(format!("{}{unit}", three_digits(speed)));
            verdict = match bound.admits(value) {
                Some(false) => Verdict::Missed,
                Some(true) if verdict != Verdict::Missed => Verdict::Met,
                _ => verdict,
            };
        }
        let both = || [ours].into_iter().chain(theirs);
        let mut cells: [String; 6] = Default::default();
        cells[2] = joined(both().map(|usage| duration(usage.seconds)), " / ");
        cells[3] = joined(both().map(|usage| three_digits(usage.peak_bytes / 1e6)), " / ");
        cells[4] = figures.join(", ");
        Ok(Line { row: row.name, verdict, cells, speeds: speeds.join(", ") })
    }

    /// As the first of [`HEADINGS`], up to the figure.
    pub fn manual_cells(&self) -> Vec<&str> {
        let middle = self.cells[..4].iter().map(String::as_str);
        [self.row].into_iter().chain(middle).chain([self.speeds.as_str()]).collect()
    }

    /// In the order of [`HEADINGS`].
    fn cells(&self) -> Vec<String> {
        let verdict = match self.verdict {
            Verdict::Met => "yes".to_owned(),
            Verdict::Missed => "NO".to_owned(),
            Verdict::NoTarget => String::new(),
            Verdict::Missing => "missing".to_owned(),
            Verdict::Failed => "FAILED".to_owned(),
        };
        [self.row.to_owned()].into_iter().chain(self.cells.clone()).chain([verdict]).collect()
    }
}

pub fn for_terminal(lines: &[Line]) -> String {
    let headings = HEADINGS.map(String::from).to_vec();
    let rows: Vec<_> = [headings].into_iter().chain(lines.iter().map(Line::cells)).collect();
    // A fault's long text stands in the place of the figure, and must not widen every line.
    let width = |column: usize| {
        let fitting = rows.iter().filter(|row| column != 5 || !row[3].is_empty());
        fitting.map(|row| row[column].chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..HEADINGS.len()).map(width).collect();
    let mut text = String::new();
    for row in &rows {
        let padded = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}"));
        text.extend([joined(padded, "  ").trim_end(), "\n"]);
    }
    let count = |verdict| lines.iter().filter(|line| line.verdict == verdict).count();
    let [met, missed, missing, failed] =
        [Verdict::Met, Verdict::Missed, Verdict::Missing, Verdict::Failed].map(count);
    text + &format!("\n{met} met, {missed} not met, {missing} missing, {failed} failed\n")
}

impl Figure {
    /// Its value, and the words that follow that.
    fn of(self, ours: Usage, theirs: Usage) -> (f64, &'static str) {
        match self {
            Figure::Speed => (theirs.seconds / ours.seconds, "× speed"),
            Figure::SpeedOfRest => {
                (theirs.seconds / (ours.seconds - theirs.seconds), "× speed, for the difference")
            }
            Figure::Time | Figure::Growth(_) => (ours.seconds / theirs.seconds, "× time"),
            Figure::Memory => (ours.peak_bytes / theirs.peak_bytes, "× memory"),
            Figure::TokenRate(tokens) => (tokens * theirs.seconds / ours.seconds, "× tokens/s"),
            Figure::ByteRate(bytes) => (bytes * theirs.seconds / ours.seconds, "× bytes/s"),
            Figure::Units => (ours.seconds / theirs.seconds, " units"),
            Figure::MegabytesASecond(bytes) => (bytes / 1e6 / ours.seconds, " MB/s"),
            Figure::Megabytes => (ours.peak_bytes / 1e6, " MB"),
            Figure::BytesAByte(bytes) => (ours.peak_bytes / bytes, " bytes a byte"),
            Figure::BytesANode(nodes) => (ours.peak_bytes / nodes, " bytes each"),
            Figure::Milliseconds => (ours.seconds * 1e3, " ms"),
        }
    }
}

impl Bound {
    fn admits(self, value: f64) -> Option<bool> {
        match self {
            Bound::AtLeast(least) => Some(value >= least),
            Bound::Above(floor) => Some(value > floor),
            Bound::AtMost(most) => Some(value <= most),
            Bound::Below(ceiling) => Some(value < ceiling),
            Bound::Free => None,
        }
    }

    fn text(self) -> String {
        match self {
            Bound::AtLeast(least) => format!("≥ {least}"),
            Bound::Above(floor) => format!("> {floor}"),
            Bound::AtMost(most) => format!("≤ {most}"),
            Bound::Below(ceiling) => format!("< {ceiling}"),
            Bound::Free => "none".to_owned(),
        }
    }
}

fn joined(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 { three_digits(seconds * 1e3) + " ms" } else { three_digits(seconds) + " s" }
}

pub fn three_digits(value: f64) -> String {
    let decimals = [0.1, 10.0, 100.0].iter().filter(|&&bound| value < bound).count();
    format!("{value:.decimals$}")
}
