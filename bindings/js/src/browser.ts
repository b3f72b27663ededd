// The package in a browser.

import { placeOf } from "./arguments.js";
import { start } from "./browser-thread.js";
import { Index } from "./index.js";
import type { Place } from "./messages.js";
import type { OpenOptions, Source } from "./types.js";

export * from "./exports.js";

function placeOfText(text: string): Place {
  const base = typeof document === "undefined" ? location.href : document.baseURI;
  return { kind: "url", url: new URL(text, base).href };
}

/** Opens an index file, or a set of shards. A `File` or a URL is read as queries need it. */
export async function open(source: Source, options: OpenOptions = {}): Promise<Index> {
  return Index.open(start, placeOf(source, placeOfText), options);
}
