// Checks what callers pass, since JavaScript would turn most mistakes into some number or string.

import type { Place, Settings } from "./messages.js";
import type { LocateOptions, OpenOptions, Pattern, Source } from "./types.js";

export function whole(value: unknown, name: string, least = 0, most = Infinity): number {
  if (typeof value !== "number") throw new TypeError(`${name} must be a number`);
  if (value < least || value > most || Math.floor(value) !== value) {
    const upTo = most < Infinity ? `to ${most}` : "on";
    throw new RangeError(`${name} must be a whole number from ${least} ${upTo}`);
  }
  return value;
}

export function checkedPattern(pattern: unknown): Pattern {
  if (typeof pattern === "string" || pattern instanceof Uint8Array) return pattern;
  throw new TypeError("a pattern must be a string or a Uint8Array");
}

export function listOf<T>(items: Iterable<T>, name: string): T[] {
  if (typeof items === "object" && Symbol.iterator in items) return [...items];
  throw new TypeError(`${name} must be a list`);
}

/** The most hits, whether they are to be random, and if so the seed. */
export function chosenHits({ limit, random, seed }: LocateOptions): number[] {
  if (random === undefined) {
    if (seed !== undefined) throw new TypeError("seed needs random");
    return [whole(limit ?? Infinity, "limit"), 0];
  }
  if (limit !== undefined) throw new TypeError("give limit or random, not both");
  const most = Number.MAX_SAFE_INTEGER;
  seed ??= Math.floor(Math.random() * most);
  return [whole(random, "random"), 1, whole(seed, "seed", 0, most)];
}

export function settingsOf(options: OpenOptions): Settings {
  return {
    cache: whole(options.cache ?? 64 << 20, "cache", 0, 2 ** 31),
    headers: Object.fromEntries(new Headers(options.headers)),
    connections: whole(options.connections ?? 32, "connections", 1, 1024),
    timeout: whole(options.timeout ?? 30_000, "timeout", 1, 86_400_000),
  };
}

/** `placeOfText` tells what a string or a URL means on this platform. */
export function placeOf(source: Source, placeOfText: (text: string) => Place): Place {
  if (typeof source === "string" || source instanceof URL) return placeOfText(source.toString());
  if (source instanceof Blob) return { kind: "blob", blob: source };
  if (source instanceof ArrayBuffer) return { kind: "bytes", bytes: new Uint8Array(source) };
  if (ArrayBuffer.isView(source)) {
    const view = new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
    // Sending a view would copy all of its buffer.
    return { kind: "bytes", bytes: view.length < view.buffer.byteLength ? view.slice() : view };
  }
  const files: unknown[] = Symbol.iterator in Object(source) ? [...source] : [];
  const [first] = files;
  if (!(first instanceof Blob) || !files.every((file) => file instanceof File)) {
    throw new TypeError("the source must be bytes, a File, a URL, or the Files of a set");
  }
  const blobs = new Map(files.map((file) => [file.name, file]));
  if (blobs.size < files.length) throw new RangeError("two of the files have one name");
  return files.length === 1 && !blobs.has("MANIFEST")
    ? { kind: "blob", blob: first }
    : { kind: "blobs", blobs };
}
