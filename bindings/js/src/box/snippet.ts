// Cuts a result's text down to whole words, and keeps the title out of it.

import { toBytes } from "../text.js";
import type { Found } from "../types.js";

/** The bytes of text that are fetched on each side of a hit. */
export const CONTEXT = 100;

export type Passage = NonNullable<Found["snippet"]>;

/** Where a word surely ends: at white space, or at the punctuation of Chinese and Japanese. */
export const BREAK = /[\s、。，：；！？]/;

/**
 * The text on each side of the lead hit, without a word that the fetch may have cut. A side that is
 * cut and has no break is `undefined`.
 */
export function wholeSides({ offset, before, after }: Passage) {
  const isStartCut = offset > toBytes(before).length;
  // A character that would be cut is left out, so a full side may be three bytes short.
  const isEndCut = toBytes(after).length > CONTEXT - 4;
  const first = before.search(BREAK);
  const last = after.split("").findLastIndex((unit) => BREAK.test(unit));
  return {
    isStartCut,
    isEndCut,
    left: !isStartCut ? before : first < 0 ? undefined : before.slice(first + 1),
    right: !isEndCut ? after : last < 0 ? undefined : after.slice(0, last),
  };
}

/** A range of the parts' joined text, in as many parts, with `head` and `tail` unmarked around it. */
function sliced(parts: string[], from: number, to: number, head: string, tail: string): string[] {
  let end = 0;
  const inside = parts.map((part) => {
    const start = end;
    end += part.length;
    return part.slice(Math.max(0, from - start), Math.max(0, to - start));
  });
  return [head, "", ...inside, "", tail];
}

/** The title and the snippet to show, each as parts of which the odd ones are marked. */
export function shownText(title: string, passage: Passage): [string[], string[]] {
  const { offset, before, match, after, parts } = passage;
  const { isStartCut, isEndCut, left = before, right = after } = wholeSides(passage);
  const text = before + match + after;
  const from = before.length - left.length;
  const to = before.length + match.length + right.length;
  const tail = isEndCut ? "…" : "";

  // A page mostly starts with a heading that its title repeats. The heading's marks go to the title.
  const lineEnd = text.indexOf("\n");
  const isAtTop = offset < toBytes(title + before).length && lineEnd > 0 && lineEnd < to;
  const at = isAtTop ? title.indexOf(text.slice(0, lineEnd)) : -1;
  if (at < 0) return [[title], sliced(parts, from, to, isStartCut ? "…" : "", tail)];
  return [
    sliced(parts, 0, lineEnd, title.slice(0, at), title.slice(at + lineEnd)),
    sliced(parts, lineEnd + 1, to, "", tail),
  ];
}
