// The pages that have a query's terms, fetched as the visitor asks for more.

import type { BwixError } from "../errors.js";
import type { Index } from "../index.js";
import type { Found } from "../types.js";
import { CONTEXT } from "./snippet.js";

/** The pages that come at a time. */
export const BATCH = 10;
/** The hits that a query reads at first, and the further ones whenever its list runs out. */
const HITS = 200_000;

export interface Pages {
  /** The list only grows, so that no page moves under the visitor's eyes. */
  found: Found[];
  total: number;
  /** Whether `total` is a lower bound. */
  isEstimate: boolean;
  hasMore: boolean;
  /** Fetches until `found` has at least so many pages, or all. */
  extend(index: Index, least: number, signal: AbortSignal): Promise<void>;
}

/** The index refuses a term that folds to nothing, and no page has such a term. */
function noneIfRefused(error: unknown) {
  if ((error as BwixError).code !== "bad-argument") throw error;
  return { found: [], total: 0, isEstimate: false };
}

export function pagesWith(terms: string[]): Pages {
  const found: Found[] = [];
  const docs = new Set<number>();
  let offset = 0;
  let maxHits = HITS;
  const pages: Pages = {
    found,
    total: 0,
    isEstimate: false,
    hasMore: true,
    async extend(index, least, signal) {
      while (pages.hasMore && found.length < least) {
        const top = Math.max(BATCH, least - found.length);
        const results = await index
          .search(terms, { top, offset, maxHits, context: CONTEXT, signal })
          .catch(noneIfRefused);
        for (const page of results.found) {
          if (!docs.has(page.doc)) found.push(page);
          docs.add(page.doc);
        }
        pages.total = results.total;
        pages.isEstimate = results.isEstimate;
        pages.hasMore = results.isEstimate || found.length < results.total;
        offset += top;
        if (offset >= results.total) {
          // With more hits the order changes, so the list is read again from its start.
          offset = 0;
          maxHits += HITS;
        }
      }
    },
  };
  return pages;
}
