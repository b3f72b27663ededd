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
  /** The most hits. They are neither the first in the text nor a fair sample. */
  limit?: number | undefined;
  /** The size of a uniform sample of the hits, in place of `limit`. */
  random?: number | undefined;
  /** With `random`, the same seed gives the same sample. */
  seed?: number | undefined;
}

export interface SearchOptions extends Abortable {
  /** One of the terms is enough. */
  any?: boolean | undefined;
  /** Terms that a document must not have. */
  without?: Pattern | Iterable<Pattern> | undefined;
  /** A term of DNA may occur as its reverse complement too. */
  bothStrands?: boolean | undefined;
  /** The most results, the best by BM25 first. */
  top?: number | undefined;
  /** The most results, in the order of the documents; with 0, only the total. */
  limit?: number | undefined;
  /** The results to pass over first, for a later page. */
  offset?: number | undefined;
  /** For `top`, a term counts more if this field has it too; `title` by default. */
  titleField?: string | undefined;
  /** Adds a snippet to each result, with up to so many bytes on each side of a hit. */
  context?: number | undefined;
  /** Looks at only about so many hits, by sampling frequent terms, which bounds the download. */
  maxHits?: number | undefined;
  /** A field. All documents with one value for it are then one result, a group. */
  by?: string | undefined;
}

export interface SnippetOptions extends LocateOptions {
  /** The most bytes of text on each side of a hit. A character that would be cut is left out. */
  context: number;
}

export interface FindOptions extends Abortable {
  /** Up to so many bytes may differ; at most 6. */
  mismatches?: number | undefined;
  /** The same, and bytes may be inserted or left out. */
  edits?: number | undefined;
  /** Errors count UTF-8 characters, and not bytes. */
  characters?: boolean | undefined;
  /** Also searches for the reverse complement of DNA. */
  bothStrands?: boolean | undefined;
  /** Codes such as N match their bases. */
  iupac?: boolean | undefined;
  /** Matches only at a document's start, at its end, or all of it. */
  anchor?: "start" | "end" | "whole" | undefined;
  /** IUPAC codes, such as `NGG`, that have to stand beside the pattern without an error. */
  pam?: string | undefined;
  /** The end at which they stand; 3 by default. */
  pamSide?: 3 | 5 | undefined;
  /** Runs a search with more than 3 errors even if it is estimated to be hopeless. */
  force?: boolean | undefined;
}

/** The flags are ripgrep's -F, -i, -S, -w, -x, -v, -U and --crlf. */
export interface GrepOptions extends Abortable {
  literal?: boolean | undefined;
  ignoreCase?: boolean | undefined;
  smartCase?: boolean | undefined;
  wholeWords?: boolean | undefined;
  wholeLines?: boolean | undefined;
  invert?: boolean | undefined;
  multiline?: boolean | undefined;
  crlf?: boolean | undefined;
  /** Adds up to so many lines before and after each line that is found. */
  context?: number | undefined;
  /** The most lines, those of context included. They are the first in the text. */
  limit?: number | undefined;
  /** The documents to search, if not all. */
  docs?: Iterable<number> | undefined;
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
  /** As the document has it, which in a folded index can differ from the pattern, even in length. */
  match: string;
  after: string;
}

export interface Match {
  doc: number;
  /** In bytes, from the document's start. The range includes a PAM. */
  start: number;
  end: number;
  errors: number;
  /** Whether it is the reverse complement that stands there. */
  reverse: boolean;
}

export interface Line extends Hit {
  /** The document's name. */
  name: string;
  /** From 1. */
  line: number;
  /** Without its line feed. It starts at `offset`. */
  text: string;
  /** The same text, cut at the matches: the parts at odd indices match. */
  parts: string[];
  /** Whether the line is here only for being near one that is found. */
  isContext: boolean;
}

export interface Results {
  /** The number of results on all pages. */
  total: number;
  /**
   * Whether `maxHits` has cut the work. Every result has the terms, but some may be missing, and
   * hits and scores are approximate.
   */
  isEstimate: boolean;
  found: Found[];
}

export interface Found {
  /** The document's number, or the group's. */
  doc: number;
  /** The document's name, or the group's value. */
  name: string;
  /** With `top`, the document's title; otherwise empty. */
  title: string;
  /** How often the terms occur, all together. */
  hits: number;
  /** 0 without `top`. */
  score: number;
  /** With `context`: the first hit of the rarest term. */
  snippet?: Omit<Snippet, "name" | "line"> & {
    /** The same text, cut at the hits of all terms: the parts at odd indices are hits. */
    parts: string[];
  };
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
