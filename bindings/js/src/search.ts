// The request and the reply of a search for documents. `wasm/src/documents.rs` has the other side.

import { checkedPattern, listOf, whole } from "./arguments.js";
import type { Found, Pattern, Results, SearchOptions } from "./types.js";
import type { Reply, Value } from "./values.js";

/** One term or several, after their number. */
function counted(terms: Pattern | Iterable<Pattern>, name: string): Value[] {
  const isOne = typeof terms === "string" || terms instanceof Uint8Array;
  const all = isOne ? [terms] : listOf(terms, name).map(checkedPattern);
  return [all.length, ...all];
}

/** Whether there is a value, and then the value. */
function optional(value: Value | undefined): Value[] {
  return value === undefined ? [0] : [1, value];
}

export function searchRequest(terms: Pattern | Iterable<Pattern>, options: SearchOptions): Value[] {
  const { top, limit, context } = options;
  if (top !== undefined && limit !== undefined) throw new TypeError("give top or limit, not both");
  const start = whole(options.offset ?? 0, "offset");
  const size = top === undefined ? whole(limit ?? Infinity, "limit") : whole(top, "top");
  const field = (name: string | undefined) =>
    optional(name === undefined ? name : checkedPattern(name));
  return [
    "search",
    ...counted(terms, "terms"),
    ...counted(options.without ?? [], "without"),
    ...[options.any, options.bothStrands, top !== undefined].map((flag) => (flag ? 1 : 0)),
    start,
    start + size,
    whole(options.maxHits ?? Infinity, "maxHits"),
    ...field(options.titleField),
    ...optional(context === undefined ? context : whole(context, "context")),
    ...field(options.by),
  ];
}

export function searchResults(reply: Reply, options: SearchOptions): Results {
  const total = reply.number();
  const isEstimate = reply.number() > 0;
  const found = reply.rest(() => {
    const one: Found = {
      doc: reply.number(),
      name: reply.text(),
      title: reply.text(),
      hits: reply.number(),
      score: reply.number(),
    };
    if (options.context !== undefined) {
      one.snippet = {
        doc: reply.number(),
        offset: reply.number(),
        before: reply.text(),
        match: reply.text(),
        after: reply.text(),
        parts: Array.from({ length: 2 * reply.number() + 1 }, () => reply.text()),
      };
    }
    return one;
  });
  return { total, isEstimate, found };
}
