// A static host on loopback that answers range requests, and can be made to misbehave.

import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/**
 * Serves `folders`, which maps the starts of paths to folders. `host.meddle(answer, request)` may
 * change each answer's `status`, `headers` and `body`, set `cut` or `hang`, or set `send` to a
 * function that writes the response.
 */
export async function startHost(folders) {
  const files = new Map();
  const host = {
    requests: [],
    bytes: 0,
    mostAtOnce: 0,
    connections: 0,
    delay: 0,
    meddle: () => {},
  };
  let atOnce = 0;

  function answerFor({ url, headers }) {
    const path = decodeURIComponent(new URL(url, host.url).pathname);
    const start = Object.keys(folders).find((start) => path.startsWith(start));
    const file = start && join(folders[start], path.slice(start.length));
    if (!file || !existsSync(file) || !statSync(file).isFile()) {
      return { status: 404, headers: {}, body: Buffer.from("no such file") };
    }
    if (!files.has(file)) files.set(file, readFileSync(file));
    const whole = files.get(file);
    const own = { etag: '"1"', "content-type": TYPES[extname(file)] ?? "application/octet-stream" };
    const range = /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? "");
    if (!range) return { status: 200, headers: own, body: whole, whole };
    const first = Number(range[1]);
    if (first >= whole.length) return { status: 416, headers: own, body: Buffer.alloc(0) };
    const body = whole.subarray(first, range[2] ? Number(range[2]) + 1 : undefined);
    own["content-range"] = `bytes ${first}-${first + body.length - 1}/${whole.length}`;
    return { status: 206, headers: own, body, whole };
  }

  const server = createServer(async (request, response) => {
    const { url, method, headers } = request;
    host.requests.push({ url, method, headers, time: performance.now() });
    host.mostAtOnce = Math.max(host.mostAtOnce, ++atOnce);
    if (host.delay) await new Promise((resolve) => setTimeout(resolve, host.delay));
    atOnce--;
    const answer = answerFor(request);
    host.meddle(answer, request);
    if (answer.hang) return;
    if (answer.send) return answer.send(response);
    response.writeHead(answer.status, { "content-length": answer.body.length, ...answer.headers });
    if (answer.cut) return response.write(answer.body.subarray(0, 10), () => response.destroy());
    if (request.method !== "HEAD") host.bytes += answer.body.length;
    response.end(answer.body);
  });
  server.on("connection", () => host.connections++);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  host.url = `http://127.0.0.1:${server.address().port}`;
  host.stop = () => server.close().closeAllConnections();
  return host;
}
