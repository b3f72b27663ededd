// The package in Node.

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";

import { placeOf } from "./arguments.js";
import type { Thread } from "./channel.js";
import { Index } from "./index.js";
import type { Place } from "./messages.js";
import type { OpenOptions, Source } from "./types.js";

export * from "./exports.js";

function start(): Thread {
  // The program's own flags, such as `--input-type`, could keep the worker from starting.
  const worker = new Worker(new URL("./node-worker.js", import.meta.url), { execArgv: [] });
  worker.unref();
  return {
    post: (message) => {
      worker.postMessage(message);
    },
    listen: (onMessage, onFailure) => {
      worker.removeAllListeners("message").on("message", onMessage);
      worker.removeAllListeners("error").on("error", (error) => {
        onFailure(error.message);
      });
      // A listener for messages holds the process again.
      worker.unref();
    },
    setBusy: (isBusy) => {
      worker[isBusy ? "ref" : "unref"]();
    },
    end: () => void worker.terminate(),
  };
}

function placeOfText(text: string): Place {
  if (/^https?:\/\//i.test(text)) return { kind: "url", url: new URL(text).href };
  return { kind: "path", path: /^file:\/\//i.test(text) ? fileURLToPath(text) : resolve(text) };
}

/** Opens an index file, or a set of shards. A path, a `File` or a URL is read as queries need it. */
export async function open(source: Source, options: OpenOptions = {}): Promise<Index> {
  return Index.open(start, placeOf(source, placeOfText), options);
}
