// What the worker needs of a file and of a set, wherever they are.

import { BwixError } from "../errors.js";

export const MANIFEST = "MANIFEST";
/** No valid manifest is longer. */
export const LONGEST_MANIFEST = 300 << 20;

export interface IndexFile {
  readonly size: number;
  /** Fills the buffer, if that needs no waiting. It must not throw, since the module calls it. */
  readNow?(offset: number, buffer: Uint8Array): boolean;
  read(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array>;
  close?(): void;
}

export interface Folder {
  readonly manifest: Uint8Array;
  /** `undefined` if there is no such file. */
  open(name: string, signal: AbortSignal): Promise<IndexFile | undefined>;
}

export function noManifest(): BwixError {
  return new BwixError("not-an-index", `not a bwix index: there is no ${MANIFEST} among the files`);
}

export function blobFile(blob: Blob): IndexFile {
  const read = async (offset: number, length: number) =>
    new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer());
  return { size: blob.size, read };
}

/** The set that consists of these files, by their names. */
export async function folderOf<T>(
  files: Map<string, T>,
  open: (file: T) => IndexFile,
  signal: AbortSignal,
): Promise<Folder> {
  const find = (name: string) => {
    const file = files.get(name);
    return file && open(file);
  };
  const manifest = find(MANIFEST);
  if (!manifest) throw noManifest();
  return {
    manifest: await manifest.read(0, Math.min(manifest.size, LONGEST_MANIFEST), signal),
    open: (name) => Promise.resolve(find(name)),
  };
}
