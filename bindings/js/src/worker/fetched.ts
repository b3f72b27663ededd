// What one request has fetched from one file, and what it still wants.

import type { IndexFile } from "./files.js";

const BLOCK = 4096;
/** Neighbouring ranges are joined up to this many bytes. */
const LONGEST = 1 << 20;

interface Range {
  start: number;
  end: number;
}

export class Fetched {
  readonly #file: IndexFile;
  /** For each block of the file, the fetched ranges that overlap it. */
  readonly #blocks = new Map<number, { start: number; bytes: Uint8Array }[]>();
  #wanted: Range[] = [];

  constructor(file: IndexFile) {
    this.#file = file;
  }

  /** Fills the buffer, or notes its range as wanted. */
  fill(offset: number, buffer: Uint8Array): boolean {
    if (this.#file.readNow?.(offset, buffer)) return true;
    const end = offset + buffer.length;
    const near = this.#blocks.get(Math.floor(offset / BLOCK));
    const found = near?.find(({ start, bytes }) => start <= offset && end <= start + bytes.length);
    if (found) buffer.set(found.bytes.subarray(offset - found.start, end - found.start));
    else this.#wanted.push({ start: offset, end });
    return found !== undefined;
  }

  /** Starts a read for each of the ranges that are wanted. */
  fetchWanted(signal: AbortSignal): Promise<void>[] {
    const ranges: Range[] = [];
    for (const range of this.#wanted.sort((a, b) => a.start - b.start)) {
      const last = ranges.at(-1);
      if (last && range.start <= last.end && range.end - last.start <= LONGEST) {
        last.end = Math.max(last.end, range.end);
      } else {
        ranges.push(range);
      }
    }
    this.#wanted = [];
    return ranges.map(async ({ start, end }) => {
      const bytes = await this.#file.read(start, end - start, signal);
      if (bytes.length !== end - start) throw new Error("the file has changed since it was opened");
      for (let block = Math.floor(start / BLOCK); block * BLOCK < end; block++) {
        this.#blocks.set(block, [...(this.#blocks.get(block) ?? []), { start, bytes }]);
      }
    });
  }
}
