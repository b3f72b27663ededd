// The requests and replies of `find` and `grep`. `wasm/src/patterns.rs` has the other side.

import { checkedPattern, listOf, whole } from "./arguments.js";
import type { FindOptions, GrepOptions, Line, Match, Pattern } from "./types.js";
import type { Reply, Value } from "./values.js";

const flags = (...values: unknown[]) => values.map((flag) => (flag ? 1 : 0));

export function findRequest(pattern: Pattern, options: FindOptions): Value[] {
  const { mismatches, edits } = options;
  if (mismatches && edits) throw new TypeError("give mismatches or edits, not both");
  return [
    "find",
    checkedPattern(pattern),
    ...flags(edits),
    whole(edits ?? 0, "edits") + whole(mismatches ?? 0, "mismatches"),
    ...flags(options.characters, options.bothStrands, options.iupac, options.force),
    checkedPattern(options.anchor ?? ""),
    checkedPattern(options.pam ?? ""),
    whole(options.pamSide ?? 3, "pamSide"),
  ];
}

export function readMatch(reply: Reply): Match {
  return {
    doc: reply.number(),
    start: reply.number(),
    end: reply.number(),
    errors: reply.number(),
    reverse: reply.number() > 0,
  };
}

export function grepRequest(pattern: Pattern, options: GrepOptions): Value[] {
  return [
    "grep",
    checkedPattern(pattern),
    ...flags(options.literal, options.ignoreCase, options.smartCase, options.wholeWords),
    ...flags(options.wholeLines, options.invert, options.multiline, options.crlf),
    whole(options.context ?? 0, "context"),
    whole(options.limit ?? Infinity, "limit"),
    ...flags(options.docs),
    ...listOf(options.docs ?? [], "docs").map((doc) => whole(doc, "doc")),
  ];
}

export function readLine(reply: Reply): Line {
  const line = {
    doc: reply.number(),
    name: reply.text(),
    line: reply.number(),
    offset: reply.number(),
    isContext: reply.number() > 0,
    parts: Array.from({ length: 2 * reply.number() + 1 }, () => reply.text()),
  };
  return { ...line, text: line.parts.join("") };
}
