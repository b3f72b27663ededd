/** A string stands for its UTF-8. */
export type Pattern = string | Uint8Array;

/**
 * An index: its bytes, a `File`, its URL, or the `File`s of a set with its `MANIFEST`. A string is a
 * URL; in Node it is a path unless it starts with `http://`, `https://` or `file://`.
 */
export type Source = ArrayBuffer | ArrayBufferView | Blob | URL | string | Iterable<File>;

export interface Abortable {
  /** Rejects the call with the signal's reason, and stops its fetching. */
  signal?: AbortSignal | undefined;
}

export interface OpenOptions extends Abortable {
  /** The bytes of pages that are kept: 64 MiB by default, and at least 1 MiB for each shard. */
  cache?: number | undefined;
  /** Sent to the URL's own origin alone. */
  headers?: Record<string, string> | undefined;
  /** The most requests at a time; 32 by default. */
  connections?: number | undefined;
  /** The milliseconds of silence after which a request fails; 30,000 by default. */
  timeout?: number | undefined;
}

export interface LocateOptions extends Abortable {
  /** The most hits. They need not be the first in the text. */
  limit?: number | undefined;
}

export interface SnippetOptions extends LocateOptions {
  /** The most bytes of text on each side of a hit. A character that would be cut is left out. */
  context: number;
}

export interface VerifyOptions extends Abortable {
  /** Check only the checksums, which finds damage but not forgery. */
  quick?: boolean | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

export interface Hit {
  /** The document's number, from 0. */
  doc: number;
  /** In bytes, from the document's start. */
  offset: number;
}

export interface Snippet extends Hit {
  /** The document's name. */
  name: string;
  /** From 1; `undefined` if the index has no line numbers. */
  line: number | undefined;
  before: string;
  /** As the document has it, which can differ from the pattern if the index folds case. */
  match: string;
  after: string;
}

export interface Document {
  doc: number;
  name: string;
  /** In bytes. */
  length: number;
  /** A value for each of the index's fields, which is empty if the document has none. */
  fields: Map<string, string>;
}

export interface Progress {
  /** What is being done, in words for people. */
  stage: string;
  done: number;
  /** 0 if the stage cannot tell. */
  total: number;
}

/** What has come over HTTP. */
export interface Traffic {
  requests: number;
  /** In the answers' bodies. */
  bytes: number;
}
