// Files and sets at URLs, read by single-range requests: object stores allow no more.

import { NoRanges, Passing, Refused } from "./failures.js";
import { type Folder, type IndexFile, LONGEST_MANIFEST, MANIFEST } from "./files.js";
import type { Answer, Http, Request } from "./http.js";
import { Redirects } from "./redirects.js";

/** What the first request asks for: the header, and mostly the start of the first few sections. */
const HEAD = 8192;
/** The bytes of an index's header. Its salt is a checksum of all pages, and is in each page's. */
const HEADER = 32;
/** Past this many tags for one file they tell nothing, and the pages' checksums alone decide. */
const MOST_TAGS = 16;

const CHANGED = "the file has changed on the server since it was opened: open it again";
const IGNORES_RANGES =
  "the server ignores range requests: download the file, or serve it from one that answers them";
const WRONG_RANGE =
  "the server answers with another range than was asked for, or does not tell the file's size";

/** The start and the file's size, from `bytes 0-99/1234`. Another origin may keep them from a page. */
function contentRange({ headers }: Response): { start: number; size: number } | undefined {
  const found = /^bytes (\d+)-\d+\/(\d+)$/.exec(headers.get("content-range") ?? "");
  return found ? { start: Number(found[1]), size: Number(found[2]) } : undefined;
}

/** It differs if the file has changed, but also between mirrors, and after another upload. */
function tagOf({ headers }: Response): string | undefined {
  return (headers.get("etag") ?? headers.get("last-modified"))?.replace(/^W\//, "");
}

function refuseCompressed({ headers }: Response): void {
  const coding = headers.get("content-encoding") ?? "identity";
  if (coding.toLowerCase() === "identity") return;
  throw new NoRanges(
    `the server compresses the file (${coding}), so its ranges are of no use: serve it as it is`,
  );
}

function exactly(bytes: Uint8Array, length: number): Uint8Array {
  if (bytes.length < length) throw new Passing("the server's answer is cut off");
  if (bytes.length > length) throw new Error(WRONG_RANGE);
  return bytes;
}

interface Start {
  head: Uint8Array;
  /** `undefined` if the answer did not show it, and 0 if the range was refused. */
  size: number | undefined;
  tag: string | undefined;
  /** Where the redirects led. */
  target: string;
}

async function readStart(answer: Answer): Promise<Start> {
  const { response } = answer;
  const known = { tag: tagOf(response), target: response.url };
  if (response.status === 416) return { ...known, head: new Uint8Array(), size: 0 };
  refuseCompressed(response);
  const head = await answer.body(HEAD);
  if (response.status === 200) {
    // A file that is shorter than the range may come whole.
    if (head.length > HEAD) throw new NoRanges(IGNORES_RANGES);
    return { ...known, head, size: head.length };
  }
  const range = contentRange(response);
  if (range) exactly(head, Math.min(HEAD, range.size));
  if (range ? range.start > 0 : response.type !== "cors") throw new Error(WRONG_RANGE);
  return { ...known, head, size: range?.size ?? (head.length < HEAD ? head.length : undefined) };
}

/**
 * Any page may see `Content-Length`. The range keeps the server from telling a compressed length.
 * A URL that is signed for GET refuses HEAD, so then the size comes from a GET whose body is dropped.
 */
async function askSize(http: Http, url: string, signal: AbortSignal): Promise<number> {
  const read = ({ response }: Answer) => {
    const length = response.headers.get("content-length") ?? "";
    if (/^\d+$/.test(length)) return Number(length);
    throw new Error("the server hides the file's size: it must expose Content-Range (CORS)");
  };
  const request = { url, range: "0-", signal };
  return http
    .get({ ...request, method: "HEAD", giveUpOn: Passing }, read)
    .catch(() => http.get(request, read));
}

export async function urlFile(http: Http, request: Request): Promise<IndexFile> {
  const { url, signal } = request;
  const { head, size, tag, target } = await http.inTurn(async () => {
    let start = await http.get({ ...request, range: `0-${HEAD - 1}` }, readStart);
    // Some servers refuse a range that passes the file's end, though only an empty file warrants it.
    if (start.size === 0) start = await http.get({ url, range: "0-", signal }, readStart);
    return { ...start, size: start.size ?? (await askSize(http, url, signal)) };
  });
  const redirects = new Redirects(http, url, target);
  const knownTags = new Set([tag, undefined]);

  const fetchRange = (offset: number, length: number, signal: AbortSignal) =>
    redirects.get(`${offset}-${offset + length - 1}`, signal, async (answer) => {
      const { response } = answer;
      const range = contentRange(response);
      if (response.status === 416 || (range && range.size !== size)) throw new Error(CHANGED);
      refuseCompressed(response);
      // A range that is all of the file may come as such.
      if (response.status === 200 && length < size) throw new Error(IGNORES_RANGES);
      if (range && range.start !== offset) throw new Error(WRONG_RANGE);
      return { bytes: exactly(await answer.body(length), length), tag: tagOf(response) };
    });

  const read = async (offset: number, length: number, signal: AbortSignal) => {
    const { bytes, tag } = await fetchRange(offset, length, signal);
    if (!knownTags.has(tag) && knownTags.size < MOST_TAGS) {
      const header = await fetchRange(0, Math.min(HEADER, size), signal);
      if (header.bytes.some((byte, i) => byte !== head[i])) throw new Error(CHANGED);
      knownTags.add(tag);
    }
    return bytes;
  };
  return {
    size,
    readNow: (offset, buffer) => {
      const isKnown = offset + buffer.length <= head.length;
      if (isKnown) buffer.set(head.subarray(offset, offset + buffer.length));
      return isKnown;
    },
    read: (offset, length, signal) => http.inTurn(() => read(offset, length, signal)),
  };
}

/** Whether a URL is plainly that of a set: of a directory, or of its manifest. */
export function namesSet(url: string): boolean {
  return ["", MANIFEST].includes(new URL(url).pathname.split("/").pop() ?? "");
}

/** The set's query, which may hold a token, goes with each of its files. */
export async function urlFolder(http: Http, request: Request): Promise<Folder> {
  const join = (name: string) => {
    const place = new URL(request.url);
    place.pathname = `${place.pathname.replace(/\/(MANIFEST)?$/, "")}/${encodeURIComponent(name)}`;
    return place.href;
  };
  return {
    manifest: await http.inTurn(() =>
      http.get({ ...request, url: join(MANIFEST) }, (answer) => answer.body(LONGEST_MANIFEST)),
    ),
    open: (name, signal) =>
      urlFile(http, { url: join(name), signal }).catch((error: unknown) => {
        if (error instanceof Refused && error.isMissing) return undefined;
        throw error;
      }),
  };
}
