//! Each target beside what was measured.

use crate::genedex;
use crate::report::{FEW_PASSES, print_table};
use crate::results::{INDEX_SIZE, Results, distinct, number};
use crate::targets::{self, Against, Goal, Target};

/// A row's name, and the size of its index where the suite has that.
fn with_size(results: &Results, suite: &str, corpus: &str, row: &str) -> String {
    match results.get(suite, INDEX_SIZE, corpus, row) {
        Some(size) => format!("{row}, {} MB", number(size)),
        None => row.into(),
    }
}

/// The name and the value of what a row is held against, and whether that was timed too seldom.
fn rival(
    results: &Results,
    (suite, measure, _, row, _): Target,
    corpus: &str,
    against: Against,
) -> (String, Option<f64>, bool) {
    let contest = (suite, measure, corpus, row.ends_with(", batched"));
    let named = |other| {
        let figure = results.find(suite, measure, corpus, other);
        let is_rough = figure.is_some_and(|figure| figure.is_rough());
        (with_size(results, suite, corpus, other), figure.map(|figure| figure.value), is_rough)
    };
    let (role, variant) = match against {
        Against::Row(other) => return named(other),
        Against::Best(variants) => {
            let time = |row| results.get(suite, measure, corpus, row).unwrap_or(f64::INFINITY);
            let rows = variants.iter().map(|variant| variant.name());
            return named(rows.min_by(|a, b| time(a).total_cmp(&time(b))).unwrap_or_default());
        }
        Against::Fastest => ("genedex's fastest", genedex::fastest(results, contest)),
        Against::Nearest => ("genedex's nearest in size", genedex::nearest(results, contest)),
    };
    let Some(variant) = variant else { return (role.into(), None, false) };
    let name = variant.name.trim_start_matches("genedex ");
    (format!("{role}: {name}, {} bits", number(variant.size)), Some(variant.time), false)
}

/// The table row of a target on one corpus.
fn judge(results: &Results, target: Target, corpus: &str) -> Vec<String> {
    let (suite, measure, _, row, goal) = target;
    let figure = results.find(suite, measure, corpus, row);
    let value = figure.map(|figure| figure.value);
    let (against, other, is_rough) = match goal {
        Goal::Faster(against, _) | Goal::Within(against, _) => {
            rival(results, target, corpus, against)
        }
        Goal::Below(_) => (String::new(), Some(1.0), false),
    };
    let ratio = value.zip(other).map(|(value, other)| value / other);
    let (wanted, measured) = match goal {
        Goal::Faster(_, least) => (
            format!("at least {least}x as fast"),
            ratio.map(|ratio| (number(1.0 / ratio) + "x", 1.0 / ratio >= least)),
        ),
        Goal::Within(_, most) => {
            (format!("at most {most}x"), ratio.map(|ratio| (number(ratio) + "x", ratio <= most)))
        }
        Goal::Below(most) => {
            (format!("at most {most}"), value.map(|value| (number(value), value <= most)))
        }
    };
    let lacks_kernel = row.contains("avx512") && !bwix::unstable::kernels().contains(&"avx512");
    let (mut measured, verdict) = match measured {
        Some((measured, true)) => (measured, "met"),
        Some((measured, false)) => (measured, "**missed**"),
        None if lacks_kernel => (String::new(), "not measured: this CPU has no AVX-512"),
        None => (String::new(), "not measured"),
    };
    if ratio.is_some() && (is_rough || figure.is_some_and(|figure| figure.is_rough())) {
        measured += FEW_PASSES;
    }
    let row = with_size(results, suite, corpus, row);
    [measure, corpus, &row, &against, &wanted, &measured, verdict].map(String::from).into()
}

/// A target has a row wherever its suite has run, so that a race which failed leaves a trace.
fn has_run(results: &Results, (suite, _, _, row, _): Target, corpus: &str) -> bool {
    // Sizes come from whichever suites open the indexes.
    let mut figures = results.figures.iter().filter(|figure| suite != "size" || figure.row == row);
    figures.any(|figure| figure.suite == suite && figure.corpus == corpus)
}

pub fn print(results: &Results) {
    let mut not_run = Vec::new();
    let mut any = false;
    for (title, targets) in targets::groups(results) {
        let mut rows = Vec::new();
        for target in targets {
            let corpora = target.2.iter().filter(|corpus| has_run(results, target, corpus));
            let before = rows.len();
            rows.extend(corpora.map(|corpus| judge(results, target, corpus)));
            if rows.len() == before {
                not_run.push(target.0);
            }
        }
        if !rows.is_empty() {
            any = true;
            println!("## {title}\n");
            let header = ["measure", "corpus", "of", "against", "target", "measured", "verdict"];
            print_table(&header, &rows);
        }
    }
    if any && !not_run.is_empty() {
        let suites = distinct(not_run.into_iter()).join(", ");
        println!("Some targets were not measured here: {suites}.");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Figure;

    fn results(lines: &[&str]) -> Results {
        let figure = |line: &&str| Figure::from_line(&line.replace(';', "\t")).unwrap();
        Results { figures: lines.iter().map(figure).collect() }
    }

    /// The rival, the target, the figure and the verdict of each target of a row.
    fn verdicts(results: &Results, measure: &str, corpus: &str, row: &str) -> Vec<String> {
        let all = targets::groups(results).into_iter().flat_map(|group| group.1);
        all.filter(|target| (target.1, target.3) == (measure, row) && target.2.contains(&corpus))
            .filter(|&target| has_run(results, target, corpus))
            .map(|target| judge(results, target, corpus)[3..].join("; "))
            .collect()
    }

    #[test]
    fn genedex_is_judged_by_its_fastest_variant_in_that_mode_and_by_its_nearest() {
        let results = results(&[
            "size;size;bits;english;bwix fast;5.5",
            "size;size;bits;english;genedex Flat64;130",
            "size;size;bits;english;genedex Flat512;100",
            "size;size;bits;english;genedex Condensed512;12",
            "count;count;ns;english;bwix fast, batched;100",
            "count;count;ns;english;genedex Flat64;50",
            "count;count;ns;english;genedex Flat64, batched;160",
            "count;count;ns;english;genedex Flat512, batched;140",
            "count;count;ns;english;genedex Condensed512, batched;400",
        ]);
        assert_eq!(
            verdicts(&results, "count", "english", "bwix fast, batched"),
            [
                "genedex's fastest: Flat512, 100 bits; at least 1.5x as fast; 1.40x; **missed**",
                "release fast, batched; at most 1.05x; ; not measured",
                "genedex's nearest in size: Condensed512, 12.0 bits; at least 3x as fast; 4.00x; met",
            ]
        );
    }

    #[test]
    fn the_release_is_judged_by_its_fastest_file_whose_size_is_shown() {
        let measure = crate::suites::overlap::COPIED;
        let manual = crate::suites::folding::MANUAL;
        let results = results(&[
            &format!("overlap;size of the index;MB;{manual};release with text and LCP;40"),
            &format!("overlap;{measure};ms;{manual};bwix bidirectional with documents;100"),
            &format!("overlap;{measure};ms;{manual};release with text;900"),
            &format!("overlap;{measure};ms;{manual};release with text and LCP;300"),
        ]);
        assert_eq!(
            verdicts(&results, measure, manual, "bwix bidirectional with documents"),
            ["release with text and LCP, 40.0 MB; at least 4x as fast; 3.00x; **missed**"]
        );
    }

    #[test]
    fn a_search_with_few_hits_has_the_stricter_target_too() {
        let judged = |hits: &str| {
            let results = results(&[
                &format!("grep;mutex_lock;hits;linux;hits;{hits}"),
                "grep;mutex_lock;ms;linux;bwix with text;20;5",
                "grep;mutex_lock;ms;linux;ripgrep;400;1",
            ]);
            verdicts(&results, "mutex_lock", "linux", "bwix with text")
        };
        let within = "ripgrep; at most 1.1x; 0.050x †; met";
        assert_eq!(judged("100"), [within]);
        assert_eq!(judged("99"), [within, "ripgrep; at least 30x as fast; 20.0x †; **missed**"]);
    }
}
