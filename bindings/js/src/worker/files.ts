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

export async function blobFolder(blobs: Map<string, Blob>): Promise<Folder> {
  const manifest = blobs.get(MANIFEST);
  if (!manifest) throw noManifest();
  return {
    manifest: new Uint8Array(await manifest.slice(0, LONGEST_MANIFEST).arrayBuffer()),
    open: (name) => {
      const blob = blobs.get(name);
      return Promise.resolve(blob && blobFile(blob));
    },
  };
}
