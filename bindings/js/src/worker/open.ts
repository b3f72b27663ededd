// Finds an index's files, and opens them in the module.

import { asBwixError, BwixError } from "../errors.js";
import type { Place, Settings } from "../messages.js";
import type { Traffic } from "../types.js";
import { encode, Reply, type Value } from "../values.js";
import type { Engine } from "./engine.js";
import { blobFile, blobFolder, type Folder, type IndexFile } from "./files.js";
import { Http, Refused } from "./http.js";
import { namesSet, NoRanges, urlFile, urlFolder } from "./urls.js";

export interface Opened {
  /** The module's reply, which describes the index. */
  facts: Uint8Array<ArrayBuffer>;
  /** Those of a set's shards, in the order of the engine's files. */
  names?: string[];
}

export interface Opening {
  engine: Engine;
  settings: Settings;
  traffic: Traffic;
  signal: AbortSignal;
  /** Only Node has paths. */
  findPath: ((path: string, signal: AbortSignal) => Promise<IndexFile | Folder>) | undefined;
}

export async function openPlace(place: Place, opening: Opening): Promise<Opened> {
  switch (place.kind) {
    case "bytes":
      return openBytes(place.bytes, opening);
    case "blob":
      return openFound(blobFile(place.blob), opening);
    case "blobs":
      return openFound(await blobFolder(place.blobs), opening);
    case "url":
      return openUrl(place.url, opening);
    case "path":
      if (!opening.findPath) throw new Error("there are no paths here");
      return openFound(await opening.findPath(place.path, opening.signal), opening);
  }
}

async function openWith(request: Value[], { engine, signal }: Opening): Promise<Opened> {
  const facts = await engine.answer(encode(request), signal);
  // Throws if the module has refused the index.
  new Reply(facts);
  return { facts };
}

/** The bytes go into the module, where queries are fastest, and `verify` finds them there. */
async function openBytes(bytes: Uint8Array, opening: Opening): Promise<Opened> {
  const { engine, signal } = opening;
  const size = bytes.length;
  const address = (await engine.ask(["allocate", size], signal)).number();
  engine.memory(address, size).set(bytes);
  engine.files = [fileWithin(engine, address, size)];
  return openWith(["openAllocated"], opening);
}

function fileWithin(engine: Engine, address: number, size: number): IndexFile {
  const read = (offset: number, length: number) =>
    Promise.resolve(engine.memory(address + offset, length).slice());
  return { size, read };
}

async function openFound(found: IndexFile | Folder, opening: Opening): Promise<Opened> {
  const { engine, settings, signal } = opening;
  if (!("manifest" in found)) {
    engine.files = [found];
    return openWith(["openFile", settings.cache, found.size], opening);
  }
  const listed = await engine.ask(["shardNames", found.manifest], signal);
  const names = listed.rest(() => listed.text());
  const shards = await Promise.allSettled(names.map((name) => found.open(name, signal)));
  // The engine gets those that did open, so that they are closed with it.
  engine.files = shards.map((shard) => (shard.status === "fulfilled" ? shard.value : undefined));
  for (const [i, shard] of shards.entries()) {
    if (shard.status === "rejected") throw asBwixError(shard.reason, `shard ${names[i] ?? ""}: `);
  }
  const sizes = engine.files.map((file) => file?.size ?? Infinity);
  const { facts } = await openWith(["openSet", settings.cache, found.manifest, ...sizes], opening);
  return { facts, names };
}

async function openUrl(url: string, opening: Opening): Promise<Opened> {
  const { settings, traffic, signal } = opening;
  const http = new Http(url, settings, traffic);
  const openSet = async () => openFound(await urlFolder(http, url, signal), opening);
  if (namesSet(url)) return openSet();
  try {
    return await openFound(await urlFile(http, url, signal), opening);
  } catch (error) {
    // A directory shows only in that its URL gives a listing, or nothing.
    if (!isNoIndex(error)) throw error;
    return openSet().catch((second: unknown) => {
      throw isNoIndex(second) || !(second instanceof BwixError) ? error : second;
    });
  }
}

function isNoIndex(error: unknown): boolean {
  if (error instanceof BwixError) return error.code === "not-an-index";
  return error instanceof Refused || error instanceof NoRanges;
}
