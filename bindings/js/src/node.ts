// The package in Node.

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";

import { placeOf } from "./arguments.js";
import type { Thread } from "./channel.js";
import { BwixError } from "./errors.js";
import { Index } from "./index.js";
import { lendBlobs } from "./lent-blobs.js";
import type { Place } from "./messages.js";
import type { OpenOptions, Source } from "./types.js";

export * from "./exports.js";

const UNBUNDLE = "keep bwix out of a bundle for Node, as esbuild's --external:bwix does";

function start(): Thread {
  // A CommonJS bundle has no `import.meta.url`.
  if (!import.meta.url) throw new BwixError("io", `the index's worker cannot start: ${UNBUNDLE}`);
  // The program's own flags, such as `--input-type`, could keep the worker from starting.
  const worker = new Worker(new URL("./node-worker.js", import.meta.url), { execArgv: [] });
  worker.unref();
  return {
    post: (message) => {
      const { id, job } = message;
      if (job?.kind === "open" && (job.place.kind === "blob" || job.place.kind === "blobs")) {
        const place = lendBlobs(job.place.kind === "blob" ? job.place.blob : job.place.blobs);
        worker.postMessage({ id, job: { ...job, place } }, [place.port]);
      } else {
        worker.postMessage(message);
      }
    },
    listen: (onMessage, onFailure) => {
      worker.removeAllListeners("message").on("message", onMessage);
      worker.removeAllListeners("error").on("error", (error: NodeJS.ErrnoException) => {
        const isMissing = error.code?.endsWith("MODULE_NOT_FOUND");
        onFailure(isMissing ? `${error.message}: ${UNBUNDLE}` : error.message);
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
  const place = placeOf(source, placeOfText);
  // Any other source spends its time waiting for reads, and the small module starts sooner.
  const isLocal = place.kind === "bytes" || place.kind === "path";
  return Index.open(start, place, options, isLocal ? "fast" : "search");
}
