//! Parses a page as a browser does, and refuses one whose cost would outgrow its length.

use std::cell::{Cell, OnceCell};

use ego_tree::NodeId;
use html5ever::buffer_queue::BufferQueue;
use html5ever::tokenizer::{Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer};
use html5ever::tree_builder::{Tracer, TreeBuilder, TreeSink};
use html5ever::{TokenizerResult, local_name};
use scraper::{Html, HtmlTreeSink};

use super::attributes::AttributeCounter;
use super::memory;
use crate::input::decode::labels::Codec;
use crate::input::error::{Error, Result};

/// The most elements that may be open at once. The parser looks through them for most tags. One
/// such as `b` counts twice, because it is also in the list of elements to reopen.
const MOST_OPEN: usize = 2048;
/// The most attributes of an element.
const MOST_ATTRIBUTES: usize = 4096;
/// The most bytes that the tokenizer is given at once.
const PIECE: usize = 4096;

/// The page's tree, and the encoding that the page declares. `limit` is the memory that parsing
/// may take.
pub fn parse(source: &str, is_xml: bool, limit: u64) -> Result<(Html, Option<Codec>)> {
    let tokenizer = Tokenizer::new(Guard::new(source, is_xml, limit), Default::default());
    let guard = &tokenizer.sink;
    let queue = BufferQueue::default();
    let mut declared = None;
    let mut attributes = AttributeCounter::default();
    for piece in pieces(source) {
        queue.push_back(piece.into());
        loop {
            match tokenizer.feed(&queue) {
                TokenizerResult::Done => break,
                TokenizerResult::Script(_) => {}
                TokenizerResult::EncodingIndicator(label) => {
                    // A declaration that could be read as ASCII is wrong if it says UTF-16.
                    let codec = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
                    declared = declared.or(codec.map(encoding_rs::Encoding::output_encoding));
                }
            }
        }
        if guard.has_new_token.take() {
            attributes = AttributeCounter::default();
        } else if attributes.add(piece) > MOST_ATTRIBUTES {
            guard.fail(too_many_attributes());
        }
        if guard.error.get().is_some() {
            break;
        }
    }
    tokenizer.end();
    let Guard { builder, error, .. } = tokenizer.sink;
    error.into_inner().map_or_else(|| Ok((builder.sink.finish(), declared)), Err)
}

/// Cuts `source` after each `<`, so that the first piece which completes no token starts a tag.
fn pieces(source: &str) -> impl Iterator<Item = &str> {
    source.split_inclusive('<').flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let piece;
            (piece, rest) = rest.split_at(rest.floor_char_boundary(PIECE));
            (!piece.is_empty()).then_some(piece)
        })
    })
}

fn too_many_attributes() -> Error {
    Error::too_large(format!("an element has more than {MOST_ATTRIBUTES} attributes"))
}

/// Passes tokens on to the builder of the tree, until a limit is passed.
struct Guard {
    builder: TreeBuilder<NodeId, HtmlTreeSink>,
    is_xml: bool,
    source_len: u64,
    limit: u64,
    /// The memory that is known to be there.
    granted: Cell<u64>,
    nodes: Cell<usize>,
    attributes: Cell<usize>,
    /// The attributes of all `html` and `body` tags, which the parser gathers in one element each.
    root_attributes: Cell<usize>,
    has_new_token: Cell<bool>,
    /// The line on which the last token ended.
    line: Cell<u64>,
    error: OnceCell<Error>,
}

impl Guard {
    fn new(source: &str, is_xml: bool, limit: u64) -> Self {
        Self {
            builder: TreeBuilder::new(HtmlTreeSink::new(Html::new_document()), Default::default()),
            is_xml,
            source_len: source.len() as u64,
            limit,
            granted: memory::estimate(source.as_bytes()).min(limit).into(),
            nodes: 0.into(),
            attributes: 0.into(),
            root_attributes: 0.into(),
            has_new_token: false.into(),
            line: 1.into(),
            error: OnceCell::new(),
        }
    }

    fn fail(&self, error: Error) {
        self.error.get_or_init(|| error.at_line(self.line.get()));
    }

    fn process_start_tag(&self, tag: Tag, line: u64) -> TokenSinkResult<NodeId> {
        let mut attributes = tag.attrs.len();
        if matches!(tag.name, local_name!("html") | local_name!("body")) {
            attributes += self.root_attributes.get();
            self.root_attributes.set(attributes);
        }
        if attributes > MOST_ATTRIBUTES {
            self.fail(too_many_attributes());
        }
        // HTML ignores the slash of `<script/>`, and would take the rest of the page for the script.
        let end = (self.is_xml && tag.self_closing).then(|| Tag {
            kind: TagKind::EndTag,
            self_closing: false,
            attrs: Vec::new(),
            ..tag.clone()
        });
        let mut result = self.builder.process_token(Token::TagToken(tag), line);
        if let Some(end) = end.filter(|end| self.is_left_open(end)) {
            result = self.builder.process_token(Token::TagToken(end), line);
        }
        if self.open_elements() > MOST_OPEN {
            let message = format!("more than {MOST_OPEN} elements are open; are end tags missing?");
            self.fail(Error::too_large(message));
        }
        result
    }

    /// Whether the parser still waits for `end` after the element's start tag with a slash.
    fn is_left_open(&self, end: &Tag) -> bool {
        // The end tags of void elements are ignored. But `</br>` would be a second break, and the
        // result of `</meta>` would replace the encoding that `<meta>` reports.
        !matches!(end.name, local_name!("br") | local_name!("meta"))
            && !self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }

    fn open_elements(&self) -> usize {
        let count = HandleCount::default();
        self.builder.trace_handles(&count);
        // The document and its head are always among the handles.
        count.0.get().saturating_sub(2)
    }

    /// Counts the nodes that the last token has added, and fails if the tree has become too large.
    fn check_growth(&self) -> Result<()> {
        let page = self.builder.sink.0.borrow();
        let nodes = page.tree.values().len();
        let added = page.tree.values().rev().take(nodes - self.nodes.replace(nodes));
        let added: usize = added.filter_map(|node| Some(node.as_element()?.attrs.len())).sum();
        self.attributes.update(|attributes| attributes + added);
        let (nodes, attributes) = (nodes as u64, self.attributes.get() as u64);
        // Each new paragraph gets a copy of every element such as `font` that was left open.
        if nodes + attributes > self.source_len + (1 << 16) {
            let message = "elements that were left open are repeated too often; add their end tags";
            return Err(Error::too_large(message));
        }
        let used =
            memory::BYTE * self.source_len + memory::NODE * nodes + memory::ATTRIBUTE * attributes;
        if used > self.granted.get() {
            let wanted = if used > self.limit { 2 * used } else { self.limit.min(2 * used) };
            memory::require(wanted, self.limit)?;
            self.granted.set(wanted);
        }
        Ok(())
    }
}

impl TokenSink for Guard {
    type Handle = NodeId;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<NodeId> {
        if self.error.get().is_some() || matches!(token, Token::ParseError(_)) {
            return TokenSinkResult::Continue;
        }
        self.has_new_token.set(true);
        self.line.set(line);
        let result = match token {
            Token::TagToken(tag) if tag.kind == TagKind::StartTag => {
                self.process_start_tag(tag, line)
            }
            token => self.builder.process_token(token, line),
        };
        if let Err(error) = self.check_growth() {
            self.fail(error);
        }
        result
    }

    fn end(&self) {
        self.builder.end();
    }

    /// The tokenizer asks this to learn whether CDATA is text here.
    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.is_xml || self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}

#[derive(Default)]
struct HandleCount(Cell<usize>);

impl Tracer for HandleCount {
    type Handle = NodeId;

    fn trace_handle(&self, _: &NodeId) {
        self.0.update(|count| count + 1);
    }
}
