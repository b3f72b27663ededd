// Files and sets at URLs, read by single-range requests: object stores allow no more.

import { type Folder, type IndexFile, LONGEST_MANIFEST, MANIFEST } from "./files.js";
import { type Answer, type Http, Passing, Refused } from "./http.js";

/** What the first request asks for: the header, and mostly the start of the first few sections. */
const HEAD = 8192;

/** What cannot be a file that is read in ranges, but may be a directory's listing. */
export class NoRanges extends Error {}

const IGNORES_RANGES =
  "the server ignores range requests: download the file, or serve it from one that answers them";
const WRONG_RANGE =
  "the server answers with another range than was asked for, or does not tell the file's size";

/** The start and the file's size, from `bytes 0-99/1234`. Another origin may keep them from a page. */
function contentRange({ headers }: Response): { start: number; size: number } | undefined {
  const found = /^bytes (\d+)-\d+\/(\d+)$/.exec(headers.get("content-range") ?? "");
  return found ? { start: Number(found[1]), size: Number(found[2]) } : undefined;
}

/** What tells one content of a URL from another. */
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
  /** `undefined` if the answer did not show it. */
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
  return { ...known, head, size: range?.size };
}

/** Any page may see this header. The range keeps the server from telling a compressed length. */
async function askSize(http: Http, url: string, signal: AbortSignal): Promise<number> {
  const read = ({ response }: Answer) => Promise.resolve(response.headers.get("content-length"));
  const length = await http.get({ url, range: "0-", method: "HEAD", signal }, read);
  if (!/^\d+$/.test(length ?? "")) throw new Error(WRONG_RANGE);
  return Number(length);
}

export async function urlFile(http: Http, url: string, signal: AbortSignal): Promise<IndexFile> {
  const start = await http.get({ url, range: `0-${HEAD - 1}`, signal }, readStart);
  const size = start.size ?? (await askSize(http, url, signal));
  let target = start.target;

  const readRange = async (offset: number, length: number, answer: Answer) => {
    const { response } = answer;
    const range = contentRange(response);
    const tag = tagOf(response);
    const isOther = tag !== undefined && start.tag !== undefined && tag !== start.tag;
    if (response.status === 416 || isOther || (range && range.size !== size)) {
      throw new Error("the file has changed on the server since it was opened: open it again");
    }
    refuseCompressed(response);
    // A range that is all of the file may come as such.
    if (response.status === 200 && length < size) throw new Error(IGNORES_RANGES);
    if (range && range.start !== offset) throw new Error(WRONG_RANGE);
    const bytes = exactly(await answer.body(length), length);
    target = response.url;
    return bytes;
  };
  return {
    size,
    readNow: (offset, buffer) => {
      const isKnown = offset + buffer.length <= start.head.length;
      if (isKnown) buffer.set(start.head.subarray(offset, offset + buffer.length));
      return isKnown;
    },
    read: async (offset, length, signal) => {
      const range = `${offset}-${offset + length - 1}`;
      const from = (url: string) =>
        http.get({ url, range, signal }, (answer) => readRange(offset, length, answer));
      const tried = target;
      return from(tried).catch((error: unknown) => {
        // Redirects often lead to a signed URL, which expires.
        if (error instanceof Refused && tried !== url) return from(url);
        throw error;
      });
    },
  };
}

/** Whether a URL is plainly that of a set: of a directory, or of its manifest. */
export function namesSet(url: string): boolean {
  return ["", MANIFEST].includes(new URL(url).pathname.split("/").pop() ?? "");
}

/** The set's query, which may hold a token, goes with each of its files. */
export async function urlFolder(http: Http, url: string, signal: AbortSignal): Promise<Folder> {
  const join = (name: string) => {
    const place = new URL(url);
    place.pathname = `${place.pathname.replace(/\/(MANIFEST)?$/, "")}/${encodeURIComponent(name)}`;
    return place.href;
  };
  return {
    manifest: await http.get({ url: join(MANIFEST), signal }, (own) => own.body(LONGEST_MANIFEST)),
    open: (name, signal) =>
      urlFile(http, join(name), signal).catch((error: unknown) => {
        if (error instanceof Refused && error.isMissing) return undefined;
        throw error;
      }),
  };
}
