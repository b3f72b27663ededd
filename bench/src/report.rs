//! Results as Markdown.

use crate::genedex::{self, Rival};
use crate::indexes::Variant;
use crate::release;
use crate::results::{Figure, HITS, Results, distinct, number};
use crate::suites::{lines, machine};

/// The mark of a time from fewer than three passes.
pub const FEW_PASSES: &str = " †";

pub fn print_table(header: &[&str], rows: &[Vec<String>]) {
    println!("| {} |\n|{}", header.join(" | "), " --- |".repeat(header.len()));
    for row in rows {
        let cells: Vec<_> = row.iter().map(|cell| cell.replace('|', "\\|")).collect();
        println!("| {} |", cells.join(" | "));
    }
    println!();
}

pub fn print(results: &Results) {
    println!("{}. The release is commit {}.", machine::describe(), release::COMMIT);
    println!("In brackets: the time as a multiple of the first one. †: timed once or twice.\n");
    for suite in distinct(results.figures.iter().map(|figure| &figure.suite)) {
        println!("## {suite}\n");
        let figures = || results.figures.iter().filter(|figure| &figure.suite == suite);
        let is_searches =
            ["grep", "errors", "guides", "steps", "fastmap", "overlap"].contains(&suite.as_str());
        let table = |figure: &&Figure| match is_searches {
            true => figure.corpus.clone(),
            false => figure.measure.clone(),
        };
        for title in distinct(figures().map(|figure| table(&figure))) {
            let own: Vec<_> = figures().filter(|figure| table(figure) == title).collect();
            if is_searches { print_searches(&own) } else { print_measure(&own) }
        }
    }
    print_against_genedex(results);
    print_distance_from_limit(results);
}

fn is_time(figure: &Figure) -> bool {
    matches!(figure.unit.split(' ').next(), Some("ns" | "ms" | "s"))
}

/// A figure, and if it is a time its ratio to the first of its kind.
fn cell(figure: Option<&Figure>, first: Option<&Figure>) -> String {
    let Some(figure) = figure else { return String::new() };
    if figure.unit == HITS {
        return figure.value.to_string();
    }
    let mut cell = number(figure.value);
    if is_time(figure) && figure.is_rough() {
        cell += FEW_PASSES;
    }
    match first.filter(|first| is_time(figure) && first.row != figure.row) {
        Some(first) => format!("{cell} ({}x)", number(figure.value / first.value)),
        None => cell,
    }
}

/// One table, with a column for each corpus.
fn print_measure(figures: &[&Figure]) {
    let Figure { measure, unit, .. } = figures[0];
    let corpora = distinct(figures.iter().map(|figure| figure.corpus.as_str()));
    let rows = distinct(figures.iter().map(|figure| figure.row.as_str()));
    let find = |row: &str, corpus: &str| {
        figures.iter().copied().find(|figure| figure.row == row && figure.corpus == corpus)
    };
    let line = |&row: &&str| {
        let cells = corpora.iter().map(|corpus| cell(find(row, corpus), find(rows[0], corpus)));
        [row.to_string()].into_iter().chain(cells).collect()
    };
    let title = format!("{measure} ({unit})");
    print_table(
        &[&[title.as_str()], &corpora[..]].concat(),
        &rows.iter().map(line).collect::<Vec<_>>(),
    );
}

/// One table for a corpus, with a row for each search and a column for each program.
fn print_searches(figures: &[&Figure]) {
    let mut columns = distinct(figures.iter().map(|figure| figure.row.as_str()));
    columns.sort_by_key(|&column| column != HITS);
    let line = |measure: &str| {
        let own = || figures.iter().copied().filter(|figure| figure.measure == measure);
        let first = own().find(|figure| is_time(figure));
        let cells = columns.iter().map(|&column| cell(own().find(|own| own.row == column), first));
        let unit = first.or(own().next()).map_or("", |figure| &figure.unit);
        [format!("`{measure}` ({unit})")].into_iter().chain(cells).collect()
    };
    let measures = distinct(figures.iter().map(|figure| figure.measure.as_str()));
    print_table(
        &[&[figures[0].corpus.as_str()], &columns[..]].concat(),
        &measures.into_iter().map(line).collect::<Vec<_>>(),
    );
}

fn print_against_genedex(results: &Results) {
    let fast = Variant::Fast.name();
    let row = |figure: &Figure| {
        let Figure { suite, measure, unit, corpus, value, .. } = figure;
        let mode = figure.row.strip_prefix(fast).filter(|_| is_time(figure))?;
        let contest = (suite.as_str(), measure.as_str(), corpus.as_str(), !mode.is_empty());
        let rival = |Rival { name, time, size }| {
            let name = name.trim_start_matches("genedex ");
            format!("{} ({}x), {name}, {} bits", number(time), number(time / value), number(size))
        };
        let size = results.get("size", "size", corpus, fast)?;
        Some(vec![
            format!("{measure}{mode} ({unit})"),
            corpus.clone(),
            format!("{}, {} bits", number(*value), number(size)),
            rival(genedex::fastest(results, contest)?),
            rival(genedex::nearest(results, contest)?),
        ])
    };
    let mut rows: Vec<_> = results.figures.iter().filter_map(row).collect();
    if !rows.is_empty() {
        rows.sort_by(|a, b| a[0].cmp(&b[0]));
        println!("## against genedex\n");
        println!("Sizes are for each symbol. genedex samples rows and bwix positions, so genedex");
        println!("takes twice the steps to locate a hit, and saves the marks of its samples.\n");
        print_table(&["measure", "corpus", "bwix", "its fastest", "its nearest in size"], &rows);
    }
}

fn print_distance_from_limit(results: &Results) {
    let Some(line) = machine::limit(results) else {
        return;
    };
    let row = |figure: &Figure| {
        let time = results.get("count", "count", &figure.corpus, "bwix fast, batched")?;
        let limit = figure.value * line;
        // With less than a line from there for each pattern, that memory sets no limit.
        let distance = if figure.value < 1.0 { String::new() } else { number(time / limit) + "x" };
        let [count, limit, time] = [figure.value, limit, time].map(number);
        Some(vec![figure.corpus.clone(), figure.row.clone(), count, limit, time, distance])
    };
    let is_misses = |figure: &&Figure| lines::MISSES.contains(&figure.row.as_str());
    let rows: Vec<_> = results.figures.iter().filter(is_misses).filter_map(row).collect();
    if !rows.is_empty() {
        println!("## distance from the memory limit\n");
        let [each, rate] = [line, 1e3 / line].map(number);
        println!("Memory delivers {rate} million random lines a second, or one in {each} ns.\n");
        let header = [
            "corpus",
            "a batched count reads",
            "lines",
            "at that rate (ns)",
            "takes (ns)",
            "distance",
        ];
        print_table(&header, &rows);
    }
}
