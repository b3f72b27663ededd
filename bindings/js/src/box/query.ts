// Turns what a visitor has typed into terms.

// Any quotation mark opens or closes a phrase, since languages disagree on which does what. Single
// ones do not count, because they are apostrophes too.
const TERM = /["“”„«»「」『』＂]([^"“”„«»「」『』＂]*).?|[^"“”„«»「」『』＂\s]+/g;

/** The words and the quoted phrases, each once. A phrase that is still open ends with the query. */
export function termsOf(query: string): string[] {
  const terms = Array.from(query.matchAll(TERM), ([word, phrase]) =>
    (phrase ?? word).trim().replace(/\s+/g, " "),
  );
  return [...new Set(terms)].filter(Boolean);
}
