// Every type that a release had: see docs/compatibility.md. `release.test.js` compiles this file,
// and nothing runs it. Lines are added, and never changed.
//
// A result may gain properties and an argument may gain options, so each check is an assignment in
// the direction in which a program uses the type.

import * as bwix from "bwix";

/** Stands for every value of a type. */
declare function some<T>(): T;

/** Each option with its type or `undefined`. Spelling them all out catches one that is removed. */
type Options<T> = { [Key in keyof T]: T[Key] | undefined };
type Has<T, Keys extends keyof T> = Pick<T, Keys>;

// 0.1.1

type Code =
  | "not-an-index"
  | "unsupported-version"
  | "unsupported-section"
  | "truncated"
  | "checksum"
  | "invalid"
  | "missing-section"
  | "bad-argument"
  | "out-of-memory"
  | "io"
  | "closed";
type Pattern = string | Uint8Array;
type Source = ArrayBuffer | ArrayBufferView | Blob | URL | string | Iterable<File>;

some<Code>() satisfies bwix.ErrorCode;
some<Pattern>() satisfies bwix.Pattern;
some<Source>() satisfies bwix.Source;

type Hit = { doc: number; offset: number };
type Snippet = Hit & {
  name: string;
  line: number | undefined;
  before: string;
  match: string;
  after: string;
};
type Document = { doc: number; name: string; length: number; fields: Map<string, string> };
type Progress = { stage: string; done: number; total: number };
type Traffic = { requests: number; bytes: number };

some<bwix.Hit>() satisfies Hit;
some<bwix.Snippet>() satisfies Snippet;
some<bwix.Document>() satisfies Document;
some<bwix.Progress>() satisfies Progress;
some<bwix.Traffic>() satisfies Traffic;

type Abortable = Options<{ signal: AbortSignal }>;
type OpenOptions = Abortable &
  Options<{ cache: number; headers: Record<string, string>; connections: number; timeout: number }>;
type LocateOptions = Abortable & Options<{ limit: number }>;
type SnippetOptions = LocateOptions & { context: number };
type VerifyOptions = Abortable &
  Options<{ quick: boolean; onProgress: (progress: Progress) => void }>;

some<Abortable>() satisfies Has<bwix.Abortable, keyof Abortable>;
some<OpenOptions>() satisfies Has<bwix.OpenOptions, keyof OpenOptions>;
some<LocateOptions>() satisfies Has<bwix.LocateOptions, keyof LocateOptions>;
some<SnippetOptions>() satisfies Has<bwix.SnippetOptions, keyof SnippetOptions>;
some<VerifyOptions>() satisfies Has<bwix.VerifyOptions, keyof VerifyOptions>;
({}) satisfies bwix.Abortable & bwix.OpenOptions & bwix.LocateOptions & bwix.VerifyOptions;
({ context: 1 }) satisfies bwix.SnippetOptions;

bwix.open(some<Source>()) satisfies Promise<bwix.Index>;
bwix.open(some<Source>(), some<OpenOptions>()) satisfies Promise<bwix.Index>;
bwix.toText(some<Uint8Array>()) satisfies string;
bwix.toBytes("") satisfies Uint8Array<ArrayBuffer>;

new bwix.BwixError(some<Code>(), "") satisfies Error & { name: "BwixError"; code: bwix.ErrorCode };
new bwix.BwixError("invalid", "", "C1").rule satisfies string | undefined;

const index = some<bwix.Index>();
const pattern = some<Pattern>();
const abortable = some<Abortable>();

index satisfies { size: number; documentCount: number; foldsCase: boolean; canLocate: boolean };
index.traffic satisfies bwix.Traffic;
index.count(pattern) satisfies Promise<number>;
index.count(pattern, abortable) satisfies Promise<number>;
index.countMany(some<Iterable<Pattern>>()) satisfies Promise<number[]>;
index.countMany([], abortable) satisfies Promise<number[]>;
index.locate(pattern) satisfies Promise<bwix.Hit[]>;
index.locate(pattern, some<LocateOptions>()) satisfies Promise<bwix.Hit[]>;
index.locate(pattern, some<SnippetOptions>()) satisfies Promise<bwix.Snippet[]>;
index.extract(0) satisfies Promise<Uint8Array>;
index.extract(0, 1, some<number | undefined>(), abortable) satisfies Promise<Uint8Array>;
index.documents() satisfies Promise<bwix.Document[]>;
index.documents(some<Iterable<number> | undefined>(), abortable) satisfies Promise<bwix.Document[]>;
index.fieldNames() satisfies Promise<string[]>;
index.fieldNames(abortable) satisfies Promise<string[]>;
index.lineNumber(0, 0) satisfies Promise<number>;
index.lineNumber(0, 0, abortable) satisfies Promise<number>;
index.metadata() satisfies Promise<Map<string, string>>;
index.metadata(abortable) satisfies Promise<Map<string, string>>;
index.verify() satisfies Promise<void>;
index.verify(some<VerifyOptions>()) satisfies Promise<void>;
index.close();

// 0.1.2

type Flags<Keys extends string> = Options<Record<Keys, boolean>>;
type Numbers<Keys extends string> = Options<Record<Keys, number>>;
type SearchOptions = Flags<"any" | "bothStrands"> &
  Numbers<"top" | "limit" | "offset" | "context" | "maxHits"> &
  Options<{ without: Pattern | Iterable<Pattern>; titleField: string; by: string }>;
type FindOptions = Flags<"characters" | "bothStrands" | "iupac" | "force"> &
  Numbers<"mismatches" | "edits"> &
  Options<{ anchor: "start" | "end" | "whole"; pam: string; pamSide: 3 | 5 }>;
type GrepOptions = Flags<"literal" | "ignoreCase" | "smartCase" | "wholeWords" | "wholeLines"> &
  Flags<"invert" | "multiline" | "crlf"> &
  Numbers<"context" | "limit"> &
  Options<{ docs: Iterable<number> }>;
type Found = { doc: number; name: string; title: string; hits: number; score: number } & {
  snippet?: Hit & { before: string; match: string; after: string; parts: string[] };
};
type Match = { doc: number; start: number; end: number; errors: number; reverse: boolean };
type Line = Hit & { name: string; line: number; text: string; parts: string[]; isContext: boolean };

some<Numbers<"random" | "seed">>() satisfies Has<bwix.LocateOptions, "random" | "seed">;
some<SearchOptions>() satisfies Has<bwix.SearchOptions, keyof SearchOptions>;
some<FindOptions>() satisfies Has<bwix.FindOptions, keyof FindOptions>;
some<GrepOptions>() satisfies Has<bwix.GrepOptions, keyof GrepOptions>;
some<bwix.Results>() satisfies { total: number; isEstimate: boolean; found: bwix.Found[] };
some<bwix.Found>() satisfies Found;
some<bwix.Match>() satisfies Match;
some<bwix.Line>() satisfies Line;

index.folding satisfies string | undefined;
index.search(pattern) satisfies Promise<bwix.Results>;
index.search(some<Iterable<Pattern>>(), some<SearchOptions>()) satisfies Promise<bwix.Results>;
index.find(pattern) satisfies Promise<bwix.Match[]>;
index.find(pattern, some<FindOptions & Abortable>()) satisfies Promise<bwix.Match[]>;
index.grep(pattern) satisfies Promise<bwix.Line[]>;
index.grep(pattern, some<GrepOptions & Abortable>()) satisfies Promise<bwix.Line[]>;
