//! Size against time as an SVG: a panel for each query and corpus.

use crate::results::{Results, distinct};
use anyhow::{Result, ensure};
use std::fmt::Write;

const QUERIES: [&str; 3] = ["count", "locate", "extract"];
const INDEXES: [(&str, &str); 14] = [
    ("bwix fast", "#d62728"),
    ("bwix small", "#ff7f0e"),
    ("genedex Flat64", "#17becf"),
    ("genedex Flat512", "#008080"),
    ("genedex Condensed64", "#7fb2e5"),
    ("genedex Condensed512", "#1f77b4"),
    ("quadrank loop", "#9467bd"),
    ("sview-fmindex", "#e377c2"),
    ("fm-index", "#8c564b"),
    ("sdsl rrr127", "#2ca02c"),
    ("sdsl huff", "#bcbd22"),
    ("sdsl huff, text order", "#807000"),
    ("sdsl sada", "#555555"),
    ("plain suffix array", "#000000"),
];
const WIDTH: f64 = 200.0;
const HEIGHT: f64 = 180.0;
const MARGIN: f64 = 66.0;
const LEGEND_WIDTH: f64 = 180.0;

struct Point {
    colour: &'static str,
    size: f64,
    single: f64,
    batched: Option<f64>,
}

fn points(results: &Results, query: &str, corpus: &str) -> Vec<Point> {
    // Several suites time `bwix fast`; the one named after the query comes first.
    let suites = [query, "small", "others", "fm-index"];
    let time = |row: &str| suites.iter().find_map(|suite| results.get(suite, query, corpus, row));
    let point = |&(name, colour): &(&str, &'static str)| {
        Some(Point {
            colour,
            size: results.get("size", "size", corpus, name)?,
            single: time(name)?,
            batched: time(&format!("{name}, batched")),
        })
    };
    INDEXES.iter().filter_map(point).collect()
}

fn text(svg: &mut String, x: f64, y: f64, anchor: &str, words: &str) -> std::fmt::Result {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
}

fn line(
    svg: &mut String,
    (x1, y1): (f64, f64),
    (x2, y2): (f64, f64),
    colour: &str,
) -> std::fmt::Result {
    writeln!(svg, r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}"/>"#)
}

fn dot(svg: &mut String, (x, y): (f64, f64), stroke: &str, fill: &str) -> std::fmt::Result {
    writeln!(
        svg,
        r#"<circle cx="{x:.1}" cy="{y:.1}" r="4" stroke="{stroke}" stroke-width="1.5" fill="{fill}"/>"#
    )
}

fn panel(svg: &mut String, left: f64, top: f64, title: &str, points: &[Point]) -> std::fmt::Result {
    let logs = || {
        points
            .iter()
            .flat_map(|point| [point.single].into_iter().chain(point.batched))
            .map(f64::log10)
    };
    let low = logs().fold(f64::MAX, f64::min).floor();
    let high = logs().fold(f64::MIN, f64::max).floor() + 1.0;
    // Sizes run from under 2 bits to over 200, so that axis is logarithmic too, in powers of 4.
    let ticks = points.iter().map(|point| point.size.log(4.0)).fold(1.0, f64::max).ceil();
    let x = |size: f64| left + WIDTH * size.log(4.0).max(0.0) / ticks;
    let y = |time: f64| top + HEIGHT * (high - time.log10()) / (high - low);

    text(svg, left + WIDTH / 2.0, top - 10.0, "middle", title)?;
    text(svg, left + WIDTH / 2.0, top + HEIGHT + 28.0, "middle", "bits a symbol")?;
    for size in (0..=ticks as i32).map(|tick| 4f64.powi(tick)) {
        line(svg, (x(size), top), (x(size), top + HEIGHT), "#ddd")?;
        text(svg, x(size), top + HEIGHT + 14.0, "middle", &size.to_string())?;
    }
    for time in (low as i32..=high as i32).map(|power| 10f64.powi(power)) {
        line(svg, (left, y(time)), (left + WIDTH, y(time)), "#ddd")?;
        let label = if time < 1e3 { format!("{time} ns") } else { format!("{} µs", time / 1e3) };
        text(svg, left - 5.0, y(time) + 4.0, "end", &label)?;
    }
    for point in points {
        let single = (x(point.size), y(point.single));
        if let Some(time) = point.batched {
            line(svg, single, (single.0, y(time)), point.colour)?;
            dot(svg, (single.0, y(time)), point.colour, point.colour)?;
        }
        dot(svg, single, point.colour, "white")?;
    }
    Ok(())
}

pub fn draw(results: &Results) -> Result<String> {
    let timed = results.figures.iter().filter(|figure| QUERIES.contains(&&*figure.measure));
    let corpora = distinct(timed.map(|figure| figure.corpus.as_str()));
    ensure!(!corpora.is_empty(), "nothing to plot: run the count, locate or extract suite first");
    let right = corpora.len() as f64 * (WIDTH + MARGIN);
    let width = right + LEGEND_WIDTH;
    let height = 3.0 * (HEIGHT + MARGIN) + 10.0;

    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11">"#
    )?;
    writeln!(svg, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    for (row, (query, each)) in QUERIES.iter().zip(["pattern", "hit", "byte"]).enumerate() {
        for (column, corpus) in corpora.iter().enumerate() {
            let points = points(results, query, corpus);
            let left = MARGIN + column as f64 * (WIDTH + MARGIN);
            let top = 30.0 + row as f64 * (HEIGHT + MARGIN);
            if !points.is_empty() {
                panel(&mut svg, left, top, &format!("{corpus}: {query}, per {each}"), &points)?;
            }
        }
    }
    let modes = [("one at a time", "black", "white"), ("batched", "black", "black")];
    let keys = INDEXES.into_iter().map(|(name, colour)| (name, colour, colour)).chain(modes);
    for (place, (name, stroke, fill)) in keys.enumerate() {
        let y = 36.0 + 18.0 * place as f64;
        dot(&mut svg, (right + 24.0, y), stroke, fill)?;
        text(&mut svg, right + 34.0, y + 4.0, "start", name)?;
    }
    Ok(svg + "</svg>\n")
}
