// The ways in which a request fails, which decide what is tried next.

/** In seconds: the longest wait that `Retry-After` can ask for. */
const LONGEST_RETRY_AFTER = 30;
/** In seconds: the longest wait for a quota to be renewed. Hugging Face's lasts five minutes. */
const LONGEST_QUOTA_WAIT = 300;

/** The server has no such file, or will not give it. */
export class Refused extends Error {
  constructor(readonly status: number) {
    super(`the server answers ${status}`);
  }

  get isMissing(): boolean {
    return this.status === 404 || this.status === 410;
  }
}

/** The answer is not that of a file that can be read in ranges, but may be a directory's. */
export class NoRanges extends Error {}

/** A failure that is worth a retry, after the milliseconds that the server has asked for. */
export class Passing extends Error {
  constructor(
    message: string,
    readonly wait = 0,
  ) {
    super(message);
  }
}

/** A failure whose cause a browser hides: the network's, or any answer without CORS headers. */
export class Opaque extends Passing {}

export function fetchFailure(error: unknown): Passing {
  const cause = error instanceof Error ? error.cause : undefined;
  return cause instanceof Error
    ? new Passing(`the request fails: ${cause.message || cause.name}`)
    : new Opaque("the server cannot be reached, or does not let this page read its answer (CORS)");
}

/** Passes only an answer with the file's bytes, or for a range past its end. */
export function checkStatus({ status, type, headers, url }: Response, asked: string): void {
  if (asked.startsWith("https:") && url.startsWith("http:")) {
    throw new Error("the server redirects from https to http");
  }
  if (status === 200 || status === 206 || status === 416) return;
  if (type === "opaqueredirect" || [301, 302, 303, 307, 308].includes(status)) {
    throw new NoRanges(
      "the server redirects, which is not followed with a header but Authorization",
    );
  }
  if (status === 408 || status === 429 || (status >= 500 && status < 600)) {
    throw new Passing(`the server answers ${status}`, 1000 * secondsToWait(headers));
  }
  throw new Refused(status);
}

/** `RateLimit: "name";r=0;t=55` says that no requests remain for the next 55 seconds. */
function secondsToWait(headers: Headers): number {
  const retryAfter = Number(headers.get("retry-after"));
  if (retryAfter > 0) return Math.min(retryAfter, LONGEST_RETRY_AFTER);
  const spent = (headers.get("ratelimit") ?? "").split(",").filter((one) => /;\s*r=0\b/.test(one));
  const waits = spent.map((quota) => Number(/;\s*t=(\d+)/.exec(quota)?.[1] ?? 0));
  return Math.min(Math.max(0, ...waits), LONGEST_QUOTA_WAIT);
}
