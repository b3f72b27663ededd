// Makes requests: a few at a time, each within a time, and again if the failure may pass.

import type { Settings } from "../messages.js";
import { joined } from "../text.js";
import type { Traffic } from "../types.js";

const RETRIES = 4;
const FIRST_WAIT = 100;
const LONGEST_WAIT = 30_000;

/** The server has no such file, or will not give it. */
export class Refused extends Error {
  constructor(readonly status: number) {
    super(`the server answers ${status}`);
  }

  get isMissing(): boolean {
    return this.status === 404 || this.status === 410;
  }
}

/** A failure that is worth asking again for, perhaps after some milliseconds. */
export class Passing extends Error {
  constructor(
    message: string,
    readonly wait = 0,
  ) {
    super(message);
  }
}

export interface Answer {
  response: Response;
  /** The body, or only somewhat more than `most` bytes of it. */
  body(most: number): Promise<Uint8Array>;
}

export interface Request {
  url: string;
  range?: string;
  method?: "HEAD";
  /** Stops only what has not been sent: cutting a request off would cost its connection. */
  signal: AbortSignal;
}

export class Http {
  readonly #settings: Settings;
  readonly #origin: string;
  readonly #traffic: Traffic;
  #free: number;
  readonly #queue: (() => void)[] = [];

  /** `first` is the URL that the user gave. */
  constructor(first: string, settings: Settings, traffic: Traffic) {
    this.#settings = settings;
    this.#origin = new URL(first).origin;
    this.#traffic = traffic;
    this.#free = settings.connections;
  }

  /** Gives `read` the answer, until that passes. */
  async get<T>(request: Request, read: (answer: Answer) => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#queue.push(resolve));
    try {
      for (let retry = 0; ; retry++) {
        request.signal.throwIfAborted();
        try {
          return await this.#once(request, read);
        } catch (error) {
          if (!(error instanceof Passing)) throw error;
          if (retry === RETRIES) {
            throw new Error(`${error.message}, ${RETRIES + 1} times in a row`, { cause: error });
          }
          const wait = Math.max(FIRST_WAIT * 3 ** retry, Math.min(error.wait, LONGEST_WAIT));
          await new Promise((resolve) => setTimeout(resolve, wait));
        }
      }
    } finally {
      const next = this.#queue.shift();
      if (next) next();
      else this.#free++;
    }
  }

  async #once<T>(
    { url, range, method }: Request,
    read: (answer: Answer) => Promise<T>,
  ): Promise<T> {
    const own = new URL(url).origin === this.#origin ? this.#settings.headers : {};
    // `fetch` takes every header but this one along to wherever a redirect leads.
    const mayRedirect = Object.keys(own).every((name) => name === "authorization");
    const controller = new AbortController();
    const timer = setTimeout(controller.abort.bind(controller), this.#settings.timeout);
    const failed = (message: string): never => {
      throw new Passing(controller.signal.aborted ? "the server does not answer in time" : message);
    };
    let response: Response | undefined;
    try {
      this.#traffic.requests++;
      response = await fetch(url, {
        method: method ?? "GET",
        headers: range ? { ...own, range: `bytes=${range}` } : own,
        // A browser's cache lets only one request for a URL be under way at a time.
        cache: "no-store",
        redirect: mayRedirect ? "follow" : "manual",
        signal: controller.signal,
      }).catch((error: unknown) => failed(describeFailure(error)));
      check(response, url);
      const answered = response;
      const body = (most: number) =>
        this.#body(answered, most).catch(() => failed("the server's answer is cut off"));
      return await read({ response, body });
    } finally {
      clearTimeout(timer);
      if (response?.body && !response.bodyUsed) controller.abort();
    }
  }

  async #body(response: Response, most: number): Promise<Uint8Array> {
    const reader = response.body?.getReader();
    const parts = [];
    for (let length = 0; reader;) {
      const { done, value } = await reader.read();
      if (done) break;
      parts.push(value);
      this.#traffic.bytes += value.length;
      length += value.length;
      if (length > most) await reader.cancel();
    }
    return joined(parts);
  }
}

/** Node tells the cause. A browser does not, and the likeliest is then CORS. */
function describeFailure(error: unknown): string {
  const cause = error instanceof Error ? error.cause : undefined;
  return cause instanceof Error
    ? `the request fails: ${cause.message || cause.name}`
    : "the server cannot be reached, or does not let this page read it (CORS)";
}

/** Passes only an answer with the file's bytes, or for a range past its end. */
function check({ status, type, headers, url }: Response, asked: string): void {
  if (asked.startsWith("https:") && url.startsWith("http:")) {
    throw new Error("the server redirects from https to http");
  }
  if (status === 200 || status === 206 || status === 416) return;
  if (type === "opaqueredirect" || [301, 302, 303, 307, 308].includes(status)) {
    throw new Error("the server redirects, which is not followed with a header but Authorization");
  }
  if (status === 408 || status === 429 || status >= 500) {
    const seconds = Number(headers.get("retry-after")) || 0;
    throw new Passing(`the server answers ${status}`, 1000 * seconds);
  }
  throw new Refused(status);
}
