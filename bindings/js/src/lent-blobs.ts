// Lets Node's worker read `Blob`s that stay in the caller's thread.
//
// A `Blob` of `fs.openAsBlob` cannot be sent to a worker, and Node aborts if a worker reads a slice of
// one. Nothing tells such a `Blob` from others, so none is sent.

import { MessageChannel, type MessagePort } from "node:worker_threads";

import { asBwixError } from "./errors.js";
import type { LentBlob, NodePlace } from "./messages.js";
import { blobFile, type Folder, folderOf, type IndexFile } from "./worker/files.js";

type Lent = Extract<NodePlace, { kind: "lent" }>;

interface Read {
  id: number;
  number: number;
  offset: number;
  length: number;
}

interface Result {
  id: number;
  /** The bytes, or the message of the failure. */
  outcome: Uint8Array | string;
}

/** Runs in the caller's thread. The blobs are held until the worker closes the port, or ends. */
export function lendBlobs(source: Blob | Map<string, Blob>): Lent {
  const files: IndexFile[] = [];
  const lend = (blob: Blob) => ({ number: files.push(blobFile(blob)) - 1, size: blob.size });
  const blobs =
    source instanceof Map
      ? new Map([...source].map(([name, blob]) => [name, lend(blob)]))
      : lend(source);

  const { port1, port2 } = new MessageChannel();
  const { signal } = new AbortController();
  port1.on("message", ({ id, number, offset, length }: Read) => {
    void files[number]
      ?.read(offset, length, signal)
      .catch((error: unknown) => asBwixError(error).message)
      .then((outcome) => {
        port1.postMessage({ id, outcome } satisfies Result);
      });
  });
  // The worker keeps the process alive while a query waits.
  port1.unref();
  return { kind: "lent", port: port2, blobs };
}

/** The port of the index that the worker has open. A worker has one index at a time. */
let lentPort: MessagePort | undefined;

/** Runs in the worker, and lets the caller's thread free the blobs. */
export function returnBlobs(): void {
  lentPort?.close();
}

/** Runs in the worker. */
export async function findLent(
  { port, blobs }: Lent,
  signal: AbortSignal,
): Promise<IndexFile | Folder> {
  lentPort = port;
  const waiting = new Map<number, (outcome: Result["outcome"]) => void>();
  let lastId = 0;
  port.on("message", ({ id, outcome }: Result) => {
    waiting.get(id)?.(outcome);
    waiting.delete(id);
  });
  const open = ({ number, size }: LentBlob): IndexFile => ({
    size,
    read: async (offset, length) => {
      const outcome = await new Promise<Result["outcome"]>((resolve) => {
        waiting.set(++lastId, resolve);
        port.postMessage({ id: lastId, number, offset, length } satisfies Read);
      });
      if (typeof outcome === "string") throw new Error(outcome);
      return outcome;
    },
  });
  return blobs instanceof Map ? folderOf(blobs, open, signal) : open(blobs);
}
