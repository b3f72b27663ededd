// The worker in a browser. It names no other file, so a bundler has only to copy it.

import type { ModuleName, ModuleSource, ToWorker } from "./messages.js";
import { serve } from "./worker/serve.js";

async function readModule(name: ModuleName): Promise<ArrayBuffer> {
  const { port1, port2 } = new MessageChannel();
  postMessage(name, { transfer: [port2] });
  const { data: source } = await new Promise<MessageEvent<ModuleSource>>((resolve) => {
    port1.onmessage = resolve;
  });
  port1.close();
  if ("failure" in source) throw new Error(source.failure);
  if ("embedded" in source) {
    const gzip = Uint8Array.from(atob(source.embedded), (byte) => byte.charCodeAt(0));
    const stream = new Blob([gzip]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new Response(stream).arrayBuffer();
  }
  const response = await fetch(source.url);
  if (!response.ok) throw new Error(`the server answers ${response.status} for ${source.url}`);
  return response.arrayBuffer();
}

const receive = serve({
  post: (message, transfer) => {
    postMessage(message, { transfer });
  },
  compile: async (name) =>
    WebAssembly.compile(await readModule(name)).catch((error: unknown) => {
      // Chromium's own message advises 'unsafe-eval', which allows far more.
      if (!/unsafe-eval|CSP/.test(String(error))) throw error;
      throw new Error("the content security policy needs 'wasm-unsafe-eval' in script-src");
    }),
});

onmessage = (event: MessageEvent<ToWorker>) => {
  receive(event.data);
};
