// The URL of a result: its page, with a text fragment that leads to the passage.

import { toBytes } from "../text.js";
import { BREAK, type Passage, wholeSides } from "./snippet.js";

/** Unlike `encodeURIComponent`, takes bytes that are not UTF-8, and can escape a fragment's `-`. */
function escaped(text: string, plain = /\w/): string {
  return Array.from(toBytes(text), (byte) => {
    const character = String.fromCharCode(byte);
    return plain.test(character) ? character : `%${byte.toString(16).padStart(2, "0")}`;
  }).join("");
}

/** The text as a directive's start, and its end if that is in another block. */
function range(text: string): string {
  const lines = text.trim().split(/\s*\n\s*/);
  lines.splice(1, lines.length - 2);
  return lines.map((line) => escaped(line)).join();
}

/**
 * A browser matches only from one word's edge to another's, and each term of a directive only within
 * one block, which is a line here. So the hit grows to whole words, and its neighbours tell it from
 * the same words in a menu. Shorter directives follow, for a page that shows what was not indexed:
 * a menu between two blocks, or a space where the source breaks a line of Chinese.
 */
function fragment(passage: Passage): string {
  const { left = "", right = "", isStartCut } = wholeSides(passage);
  // The opening heading needs no scrolling, and a browser would first find its copy in a menu.
  if (!isStartCut && !left.includes("\n")) return "";
  const start = left.split(BREAK).pop() ?? "";
  const end = right.split(BREAK)[0] ?? "";
  const words = range(start + passage.match + end);
  const prefix = /(\S+ ){0,2}\S+$/.exec(left.slice(0, left.length - start.length).trim());
  const suffix = /\S+( \S+){0,2}/.exec(right.slice(end.length));
  const head = prefix ? `${escaped(prefix[0])}-,` : "";
  const tail = suffix ? `,-${escaped(suffix[0])}` : "";
  const directives = new Set([head + words + tail, words, range(passage.match)]);
  return `#:~:text=${[...directives].join("&text=")}`;
}

/** A name is always a path: after `./`, and escaped, it can give no scheme, host or query. */
export function linkTo(name: string, passage: Passage, base: URL): string {
  return new URL(`./${escaped(name, /[\w./~-]/)}${fragment(passage)}`, base).href;
}
