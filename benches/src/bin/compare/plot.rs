//! CPU time against the input's size, on logarithmic axes, as SVG.

use crate::plan::Plan;

const PANEL_WIDTH: f64 = 440.0;
const HEIGHT: f64 = 350.0;
/// The edges of a panel's frame. The curves' names stand to its right.
const LEFT: f64 = 66.0;
const RIGHT: f64 = 345.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 296.0;
const LINE_HEIGHT: f64 = 15.0;
/// The decades of seconds that the frame spans.
const TIMES: [&str; 5] = ["1 ms", "10 ms", "100 ms", "1 s", "10 s"];
const LEAST_SECONDS: f64 = 1e-3;

pub struct Panel {
    title: &'static str,
    unit: &'static str,
    /// Each name with its points: the size, and the seconds.
    curves: Vec<(&'static str, Vec<(f64, f64)>)>,
}

impl Panel {
    pub fn of(plan: &Plan) -> Option<Self> {
        let (title, unit) = plan.panel?;
        let point = |&(size, job): &(f64, _)| Some((size, plan.best(job).ok()?.seconds));
        let curves =
            plan.curves.iter().map(|it| (it.name, it.points.iter().filter_map(point).collect()));
        let curves: Vec<_> = curves.filter(|(_, points): &(_, Vec<_>)| points.len() > 1).collect();
        (!curves.is_empty()).then_some(Panel { title, unit, curves })
    }

    fn draw(&self) -> String {
        let points = || self.curves.iter().flat_map(|curve| &curve.1);
        let mut sizes: Vec<f64> = points().map(|point| point.0).collect();
        sizes.sort_by(f64::total_cmp);
        sizes.dedup();
        let (least, most) = (sizes[0], sizes[sizes.len() - 1]);
        let x = |size: f64| LEFT + (RIGHT - LEFT) * (size / least).log(most / least);
        let middle = LEFT.midpoint(RIGHT);
        let mut svg =
            text((middle, 24.0), r#"text-anchor="middle" font-weight="bold""#, self.title);
        svg += &text((middle, BOTTOM + 40.0), r#"text-anchor="middle""#, self.unit);
        for (decade, label) in (0..).zip(TIMES) {
            let level = y(LEAST_SECONDS * 10f64.powi(decade));
            svg += &line(&[(LEFT, level), (RIGHT, level)], r##"stroke="#ddd""##);
            svg += &text((LEFT - 8.0, level + 4.0), r#"text-anchor="end""#, label);
        }
        for &size in &sizes {
            svg += &line(&[(x(size), TOP), (x(size), BOTTOM)], r##"stroke="#ddd""##);
            svg += &text((x(size), BOTTOM + 20.0), r#"text-anchor="middle""#, &size.to_string());
        }
        let mut ends = Vec::new();
        for (name, points) in &self.curves {
            let points: Vec<_> = points.iter().map(|&(size, time)| (x(size), y(time))).collect();
            svg += &curve(name, &points);
            ends.push((points[points.len() - 1], *name));
        }
        svg + &names(ends)
    }
}

pub fn svg(panels: &[Panel; 2]) -> String {
    let width = 2.0 * PANEL_WIDTH;
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {HEIGHT}" width="{width}" font-family="sans-serif" font-size="13" fill="#222">
<title>CPU time against the size of the input. Peers are dashed.</title>
<rect width="100%" height="100%" fill="#fff"/>
"##
    );
    for (panel, shift) in panels.iter().zip([0.0, PANEL_WIDTH]) {
        svg += &format!("<g transform=\"translate({shift})\">\n{}</g>\n", panel.draw());
    }
    svg + "</svg>\n"
}

fn y(seconds: f64) -> f64 {
    BOTTOM - (BOTTOM - TOP) * (seconds / LEAST_SECONDS).log10() / (TIMES.len() - 1) as f64
}

/// Peers have none of their own.
fn colour(name: &str) -> Option<&'static str> {
    match name {
        "auto" => Some("#00795c"),
        "glr" => Some("#0068b0"),
        "earley" => Some("#c85000"),
        "cyk" => Some("#a84888"),
        _ => None,
    }
}

fn curve(name: &str, points: &[(f64, f64)]) -> String {
    let (colour, dashes) = colour(name).map_or(("#666", "5 4"), |colour| (colour, "none"));
    let style =
        format!(r#"fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}""#);
    let dot = |(x, y): &(f64, f64)| {
        format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\" fill=\"{colour}\"/>\n")
    };
    line(points, &style) + &points.iter().map(dot).collect::<String>()
}

/// Each name over its curve's end, or beside the frame and moved down where it would cover another.
fn names(mut ends: Vec<((f64, f64), &str)>) -> String {
    ends.sort_by(|(a, _), (b, _)| a.1.total_cmp(&b.1));
    let (mut svg, mut level) = (String::new(), 0.0);
    for ((x, y), name) in ends {
        let style = format!(r#"fill="{}""#, colour(name).unwrap_or("#666"));
        if x < RIGHT - 1.0 {
            svg += &text((x, y - 9.0), &format!(r#"{style} text-anchor="middle""#), name);
        } else {
            level = y.max(level + LINE_HEIGHT);
            svg += &text((x + 8.0, level + 4.0), &style, name);
        }
    }
    svg
}

fn line(points: &[(f64, f64)], style: &str) -> String {
    let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    format!("<polyline points=\"{}\" {style}/>\n", points.join(" "))
}

fn text((x, y): (f64, f64), style: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>\n", words.replace('>', "&gt;"))
}
