// Runs one search at a time on an index that it opens, and opens again after a fault.

import { start } from "../browser-thread.js";
import { Index } from "../index.js";
import { faultOf } from "./faults.js";
import type { Message } from "./messages.js";
import { type Pages, pagesWith } from "./pages.js";

// The milliseconds after which a search is called slow, and then stalled. The search goes on, since
// on a poor connection it may yet end.
const SLOW = 2500;
const STALLED = 10_000;
/** The milliseconds of silence after which the library makes a request again. */
const TIMEOUT = 6000;
/** The milliseconds before the first retry. Each further wait is twice as long. */
const FIRST_WAIT = 500;
const RETRIES = 8;

export interface Listener {
  onWait(message: Message): void;
  onFault(message: Message): void;
  onPages(pages: Pages): void;
}

export function searcherOf(url: URL, listener: Listener) {
  let opening: Promise<Index> | undefined;
  let opener = new AbortController();
  let current = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  let terms: string[] = [];
  let pages: Pages | undefined;
  let least = 0;
  /** Whether the last search has failed or stalled. The next one then opens the index again. */
  let isStuck = false;

  function warmUp(): Promise<Index> {
    if (!opening) {
      opener = new AbortController();
      const options = { timeout: TIMEOUT, signal: opener.signal };
      const attempt = (opening = Index.open(start, { kind: "url", url: url.href }, options, "box"));
      // A failure before the first query is no reason to fail that query.
      attempt.catch(() => {
        if (opening === attempt) opening = undefined;
      });
    }
    return opening;
  }

  /** Also cuts off hanging requests, which would hold the browser's few connections. */
  function close(): void {
    opener.abort();
    opening?.then(
      (index) => {
        index.close();
      },
      () => undefined,
    );
    opening = pages = undefined;
  }

  function stop(): void {
    if (isStuck) close();
    isStuck = false;
    current.abort();
    clearTimeout(timer);
  }

  async function run(failures = 0): Promise<void> {
    stop();
    const { signal } = (current = new AbortController());
    // A retry leaves the fault's message in place, which a screen reader would otherwise repeat.
    if (!failures) listener.onWait("busy");
    timer = setTimeout(() => {
      if (!failures) listener.onWait("slow");
      timer = setTimeout(() => {
        isStuck = true;
        listener.onFault("stalled");
      }, STALLED - SLOW);
    }, SLOW);
    try {
      const asked = (pages ??= pagesWith(terms));
      await asked.extend(await warmUp(), least, signal);
      if (signal.aborted) return;
      clearTimeout(timer);
      isStuck = false;
      listener.onPages(asked);
    } catch (error) {
      if (signal.aborted) return;
      console.error(`bwix-search: ${url.href}:`, error);
      clearTimeout(timer);
      isStuck = true;
      listener.onFault(faultOf(error, failures));
      if (failures < RETRIES) {
        timer = setTimeout(() => void run(failures + 1), FIRST_WAIT * 2 ** failures);
      }
    }
  }

  return {
    warmUp,
    stop,
    close,
    /** Finds at least `count` pages, if there are so many. Without terms, the last list goes on. */
    find(count: number, newTerms?: string[]): void {
      if (newTerms) [terms, pages] = [newTerms, undefined];
      least = count;
      void run();
    },
    /** Tries again at once, if the last search has failed or stalled. */
    retry: (): void => {
      if (isStuck) void run();
    },
  };
}
