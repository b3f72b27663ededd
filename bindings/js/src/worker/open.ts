// Finds an index's files, and opens them in the module.

import { asBwixError, BwixError } from "../errors.js";
import type { ModuleName, NodePlace, Place, Settings } from "../messages.js";
import type { Traffic } from "../types.js";
import { encode, Reply, type Value } from "../values.js";
import type { Engine } from "./engine.js";
import { NoRanges, Opaque, Refused } from "./failures.js";
import { blobFile, type Folder, folderOf, type IndexFile } from "./files.js";
import { Http } from "./http.js";
import { namesSet, urlFile, urlFolder } from "./urls.js";

export interface Opened {
  /** The module's reply, which describes the index. */
  facts: Uint8Array<ArrayBuffer>;
  /** Those of a set's shards, in the order of the engine's files. */
  names?: string[];
  /** Opens the index in an engine. It gives the module's reply, and throws if that is a refusal. */
  openIn: (engine: Engine, signal: AbortSignal) => Promise<Uint8Array<ArrayBuffer>>;
}

export interface Opening {
  engine: Engine;
  load: (name: ModuleName) => Promise<WebAssembly.Module>;
  settings: Settings;
  traffic: Traffic;
  signal: AbortSignal;
  /** Finds the places that only Node has. */
  findInNode: ((place: NodePlace, signal: AbortSignal) => Promise<IndexFile | Folder>) | undefined;
}

export async function openPlace(place: Place, opening: Opening): Promise<Opened> {
  switch (place.kind) {
    case "bytes":
      return openBytes(place.bytes, opening);
    case "blob":
      return openFound(blobFile(place.blob), opening);
    case "blobs":
      return openFound(await folderOf(place.blobs, blobFile, opening.signal), opening);
    case "url":
      return openUrl(place.url, opening);
    default:
      if (!opening.findInNode) throw new Error("there are no paths here");
      return openFound(await opening.findInNode(place, opening.signal), opening);
  }
}

/** `prepare` gives the request that opens the index. It is called for each module that opens it. */
async function openWith(
  prepare: (engine: Engine, signal: AbortSignal) => Value[] | Promise<Value[]>,
  { engine, load, signal }: Opening,
): Promise<Opened> {
  const openIn: Opened["openIn"] = async (engine, signal) => {
    const facts = await engine.answer(encode(await prepare(engine, signal)), signal);
    new Reply(facts);
    return facts;
  };
  const facts = await openIn(engine, signal).catch(async (error: unknown) => {
    // The first module does not know all sections.
    if (asBwixError(error).code !== "unsupported-section") throw error;
    await engine.restart(await load("full"));
    return openIn(engine, signal);
  });
  return { facts, openIn };
}

/** The bytes go into the module, where queries are fastest, and other modules find them there. */
async function openBytes(bytes: Uint8Array, opening: Opening): Promise<Opened> {
  const size = bytes.length;
  return openWith(async (engine, signal) => {
    const address = (await engine.ask(["allocate", size], signal)).number();
    const source = bytes.length ? bytes : await engine.files[0]?.read(0, size, signal);
    engine.memory(address, size).set(source ?? []);
    engine.files = [fileWithin(engine, address, size)];
    return ["openAllocated"];
  }, opening).finally(() => (bytes = new Uint8Array()));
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
    return openWith(() => ["openFile", settings.cache, found.size], opening);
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
  const request = ["openSet", settings.cache, found.manifest, ...sizes];
  return { ...(await openWith(() => request, opening)), names };
}

async function openUrl(url: string, opening: Opening): Promise<Opened> {
  const { settings, traffic, signal } = opening;
  const http = new Http(url, settings, traffic);
  const openAs = async (find: typeof urlFile | typeof urlFolder, giveUpOn?: typeof Opaque) =>
    openFound(await find(http, { url, signal, giveUpOn }), opening);
  if (namesSet(url)) return openAs(urlFolder);
  try {
    return await openAs(urlFile, Opaque);
  } catch (error) {
    // A directory shows only in that its URL gives a listing, or nothing. A browser hides a refusal
    // without CORS headers, such as nginx's, so the manifest gets one try before the file's retries.
    const isOpaque = error instanceof Opaque;
    if (!isOpaque && !isNoIndex(error)) throw error;
    return openAs(urlFolder, isOpaque ? Opaque : undefined).catch((second: unknown) => {
      if (second instanceof BwixError && !isNoIndex(second)) throw second;
      if (isOpaque) return openAs(urlFile);
      throw error;
    });
  }
}

function isNoIndex(error: unknown): boolean {
  if (error instanceof BwixError) return error.code === "not-an-index";
  return error instanceof Refused || error instanceof NoRanges;
}
