// Turns what a visitor has typed into terms.

/** The most bytes of a query. Each may take a request, and a longer query over a megabyte. */
const MOST_BYTES = 100;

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

/** As much of a pasted query as is searched for. */
export function shortened(query: string): string {
  return query.slice(0, new TextEncoder().encodeInto(query, new Uint8Array(MOST_BYTES)).read);
}
