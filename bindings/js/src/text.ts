// An index holds bytes, which need not be UTF-8. Strings keep every one of them, as Python's file
// names do: a byte that is part of no character is the lone surrogate U+DC00 plus that byte.

const ESCAPE = 0xdc00;
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** The bytes of the well-formed character that starts at `at`, or 0. */
function characterLength(bytes: Uint8Array, at: number): number {
  const first = bytes[at] ?? 0;
  if (first < 0x80) return 1;
  if (first < 0xc2 || first > 0xf4) return 0;
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  // The second byte rules out overlong forms, surrogates, and what lies past U+10FFFF.
  let least = first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80;
  let most = first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf;
  for (let i = 1; i < length; i++, least = 0x80, most = 0xbf) {
    const byte = bytes[at + i] ?? 0;
    if (byte < least || byte > most) return 0;
  }
  return length;
}

/** Reads UTF-8. Any other byte becomes a lone surrogate, which `toBytes` turns back into it. */
export function toText(bytes: Uint8Array): string {
  let text = "";
  let start = 0;
  for (let at = 0; at < bytes.length;) {
    const length = characterLength(bytes, at);
    if (length === 0) {
      text += decoder.decode(bytes.subarray(start, at));
      text += String.fromCharCode(ESCAPE + (bytes[at] ?? 0));
      start = at + 1;
    }
    at += length || 1;
  }
  return text + decoder.decode(bytes.subarray(start));
}

/** The bytes that a string stands for: the reverse of `toText`. */
export function toBytes(text: string): Uint8Array<ArrayBuffer> {
  // With the flag `u`, the class matches only surrogates that are not part of a pair.
  const parts = text.split(/([\ud800-\udfff])/u);
  if (parts.length === 1) return encoder.encode(text);
  const partBytes = (part: string, i: number): Uint8Array => {
    if (i % 2 === 0) return encoder.encode(part);
    const byte = part.charCodeAt(0) - ESCAPE;
    if (byte < 0x80 || byte > 0xff) throw new RangeError("the string has half of a surrogate pair");
    return Uint8Array.of(byte);
  };
  return joined(parts.map(partBytes));
}

export function joined(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const all = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}
