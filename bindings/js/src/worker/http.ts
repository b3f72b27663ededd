// Makes requests: a few at a time, each until the server falls silent, and again if the failure may
// pass.

import type { Settings } from "../messages.js";
import { joined } from "../text.js";
import type { Traffic } from "../types.js";
import { checkStatus, fetchFailure, Passing } from "./failures.js";

const RETRIES = 4;
const FIRST_WAIT = 100;
/** An error page of up to this many bytes is read, since dropping it would close the connection. */
const LONGEST_ERROR_PAGE = 8192;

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
  /** The class of failures that are thrown without a retry, because the caller has another way. */
  giveUpOn?: typeof Passing | undefined;
}

export class Http {
  readonly #settings: Settings;
  readonly #origin: string;
  readonly #traffic: Traffic;
  #free: number;
  readonly #queue: (() => void)[] = [];
  /** The requests under way, oldest first, each with the time from which its silence counts. */
  readonly #underWay: { heardAt: number }[] = [];
  /** A wait that the server asks for holds back every request, until this time. */
  #resumeAt = 0;

  /** `first` is the URL that the user gave. */
  constructor(first: string, settings: Settings, traffic: Traffic) {
    this.#settings = settings;
    this.#origin = new URL(first).origin;
    this.#traffic = traffic;
    this.#free = settings.connections;
  }

  /** Runs `work`, which makes one request at a time, once a connection is free for it. */
  async inTurn<T>(work: () => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#queue.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.#queue.shift();
      if (next) next();
      else this.#free++;
    }
  }

  /** Gives `read` the answer, and retries if either fails in a way that may pass. Needs a turn. */
  async get<T>(request: Request, read: (answer: Answer) => T | Promise<T>): Promise<T> {
    for (let retry = 0, retryAt = 0; ; retry++) {
      await sleepUntil(Math.max(retryAt, this.#resumeAt), request.signal);
      try {
        return await this.#once(request, read);
      } catch (error) {
        if (!(error instanceof Passing)) throw error;
        this.#resumeAt = Math.max(this.#resumeAt, performance.now() + error.wait);
        if (request.giveUpOn && error instanceof request.giveUpOn) throw error;
        if (retry === RETRIES) {
          throw new Error(`${error.message}, ${RETRIES + 1} times in a row`, { cause: error });
        }
        retryAt = performance.now() + FIRST_WAIT * 3 ** retry;
      }
    }
  }

  async #once<T>(
    { url, range, method }: Request,
    read: (answer: Answer) => T | Promise<T>,
  ): Promise<T> {
    const own = new URL(url).origin === this.#origin ? this.#settings.headers : {};
    // `fetch` takes every header but this one along to wherever a redirect leads.
    const mayRedirect = Object.keys(own).every((name) => name === "authorization");
    const controller = new AbortController();
    const silence = this.#watchSilence(controller);
    const fail = (failure: Passing): never => {
      throw controller.signal.aborted ? new Passing("the server does not answer in time") : failure;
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
      }).catch((error: unknown) => fail(fetchFailure(error)));
      silence.heard();
      const answered = response;
      const body = (most: number) =>
        this.#body(answered, most, silence.heard).catch(() =>
          fail(new Passing("the server's answer is cut off")),
        );
      if (!response.ok) await body(LONGEST_ERROR_PAGE).catch(() => undefined);
      checkStatus(response, url);
      return await read({ response, body });
    } finally {
      silence.end();
      if (response?.body && !response.bodyUsed) controller.abort();
    }
  }

  /**
   * Aborts a request once the timeout has passed without a call of `heard`. A browser queues what
   * exceeds its own few connections, so bytes for one request also excuse the later ones' silence.
   */
  #watchSilence(controller: AbortController): { heard: () => void; end: () => void } {
    const underWay = this.#underWay;
    const watch = { heardAt: performance.now() };
    let timer: ReturnType<typeof setTimeout> | undefined;
    const check = () => {
      const left = watch.heardAt + this.#settings.timeout - performance.now();
      if (left > 0) timer = setTimeout(check, left);
      else controller.abort();
    };
    underWay.push(watch);
    check();
    return {
      heard: () => {
        const now = performance.now();
        for (const later of underWay.slice(underWay.indexOf(watch))) later.heardAt = now;
      },
      end: () => {
        clearTimeout(timer);
        underWay.splice(underWay.indexOf(watch), 1);
      },
    };
  }

  async #body(response: Response, most: number, heard: () => void): Promise<Uint8Array> {
    const reader = response.body?.getReader();
    const parts = [];
    for (let length = 0; reader;) {
      const { done, value } = await reader.read();
      if (done) break;
      heard();
      parts.push(value);
      this.#traffic.bytes += value.length;
      length += value.length;
      if (length > most) await reader.cancel();
    }
    return joined(parts);
  }
}

/** Sleeps in short steps, so that an abort ends a wait of minutes. */
async function sleepUntil(time: number, signal: AbortSignal): Promise<void> {
  for (;;) {
    signal.throwIfAborted();
    if (performance.now() >= time) return;
    await new Promise((resolve) => setTimeout(resolve, FIRST_WAIT));
  }
}
