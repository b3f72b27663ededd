// The module's requests and replies. `wasm/src/values.rs` describes their bytes.

import { BwixError, type ErrorCode } from "./errors.js";
import { toBytes, toText } from "./text.js";

export type Value = number | string | Uint8Array;

export function encode(values: readonly Value[]): Uint8Array<ArrayBuffer> {
  const plain = values.map((value) => (typeof value === "string" ? toBytes(value) : value));
  const size = (value: number | Uint8Array) => 8 + (typeof value === "number" ? 0 : value.length);
  const bytes = new Uint8Array(plain.reduce((sum: number, value) => sum + size(value), 0));
  const view = new DataView(bytes.buffer);
  let at = 0;
  for (const value of plain) {
    view.setFloat64(at, typeof value === "number" ? value : -1 - value.length, true);
    if (typeof value !== "number") bytes.set(value, at + 8);
    at += size(value);
  }
  return bytes;
}

/** Reads the values of a reply in turn. */
export class Reply {
  readonly #bytes: Uint8Array<ArrayBuffer>;
  readonly #view: DataView;
  #at = 0;

  /** Throws the reply's error, if it has one. */
  constructor(bytes: Uint8Array<ArrayBuffer>) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset);
    const code = this.text();
    if (code === "") return;
    const rule = this.text();
    throw new BwixError(code as ErrorCode, this.text(), rule || undefined);
  }

  number(): number {
    this.#at += 8;
    return this.#view.getFloat64(this.#at - 8, true);
  }

  bytes(): Uint8Array<ArrayBuffer> {
    const length = -1 - this.number();
    this.#at += length;
    return this.#bytes.slice(this.#at - length, this.#at);
  }

  text(): string {
    return toText(this.bytes());
  }

  /** What `read` makes of the values that are left. */
  rest<T>(read: (reply: this) => T): T[] {
    const items = [];
    while (this.#at < this.#bytes.length) items.push(read(this));
    return items;
  }
}
