// Files and sets in Node's file system.

import { closeSync, openSync, readSync, statSync } from "node:fs";
import { join } from "node:path";

import { type Folder, type IndexFile, LONGEST_MANIFEST, MANIFEST, noManifest } from "./files.js";

/** `undefined` for anything but a regular file: opening a pipe would wait for a writer. */
function openFile(path: string): IndexFile | undefined {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found?.isFile()) return undefined;
  const descriptor = openSync(path, "r");
  const fill = (offset: number, buffer: Uint8Array) => {
    for (let at = 0; at < buffer.length;) {
      const got = readSync(descriptor, buffer, at, buffer.length - at, offset + at);
      if (got === 0) throw new Error("the file has been cut short since it was opened");
      at += got;
    }
    return buffer;
  };
  return {
    size: found.size,
    readNow: (offset, buffer) => {
      try {
        fill(offset, buffer);
        return true;
      } catch {
        // `read` is asked next, and gives the error.
        return false;
      }
    },
    read: async (offset, length) => Promise.resolve(fill(offset, new Uint8Array(length))),
    close: () => {
      closeSync(descriptor);
    },
  };
}

export async function findPath(path: string, signal: AbortSignal): Promise<IndexFile | Folder> {
  if (!statSync(path).isDirectory()) {
    const file = openFile(path);
    if (!file) throw new Error(`${path} is not a regular file: pass its bytes`);
    return file;
  }
  const file = openFile(join(path, MANIFEST));
  if (!file) throw noManifest();
  try {
    const manifest = await file.read(0, Math.min(file.size, LONGEST_MANIFEST), signal);
    return { manifest, open: async (name) => Promise.resolve(openFile(join(path, name))) };
  } finally {
    file.close?.();
  }
}
