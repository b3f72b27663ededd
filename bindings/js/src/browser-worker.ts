// The worker in a browser.

import type { ToWorker } from "./messages.js";
import { serve } from "./worker/serve.js";

const receive = serve({
  post: (message, transfer) => {
    postMessage(message, { transfer });
  },
  readModule: async (name) => {
    // Bundlers find the files by just this form.
    const url =
      name === "search"
        ? new URL("./search.wasm", import.meta.url)
        : new URL("./verify.wasm", import.meta.url);
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answers ${response.status} for ${url.href}`);
    return response.arrayBuffer();
  },
});

onmessage = (event: MessageEvent<ToWorker>) => {
  receive(event.data);
};
