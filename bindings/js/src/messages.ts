// What passes between an index and its worker.

import type { MessagePort } from "node:worker_threads";

import type { ErrorCode } from "./errors.js";
import type { Progress, Traffic } from "./types.js";

export type Place =
  | { kind: "bytes"; bytes: Uint8Array }
  | { kind: "blob"; blob: Blob }
  | { kind: "blobs"; blobs: Map<string, Blob> }
  | { kind: "url"; url: string }
  | NodePlace;

export type NodePlace =
  | { kind: "path"; path: string }
  | { kind: "lent"; port: MessagePort; blobs: LentBlob | Map<string, LentBlob> };

/** A `Blob` that stays in the caller's thread, and is read through a port. */
export interface LentBlob {
  number: number;
  size: number;
}

/**
 * The modules that an index starts with. Two are small enough for every visitor to download:
 * `search` has the exact queries, but no folding, and `box` has folding, but only the query `search`.
 * `fast` has everything, and is compiled for speed. Only Node starts with it; otherwise it opens
 * the index a second time, for `find` and `grep`.
 */
export type FirstModule = "search" | "box" | "fast";
/** `full` takes over for a file that the first module refuses: folded, small, runs or levels. */
export type ModuleName = FirstModule | "full" | "verify";

/**
 * A browser's worker posts a module's name with a port, and the page answers there with one of these.
 * `embedded` is the module's gzip in base64.
 */
export type ModuleSource = { url: string } | { embedded: string } | { failure: string };

export interface Settings {
  cache: number;
  headers: Record<string, string>;
  connections: number;
  timeout: number;
}

export type Job =
  | { kind: "open"; place: Place; settings: Settings; module: FirstModule }
  | { kind: "query" | "patterns"; request: Uint8Array }
  | { kind: "verify"; quick: boolean }
  | { kind: "close" };

/** Without a job, it aborts the one with that number. */
export interface ToWorker {
  id: number;
  job?: Job;
}

export interface FromWorker {
  id: number;
  traffic: Traffic;
  /** A job ends with a reply of the module or with an error. */
  reply?: Uint8Array<ArrayBuffer>;
  error?: { code: ErrorCode; message: string; rule: string | undefined };
  progress?: Progress;
}
