// The worker in Node.

import { readFile } from "node:fs/promises";
import { parentPort } from "node:worker_threads";

import { findPath } from "./worker/paths.js";
import { serve } from "./worker/serve.js";

const receive = serve({
  post: (message, transfer) => parentPort?.postMessage(message, transfer),
  readModule: (name) => readFile(new URL(`./${name}.wasm`, import.meta.url)),
  findPath,
});

parentPort?.on("message", receive);
