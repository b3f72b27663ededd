// Remembers where a file's URL redirects to, so that a page costs one request and not two.
//
// The target is often a signed URL. Hosts refuse an expired one in many ways, so after any failure
// the first URL is asked again. Some sign it for only the range that was asked, and then a request
// without a range gets one that serves the whole file.

import { Opaque, Passing, Refused } from "./failures.js";
import type { Answer, Http } from "./http.js";

interface Target {
  url: string;
  /** Whether it has answered a request other than the one that was redirected to it. */
  hasServed?: true;
}

/** Which requests to the first URL lead to a target that is worth remembering. */
type Reusable = "any" | "unranged" | "none";

export class Redirects {
  readonly #http: Http;
  readonly #first: string;
  #reusable: Reusable = "any";
  #target: Target | undefined;
  /** The request without a range that is under way. All reads wait for the same one. */
  #asking: Promise<void> | undefined;

  /** `reached` is where the first request has led. */
  constructor(http: Http, first: string, reached: string) {
    this.#http = http;
    this.#first = first;
    this.#remember(reached);
  }

  /** As `Http.get`, for a range of the file. */
  async get<T>(
    range: string,
    signal: AbortSignal,
    read: (answer: Answer) => Promise<T>,
  ): Promise<T> {
    for (let attempt = 0; attempt < 2; attempt++) {
      if (!this.#target && this.#reusable === "unranged") await (this.#asking ??= this.#ask());
      const target = this.#target;
      if (!target) break;
      try {
        const request = { url: target.url, range, signal, giveUpOn: Passing };
        const result = await this.#http.get(request, read);
        target.hasServed = true;
        return result;
      } catch (error) {
        signal.throwIfAborted();
        this.#forget(target, error);
      }
    }
    return this.#http.get({ url: this.#first, range, signal }, async (answer) => {
      const result = await read(answer);
      if (this.#reusable === "any") this.#remember(answer.response.url);
      return result;
    });
  }

  #remember(url: string): void {
    // A response's URL has no fragment.
    if (url !== this.#first.split("#")[0]) this.#target ??= { url };
  }

  #forget(target: Target, error: unknown): void {
    if (this.#target !== target) return;
    this.#target = undefined;
    if (!target.hasServed && (error instanceof Refused || error instanceof Opaque)) {
      this.#reusable = this.#reusable === "any" ? "unranged" : "none";
    }
  }

  /** A GET whose body is dropped, because a signature may hold for only one method. */
  async #ask(): Promise<void> {
    // Other queries wait for it too, so the caller's signal must not stop it.
    const request = { url: this.#first, signal: new AbortController().signal };
    try {
      this.#remember(await this.#http.get(request, ({ response }) => response.url));
      if (!this.#target) this.#reusable = "any";
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      this.#reusable = "none";
    } finally {
      this.#asking = undefined;
    }
  }
}
