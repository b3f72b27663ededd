// Gives an index's jobs to a worker of its own, so that neither the page nor another index waits.

import { BwixError } from "./errors.js";
import type { FromWorker, Job, ToWorker } from "./messages.js";
import type { Progress, Traffic } from "./types.js";
import { Reply } from "./values.js";

/** A browser's worker, or Node's. */
export interface Thread {
  post(message: ToWorker): void;
  /** Replaces the earlier listeners. */
  listen(onMessage: (message: FromWorker) => void, onFailure: (cause: string) => void): void;
  /** Says whether anyone waits for it, and so whether it keeps a Node process alive. */
  setBusy(isBusy: boolean): void;
  end(): void;
}

interface Waiting {
  resolve: (reply: Uint8Array<ArrayBuffer>) => void;
  reject: (error: unknown) => void;
  onProgress: ((progress: Progress) => void) | undefined;
}

/** The worker of an index that was closed, since starting one takes longer than opening a file. */
let spare: Thread | undefined;
let lastId = 0;

export class Channel {
  traffic: Traffic = { requests: 0, bytes: 0 };
  readonly #thread: Thread;
  /** The jobs that the worker has not ended, even if they were aborted. */
  readonly #waiting = new Map<number, Waiting>();
  /** The number of those jobs that a caller still waits for. */
  #awaited = 0;
  #ending: BwixError | undefined;

  constructor(start: () => Thread) {
    this.#thread = spare ?? start();
    spare = undefined;
    this.#thread.listen(this.#receive.bind(this), (cause) => {
      this.#end(new BwixError("io", `the index's worker has failed: ${cause}`), false);
    });
  }

  async ask(job: Job, signal?: AbortSignal, onProgress?: Waiting["onProgress"]): Promise<Reply> {
    if (this.#ending) throw this.#ending;
    signal?.throwIfAborted();
    const id = ++lastId;
    this.#thread.post({ id, job });
    this.#awaited++;
    this.#thread.setBusy(true);
    const abort = () => {
      const waiting = this.#waiting.get(id);
      if (!waiting) return;
      waiting.reject(signal?.reason);
      waiting.onProgress = undefined;
      this.#thread.post({ id });
    };
    signal?.addEventListener("abort", abort);
    try {
      return new Reply(
        await new Promise((resolve, reject) =>
          this.#waiting.set(id, { resolve, reject, onProgress }),
        ),
      );
    } finally {
      signal?.removeEventListener("abort", abort);
      this.#thread.setBusy(--this.#awaited > 0);
    }
  }

  close(): void {
    this.#end(new BwixError("closed", "the index is closed"), this.#waiting.size === 0 && !spare);
  }

  #receive({ id, traffic, reply, error, progress }: FromWorker): void {
    const waiting = this.#waiting.get(id);
    if (!waiting) return;
    this.traffic = traffic;
    if (progress) {
      waiting.onProgress?.(progress);
      return;
    }
    this.#waiting.delete(id);
    if (reply) waiting.resolve(reply);
    if (error) waiting.reject(new BwixError(error.code, error.message, error.rule));
  }

  #end(ending: BwixError, keepsThread: boolean): void {
    if (this.#ending) return;
    this.#ending = ending;
    for (const waiting of this.#waiting.values()) waiting.reject(ending);
    this.#waiting.clear();
    if (keepsThread) {
      spare = this.#thread;
      spare.listen(
        () => undefined,
        () => (spare = undefined),
      );
      spare.post({ id: ++lastId, job: { kind: "close" } });
    } else {
      this.#thread.end();
    }
  }
}
