// The worker in Node.

import { readFile } from "node:fs/promises";
import { parentPort } from "node:worker_threads";

import { findLent, returnBlobs } from "./lent-blobs.js";
import type { ToWorker } from "./messages.js";
import { findPath } from "./worker/paths.js";
import { serve } from "./worker/serve.js";

const receive = serve({
  post: (message, transfer) => parentPort?.postMessage(message, transfer),
  compile: async (name) =>
    WebAssembly.compile(await readFile(new URL(`./${name}.wasm`, import.meta.url))),
  findInNode: (place, signal) =>
    place.kind === "path" ? findPath(place.path, signal) : findLent(place, signal),
});

parentPort?.on("message", (message: ToWorker) => {
  if (message.job?.kind === "close") returnBlobs();
  receive(message);
});
