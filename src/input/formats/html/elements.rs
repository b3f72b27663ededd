//! What an element means for a page's text, as far as that is known without style sheets.

use html5ever::ns;
use scraper::ElementRef;

use super::flow::{Gap, typed};

/// Whether a browser shows none of the element's content as running text.
pub fn is_invisible(element: ElementRef) -> bool {
    let by_name = match element.value().name() {
        "head" | "title" | "script" | "style" | "template" | "datalist" | "select" => true,
        // The content of these stands in for something else.
        "noscript" | "noembed" | "noframes" | "iframe" | "object" | "audio" | "video"
        | "canvas" | "meter" | "progress" => true,
        // A reading would break up the word that it is printed above.
        "rp" | "rt" => true,
        "dialog" => attribute(element, "open").is_none(),
        "desc" | "metadata" | "defs" | "symbol" => element.value().name.ns == ns!(svg),
        "annotation" | "annotation-xml" => element.value().name.ns == ns!(mathml),
        _ => false,
    };
    by_name
        || element.value().attrs().any(|(name, value)| match name {
            // A browser's own search reveals what is hidden until it is found.
            "hidden" => !value.eq_ignore_ascii_case("until-found"),
            "aria-hidden" => is_keyword(value, "true"),
            "style" => value.split(';').any(is_display_none),
            _ => false,
        })
}

pub fn is_main(element: ElementRef) -> bool {
    element.value().name() == "main" || has_role(element, &["main"])
}

pub fn is_navigation(element: ElementRef) -> bool {
    matches!(element.value().name(), "nav" | "search")
        || has_role(element, &["navigation", "search"])
}

/// Whether the element is the header or the footer of the page, and not of a part of it.
pub fn is_page_margin(element: ElementRef) -> bool {
    let is_part = |ancestor: ElementRef| {
        matches!(ancestor.value().name(), "article" | "aside" | "section")
            || has_role(ancestor, &["article", "complementary", "region"])
    };
    has_role(element, &["banner", "contentinfo"])
        || (matches!(element.value().name(), "header" | "footer")
            && !element.ancestors().filter_map(ElementRef::wrap).any(is_part))
}

/// Whether the element is a link to a fragment that shows as one sign, such as generators put
/// beside each heading. Some themes take the sign from the private characters of an icon font.
pub fn is_permalink(element: ElementRef) -> bool {
    if element.value().name() != "a"
        || !attribute(element, "href").is_some_and(|to| to.contains('#'))
    {
        return false;
    }
    let mut shown = element.text().flat_map(typed).filter(|character| !character.is_whitespace());
    matches!(shown.next(), Some('¶' | '#' | '§' | '🔗' | '\u{e000}'..='\u{f8ff}'))
        && shown.next().is_none()
}

pub fn is_preformatted(element: ElementRef) -> bool {
    matches!(element.value().name(), "pre" | "listing" | "plaintext" | "textarea" | "xmp")
}

/// What separates the element's text from the text on either side.
pub fn gap_around(element: ElementRef) -> Gap {
    match element.value().name() {
        "address" | "article" | "aside" | "blockquote" | "br" | "caption" | "center" | "dd"
        | "details" | "dialog" | "dir" | "div" | "dl" | "dt" | "fieldset" | "figcaption"
        | "figure" | "footer" | "form" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "header"
        | "hgroup" | "hr" | "legend" | "li" | "main" | "menu" | "nav" | "ol" | "p" | "search"
        | "section" | "summary" | "table" | "tr" | "ul" => Gap::Line,
        "td" | "th" => Gap::Cell,
        // Each is a box of its own within a line. `text` is a label in SVG.
        "button" | "select" | "text" => Gap::Space,
        _ if is_preformatted(element) => Gap::Line,
        _ => Gap::None,
    }
}

/// Looks an attribute up without interning its name, as `ElementRef::attr` does for each call.
fn attribute<'a>(element: ElementRef<'a>, name: &str) -> Option<&'a str> {
    element.value().attrs().find(|attribute| attribute.0 == name).map(|attribute| attribute.1)
}

/// Whether the element's role is one of `roles`. Any words after the first are fallbacks.
fn has_role(element: ElementRef, roles: &[&str]) -> bool {
    let role = attribute(element, "role").and_then(|words| words.split_ascii_whitespace().next());
    role.is_some_and(|role| roles.iter().any(|known| is_keyword(role, known)))
}

fn is_display_none(declaration: &str) -> bool {
    let mut parts = declaration.split([':', '!']);
    ["display", "none"].iter().all(|word| parts.next().is_some_and(|part| is_keyword(part, word)))
}

fn is_keyword(value: &str, keyword: &str) -> bool {
    value.trim_ascii().eq_ignore_ascii_case(keyword)
}
