// Verifying reads every page many times over, so it takes each file whole, into an instance of its
// own. That has a module of its own too, which a page that only searches never loads.

import type { Progress } from "../types.js";
import { Engine } from "./engine.js";
import type { IndexFile } from "./files.js";

const PIECE = 1 << 20;
const PIECES_AT_ONCE = 8;

export async function verifyFile(
  module: WebAssembly.Module,
  file: IndexFile,
  quick: boolean,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<void> {
  const engine = await Engine.start(module);
  const address = (await engine.ask(["allocate", file.size], signal)).number();
  let next = 0;
  let done = 0;
  const copyPieces = async () => {
    while (next < file.size) {
      signal.throwIfAborted();
      const offset = next;
      next = Math.min(file.size, offset + PIECE);
      const bytes = await file.read(offset, next - offset, signal);
      engine.memory(address + offset, bytes.length).set(bytes);
      done += bytes.length;
      onProgress({ stage: "reading", done, total: file.size });
    }
  };
  await Promise.all(Array.from({ length: PIECES_AT_ONCE }, copyPieces));
  await engine.ask(["openAllocated"], signal);
  engine.onProgress = onProgress;
  await engine.ask([quick ? "verifyChecksums" : "verify"], signal);
}
