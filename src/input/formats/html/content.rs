//! Finds the part of a page that is its content, and gives its text and title.

use std::collections::HashSet;

use ego_tree::iter::Edge;
use html5ever::ns;
use scraper::{ElementRef, Html, Selector};
use unicode_normalization::UnicodeNormalization;

use super::elements::{
    gap_around, is_invisible, is_main, is_navigation, is_page_margin, is_permalink, is_preformatted,
};
use super::flow::{Flow, Gap};

/// A test of an element.
type Test<'a> = &'a dyn Fn(ElementRef) -> bool;

pub struct Content {
    pub title: String,
    pub text: String,
}

impl Content {
    pub fn of(page: &Html, selector: Option<&Selector>) -> Self {
        let html = page.root_element();
        let mut roots = if let Some(selector) = selector {
            // One pass over the page shares the caches that keep `:nth-child` linear.
            let matches: HashSet<_> = page.select(selector).map(|element| element.id()).collect();
            outermost(html, &|element| matches.contains(&element.id()), &is_hidden)
        } else {
            outermost(html, &is_main, &is_hidden)
        };
        let is_whole_body = selector.is_none() && roots.is_empty();
        if is_whole_body {
            roots.push(html);
        }
        let is_left_out = |element: ElementRef| {
            is_hidden(element)
                || is_navigation(element)
                || is_permalink(element)
                || (is_whole_body && is_page_margin(element))
        };
        let is_h1 = |element: ElementRef| element.value().name() == "h1";
        let heading = (roots.iter())
            .flat_map(|&root| outermost(root, &is_h1, &is_left_out))
            .map(|h1| one_line(&text_of(&[h1], &is_left_out)))
            .find(|heading| !heading.is_empty());
        Self { title: choose_title(html, heading), text: text_of(&roots, &is_left_out) }
    }
}

/// The body counts as shown, because some pages hide it until a script has run.
fn is_hidden(element: ElementRef) -> bool {
    element.value().name() != "body" && is_invisible(element)
}

/// The page's `title`, or `heading` if the title only adds to it, as a site adds its name.
fn choose_title(html: ElementRef, heading: Option<String>) -> String {
    let is_title = |element: &ElementRef| {
        element.value().name() == "title" && element.value().name.ns == ns!(html)
    };
    let title = html.descendent_elements().find(is_title);
    let title = title.map(|title| one_line(&String::from_iter(title.text()))).unwrap_or_default();
    // A title that is made from a file's name on macOS may have its accents decomposed.
    let composed = |text: &str| String::from_iter(text.nfc());
    let is_in_title = |heading: &str| composed(&title).contains(&composed(heading));
    heading.filter(|heading| title.is_empty() || is_in_title(heading)).unwrap_or(title)
}

fn one_line(text: &str) -> String {
    let mut flow = Flow::default();
    flow.push(text);
    flow.finish()
}

/// The wanted elements from `root` down that are in no other wanted element, and in none that is
/// left out. `root` itself is never left out.
fn outermost<'a>(root: ElementRef<'a>, is_wanted: Test, is_left_out: Test) -> Vec<ElementRef<'a>> {
    let (mut found, mut pending) = (Vec::new(), vec![root]);
    while let Some(element) = pending.pop() {
        if is_wanted(element) {
            found.push(element);
        } else {
            let children = element.children().rev().filter_map(ElementRef::wrap);
            pending.extend(children.filter(|&child| !is_left_out(child)));
        }
    }
    found
}

/// The text of `roots`, each of which starts a line, without their descendants that are left out.
fn text_of(roots: &[ElementRef], is_left_out: Test) -> String {
    let mut flow = Flow::default();
    for &root in roots {
        flow.separate(Gap::Line);
        add_text(root, is_left_out, &mut flow);
    }
    flow.finish()
}

fn add_text(root: ElementRef, is_left_out: Test, flow: &mut Flow) {
    let ancestors = root.ancestors().filter_map(ElementRef::wrap);
    let mut open_pres = ancestors.filter(|&element| is_preformatted(element)).count();
    let mut edges = root.traverse();
    while let Some(edge) = edges.next() {
        let (Edge::Open(node) | Edge::Close(node)) = edge;
        let is_start = matches!(edge, Edge::Open(_));
        let Some(element) = ElementRef::wrap(node) else {
            match node.value().as_text().filter(|_| is_start) {
                Some(text) if open_pres > 0 => flow.push_preformatted(text),
                Some(text) => flow.push(text),
                None => {}
            }
            continue;
        };
        if is_start && element != root && is_left_out(element) {
            // The text on the two sides of a menu must not join into one word.
            flow.separate(gap_around(element));
            edges.find(|edge| matches!(edge, Edge::Close(end) if end.id() == node.id()));
        } else if open_pres > 0 && element.value().name() == "br" {
            flow.push_preformatted(if is_start { "\n" } else { "" });
        } else {
            flow.separate(gap_around(element));
            if is_preformatted(element) {
                open_pres = if is_start { open_pres + 1 } else { open_pres - 1 };
            }
        }
    }
}
