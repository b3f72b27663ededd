//! Joins pieces of text, with their white space as a reader of the page would type it.

/// What separates the next character from the text so far. Of several gaps, the greatest counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    #[default]
    None,
    Space,
    /// White space with a line break in the page's source.
    Wrap,
    Cell,
    Line,
}

#[derive(Default)]
pub struct Flow {
    text: String,
    gap: Gap,
}

impl Flow {
    pub fn separate(&mut self, gap: Gap) {
        self.gap = self.gap.max(gap);
    }

    /// Adds text whose runs of white space collapse.
    pub fn push(&mut self, text: &str) {
        for character in typed(text) {
            match character {
                '\n' => self.separate(Gap::Wrap),
                ' ' | '\t' | '\r' | '\x0c' => self.separate(Gap::Space),
                _ => self.push_character(character),
            }
        }
    }

    /// Adds text that keeps its lines and blanks.
    pub fn push_preformatted(&mut self, text: &str) {
        typed(text).for_each(|character| self.push_character(character));
    }

    pub fn finish(mut self) -> String {
        self.text.truncate(self.text.trim_end().len());
        self.text.drain(..self.text.len() - self.text.trim_start().len());
        self.text
    }

    fn push_character(&mut self, character: char) {
        match std::mem::take(&mut self.gap) {
            Gap::None => {}
            _ if self.text.ends_with('\n') => {}
            Gap::Wrap if is_unspaced(character) && self.text.ends_with(is_unspaced) => {}
            Gap::Space | Gap::Wrap => self.text.push(' '),
            Gap::Cell => self.text.push('\t'),
            Gap::Line => self.text.push('\n'),
        }
        self.text.push(character);
    }
}

/// The characters of `text`, without those that only guide line breaking, and with a plain space
/// for each no-break or typographic one.
pub fn typed(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter_map(|character| match character {
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => None,
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' => Some(' '),
        _ => Some(character),
    })
}

/// Whether a character is Chinese or Japanese, which have no spaces between words. Korean has them.
fn is_unspaced(character: char) -> bool {
    matches!(
        character,
        '\u{2e80}'..='\u{312f}'
            | '\u{3190}'..='\u{9fff}'
            | '\u{f900}'..='\u{faff}'
            | '\u{fe30}'..='\u{fe4f}'
            | '\u{ff01}'..='\u{ff9f}'
            | '\u{20000}'..='\u{3ffff}'
    )
}
