//! Counts the attributes of a tag that has not ended yet.
//!
//! The tokenizer compares each attribute with all earlier ones, and shows none before the tag ends.
//! So a tag with very many attributes has to be noticed from outside.

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Start,
    /// A comment, a doctype or CDATA.
    NoTag,
    BeforeName,
    Name,
    BeforeValue,
    BareValue,
    Quoted(u8),
}

#[derive(Clone, Copy, Default)]
pub struct AttributeCounter {
    state: State,
    /// The number of names so far, including the tag's own.
    names: usize,
}

impl AttributeCounter {
    /// Takes the next part of the tag, and returns the number of attributes so far.
    pub fn add(&mut self, part: &str) -> usize {
        for byte in part.bytes() {
            let is_space = byte.is_ascii_whitespace();
            self.state = match (self.state, byte) {
                (State::Start, b'<') => State::Start,
                (State::Start, b'!' | b'?') | (State::NoTag, _) => State::NoTag,
                (State::Quoted(quote), _) if byte == quote => State::BeforeName,
                (State::Quoted(_), _) => self.state,
                (State::BeforeValue, b'"' | b'\'') => State::Quoted(byte),
                (State::BeforeValue, _) if is_space => State::BeforeValue,
                _ if is_space => State::BeforeName,
                (State::BeforeValue | State::BareValue, _) => State::BareValue,
                (_, b'=') => State::BeforeValue,
                (_, b'/') => State::BeforeName,
                (State::Name, _) => State::Name,
                (State::Start | State::BeforeName, _) => {
                    self.names += 1;
                    State::Name
                }
            };
        }
        self.names.saturating_sub(1)
    }
}
