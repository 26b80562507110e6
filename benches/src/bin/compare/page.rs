//! Puts the figures into `docs/performance.md`, between its marks.

use std::fs;
use std::ops::Range;
use std::process::Command;

use crate::Fallible;
use crate::plot::{self, Panel};
use crate::rows::{ROWS, Row};
use crate::table::{HEADINGS, Line};
use crate::workshop::{output, repository};

const END: &str = "<!-- end -->";

/// Rows that were not run keep their lines, and the plot stays unless all its panels were run.
pub fn write(lines: &[Line], panels: &[Panel]) -> Fallible<()> {
    let docs = repository().join("docs");
    let mut page = fs::read_to_string(docs.join("performance.md"))?;
    let was_run =
        |rows: &&[Row]| rows.iter().any(|row| lines.iter().any(|line| line.row == row.name));
    for rows in ROWS.chunk_by(|one, next| one.part == next.part).filter(was_run) {
        let place = between_marks(&page, rows[0].part)?;
        let table = table(rows, lines, &page[place.clone()]);
        page.replace_range(place, &table);
    }

    fs::write(docs.join("performance.md"), page)?;
    if let Ok(panels) = panels.try_into() {
        fs::write(docs.join("growth.svg"), plot::svg(panels))?;
    }
    Ok(())
}

pub fn write_sweep(findings: &str) -> Fallible<()> {
    let path = repository().join("docs/performance.md");
    let mut page = fs::read_to_string(&path)?;
    page.replace_range(between_marks(&page, "sweep")?, &(findings.to_owned() + &machine()));
    Ok(fs::write(path, page)?)
}

fn between_marks(page: &str, name: &str) -> Fallible<Range<usize>> {
    let mark = format!("<!-- compare: {name} -->");
    let start = page.find(&mark).map(|at| at + mark.len());
    let range = start.and_then(|start| Some(start..start + page[start..].find(END)?));
    Ok(range.ok_or_else(|| format!("docs/performance.md lacks `{mark}` or its `{END}`"))?)
}

fn table(rows: &[Row], lines: &[Line], old: &str) -> String {
    let mut table = format!("\n\n| {} |\n|---|---|---|--:|--:|---|\n", HEADINGS[..6].join(" | "));
    for row in rows {
        let mut new = lines.iter().filter(|line| line.row == row.name).peekable();
        if new.peek().is_none() {
            let start = format!("| {} |", row.name);
            table.extend(old.split_inclusive('\n').filter(|line| line.starts_with(&start)));
        }
        for line in new {
            let cells: Vec<_> =
                line.manual_cells().iter().map(|it| it.replace('|', r"\|")).collect();
            table += &format!("| {} |\n", cells.join(" | "));
        }
    }
    table + &machine()
}

fn machine() -> String {
    let fact = |file: &str, key: &str| {
        let facts = fs::read_to_string(file).ok()?;
        let (_, value) = facts.lines().find(|line| line.starts_with(key))?.split_once(':')?;
        Some(value.trim().to_owned())
    };
    let memory = fact("/proc/meminfo", "MemTotal").and_then(|text| {
        let kibibytes: f64 = text.strip_suffix(" kB")?.parse().ok()?;
        Some(format!("{:.0} GiB", kibibytes / f64::from(1 << 20)))
    });
    let huge_pages = fs::read_to_string("/sys/kernel/mm/transparent_hugepage/enabled").ok();
    let huge_pages = huge_pages.and_then(|modes| {
        Some(format!("transparent huge pages: {}", modes.split(['[', ']']).nth(1)?))
    });
    let vectors = fact("/proc/cpuinfo", "flags").map(|flags| {
        let widest = [("avx512_vbmi2", "AVX-512"), ("avx2", "AVX2 but no AVX-512")]
            .into_iter()
            .find(|it| flags.contains(it.0));
        widest.map_or("no AVX2", |it| it.1).to_owned()
    });
    let hardware = [
        fact("/proc/cpuinfo", "model name"),
        vectors,
        std::thread::available_parallelism().ok().map(|cores| format!("{cores} cores")),
        memory,
        Some(format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH)),
        huge_pages,
    ];
    let tools = ["rustc", "gcc", "flex", "bison"].map(|tool| {
        let text = output(Command::new(tool).arg("--version"))?;
        let is_version = |word: &&str| word.split('.').all(|part| part.parse::<u32>().is_ok());
        Some(format!("{tool} {}", text.split_whitespace().find(is_version)?))
    });
    let marpa =
        output(Command::new("perl").args(["-MMarpa::R2", "-e", "print $Marpa::R2::VERSION"]));
    let tools = tools.into_iter().chain([marpa.map(|version| format!("Marpa::R2 {version}"))]);
    let hardware: Vec<_> = hardware.into_iter().flatten().collect();
    let tools: Vec<_> = tools.flatten().collect();
    format!("\n<sub>{}; {}.</sub>\n\n", hardware.join(", "), tools.join(", "))
}
