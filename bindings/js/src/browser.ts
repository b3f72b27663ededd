// The package in a browser.

import { placeOf } from "./arguments.js";
import type { Thread } from "./channel.js";
import { Index } from "./index.js";
import type { FromWorker, Place } from "./messages.js";
import type { OpenOptions, Source } from "./types.js";

export * from "./exports.js";

function newWorker(): Worker {
  const home = import.meta.url;
  if (!/^https?:/.test(home) || new URL(home).origin === location.origin) {
    // Bundlers find the worker by just this form.
    return new Worker(new URL("./browser-worker.js", import.meta.url), { type: "module" });
  }
  // A page may not start a worker from another origin, such as a CDN, but one may import it.
  const code = `import ${JSON.stringify(new URL("./browser-worker.js", home).href)};`;
  const url = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  return new Worker(url, { type: "module" });
}

function start(): Thread {
  const worker = newWorker();
  return {
    post: (message) => {
      worker.postMessage(message);
    },
    listen: (onMessage, onFailure) => {
      worker.onmessage = (event: MessageEvent<FromWorker>) => {
        onMessage(event.data);
      };
      worker.onerror = (event) => {
        onFailure(event.message || "its script could not be loaded");
      };
    },
    setBusy: () => undefined,
    end: () => {
      worker.terminate();
    },
  };
}

function placeOfText(text: string): Place {
  const base = typeof document === "undefined" ? location.href : document.baseURI;
  return { kind: "url", url: new URL(text, base).href };
}

/** Opens an index file, or a set of shards. A `File` or a URL is read as queries need it. */
export async function open(source: Source, options: OpenOptions = {}): Promise<Index> {
  return Index.open(start, placeOf(source, placeOfText), options);
}
