// One instance of a WebAssembly module, which holds one index.
//
// WebAssembly cannot wait for a fetch. So a request fails at the first bytes that it lacks, those
// are fetched side by side, and the request is made again. The module has cached the earlier pages,
// which makes getting back to that point cheap beside the round trip.

import { BwixError } from "../errors.js";
import { toText } from "../text.js";
import type { Progress } from "../types.js";
import { encode, Reply, type Value } from "../values.js";
import { Fetched } from "./fetched.js";
import type { IndexFile } from "./files.js";

interface Exports {
  memory: WebAssembly.Memory;
  bwix_request(length: number): number;
  bwix_answer(): number;
}

export class Engine {
  /** By the numbers that the module knows them by. A missing shard has none. */
  files: readonly (IndexFile | undefined)[] = [];
  onProgress: ((progress: Progress) => void) | undefined;
  #exports!: Exports;
  /** Of the request that the module is working on. */
  #fetched = new Map<number, Fetched>();
  #hasTrapped = false;

  static async start(module: WebAssembly.Module): Promise<Engine> {
    const engine = new Engine();
    await engine.restart(module);
    return engine;
  }

  /** Goes on with a new instance, which has the same files but no open index. */
  async restart(module: WebAssembly.Module): Promise<void> {
    const host = {
      read: (file: number, offset: number, address: number, length: number) =>
        Number(this.#read(file, offset, this.memory(address, length))),
      report: (address: number, length: number, done: number, total: number) =>
        this.onProgress?.({ stage: toText(this.memory(address, length)), done, total }),
    };
    const instance = await WebAssembly.instantiate(module, { host });
    this.#exports = instance.exports as unknown as Exports;
  }

  /** A view that lasts until the module is called again. Its integers come as signed ones. */
  memory(address: number, length: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.#exports.memory.buffer, address >>> 0, length >>> 0);
  }

  /** The bytes of the module's reply, which may be an error. */
  async answer(request: Uint8Array, signal: AbortSignal): Promise<Uint8Array<ArrayBuffer>> {
    // It is all kept to the end, so that a request that outgrows the cache still gets there.
    const fetched = new Map<number, Fetched>();
    for (;;) {
      signal.throwIfAborted();
      const reply = this.#call(request, fetched);
      const reads = [...fetched.values()].flatMap((file) => file.fetchWanted(signal));
      if (reads.length === 0) return reply;
      await Promise.all(reads);
    }
  }

  async ask(request: readonly Value[], signal: AbortSignal): Promise<Reply> {
    return new Reply(await this.answer(encode(request), signal));
  }

  #call(request: Uint8Array, fetched: Map<number, Fetched>): Uint8Array<ArrayBuffer> {
    // After a trap the module's state may be half changed.
    if (!this.#hasTrapped) {
      this.#fetched = fetched;
      try {
        this.memory(this.#exports.bwix_request(request.length), request.length).set(request);
        const address = this.#exports.bwix_answer() >>> 0;
        const length = new DataView(this.#exports.memory.buffer).getFloat64(address, true);
        return this.memory(address + 8, length).slice();
      } catch {
        this.#hasTrapped = true;
      } finally {
        this.#fetched = new Map();
      }
    }
    const message = "the reader has stopped, most likely for lack of memory: open the index again";
    throw new BwixError("out-of-memory", message);
  }

  #read(number: number, offset: number, buffer: Uint8Array): boolean {
    const file = this.files[number];
    if (!file) return false;
    const fetched = this.#fetched.get(number) ?? new Fetched(file);
    this.#fetched.set(number, fetched);
    return fetched.fill(offset, buffer);
  }
}
