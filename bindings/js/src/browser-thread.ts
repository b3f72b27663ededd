// Starts a browser's worker, and tells it where the WebAssembly modules are.
//
// The worker's script and the modules are files beside the package's script. That is the smallest
// download, and the only one that a policy of `worker-src 'self'` allows. But some bundlers, such as
// esbuild, leave those files behind. If the worker's script does not load, copies that are embedded in
// scripts take the files' place, since every bundler follows `import()`.

import type { Thread } from "./channel.js";
import type { FromWorker, ModuleName, ModuleSource, ToWorker } from "./messages.js";

interface Delivery {
  workerUrl(): string | Promise<string>;
  module(name: ModuleName): ModuleSource | Promise<ModuleSource>;
}

const NOT_LOADED =
  "its script could not be loaded. A content security policy may need worker-src blob:";

function scriptUrl(code: string): string {
  return URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
}

// Bundlers find the files by just this form: `new URL` of a literal and `import.meta.url`.
const files: Delivery = {
  workerUrl: () => {
    const { href, origin } = new URL("./browser-worker.js", import.meta.url);
    // A page may not start a worker from another origin, such as a CDN, but one may import it.
    const isForeign = /^(https?|data):/.test(href) && origin !== location.origin;
    return isForeign ? scriptUrl(`import ${JSON.stringify(href)};`) : href;
  },
  module: (name) => ({
    url: {
      search: new URL("./search.wasm", import.meta.url),
      box: new URL("./box.wasm", import.meta.url),
      full: new URL("./full.wasm", import.meta.url),
      fast: new URL("./fast.wasm", import.meta.url),
      verify: new URL("./verify.wasm", import.meta.url),
    }[name].href,
  }),
};

// Vite's builds always copy the files, and refuse `import()` in a worker of the user's. They replace
// this condition by a constant, and so drop the copies.
const copies: Delivery | undefined = (import.meta as { env?: { PROD?: boolean } }).env?.PROD
  ? undefined
  : {
      workerUrl: async () => scriptUrl((await import("./embedded-worker.js")).worker),
      module: async (name) => {
        const script = {
          search: () => import("./embedded-search.js"),
          box: () => import("./embedded-box.js"),
          full: () => import("./embedded-full.js"),
          fast: () => import("./embedded-fast.js"),
          verify: () => import("./embedded-verify.js"),
        }[name]();
        return { embedded: (await script).embedded };
      },
    };

/** The delivery that has worked before is tried first. */
let preferred = files;

export function start(): Thread {
  let worker: Worker | undefined;
  let hasEnded = false;
  let onMessage: (message: FromWorker) => void;
  let onFailure: (cause: string) => void;
  /** Kept until a worker shows that it runs, in case that another has to take its place. */
  let unanswered: ToWorker[] | undefined = [];

  async function launch(delivery: Delivery): Promise<void> {
    const fail = (cause: string) => {
      if (unanswered && copies && delivery === files) void launch(copies);
      else onFailure(cause);
    };
    try {
      const url = await delivery.workerUrl();
      if (hasEnded) return;
      worker?.terminate();
      worker = new Worker(url, { type: "module" });
    } catch (error) {
      fail(String(error));
      return;
    }
    worker.onerror = (event) => {
      fail(event.message || NOT_LOADED);
    };
    worker.onmessage = async ({ data, ports }: MessageEvent<FromWorker | ModuleName>) => {
      unanswered = undefined;
      preferred = delivery;
      if (typeof data === "string") {
        const failed = (error: unknown) => ({ failure: String(error) });
        ports[0]?.postMessage(await Promise.resolve(delivery.module(data)).catch(failed));
      } else {
        onMessage(data);
      }
    };
    for (const message of unanswered ?? []) worker.postMessage(message);
  }

  // Waits until the channel listens, since starting can fail at once.
  queueMicrotask(() => void launch(preferred));
  return {
    post: (message) => {
      unanswered?.push(message);
      worker?.postMessage(message);
    },
    listen: (...listeners) => {
      [onMessage, onFailure] = listeners;
    },
    setBusy: () => undefined,
    end: () => {
      hasEnded = true;
      worker?.terminate();
    },
  };
}
