// The habits of real hosts, copied by stand-ins on loopback. Node and Chromium run the same tests.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { folder, scan } from "./corpus.js";
import { startHost } from "./server.js";

const ALLOW = "access-control-allow-origin";
const EXPOSE = "access-control-expose-headers";

/** A host that lets any page read it, unless `habit` takes those headers out. */
async function newHost(t, habit = () => {}) {
  const host = await startHost({ "/": folder });
  t.after(host.stop);
  host.meddle = (answer, request) => {
    Object.assign(answer.headers, { [ALLOW]: "*", [EXPOSE]: "*" });
    habit(answer, request);
  };
  return host;
}

function refuse(answer, status, { cors = true } = {}) {
  Object.assign(answer, { status, body: Buffer.from("<Error>refused</Error>") });
  answer.headers = cors ? { [ALLOW]: "*", [EXPOSE]: "*" } : {};
}

/** A host that sends every request on to `store`, with the query string that `sign` gives. */
function newRedirector(t, store, sign) {
  return newHost(t, (answer, request) => {
    refuse(answer, 302);
    answer.headers.location = `${store.url}${request.url}?${sign(request)}`;
  });
}

const signatureOf = ({ url }) => url.split("?")[1];

async function assertSearches(index, pattern = "needle") {
  assert.equal(await index.count(pattern), scan(pattern).length);
}

/** `open(t, url, options)` gives an index. The folder must have `plain.bwix`, `tiny.bwix` and `set`. */
export function testHosts(where, open) {
  const hostTest = (name, body) => test(`${name}, ${where}`, body);
  const isBrowser = where.includes("page");

  const expiries = { "GitHub's 618": [618], "GCS's 400": [400] };
  expiries["R2's 403 without CORS headers"] = [403, { cors: false }];
  for (const [name, refusal] of Object.entries(expiries)) {
    hostTest(`a signed redirect that expires with ${name} is renewed`, async (t) => {
      let signature = 1;
      let refused = 0;
      const store = await newHost(t, (answer, request) => {
        if (signatureOf(request) === `${signature}`) return;
        refused++;
        refuse(answer, ...refusal);
      });
      const first = await newRedirector(t, store, () => signature);
      const index = await open(t, `${first.url}/plain.bwix`, { connections: 2 });
      for (const pattern of ["needle", "prose", "second"]) {
        signature++;
        await assertSearches(index, pattern);
      }
      // Only the requests that are under way when a signature expires are lost.
      assert.ok(refused > 0 && refused <= 3 * 2, `${refused} refused`);
      assert.ok(first.requests.length <= 1 + 3 * 2, `${first.requests.length} redirects`);
    });
  }

  hostTest("a redirect that is signed for one range costs one request a page", async (t) => {
    let epoch = 1;
    const store = await newHost(t, (answer, request) => {
      const valid = [`${epoch}:all`, `${epoch}:${request.headers.range}`];
      if (!valid.includes(signatureOf(request))) refuse(answer, 403);
    });
    const first = await newRedirector(
      t,
      store,
      ({ headers }) => `${epoch}:${headers.range ?? "all"}`,
    );
    const direct = await newHost(t);
    for (const host of [first, direct]) {
      const index = await open(t, `${host.url}/plain.bwix`, { connections: 2 });
      await assertSearches(index);
      epoch++;
      await assertSearches(index, "second");
    }
    assert.equal(first.requests.length, 3);
    assert.ok(direct.requests.length > 20);
    // Twice, both connections are refused, and one request drops its body and its connection.
    assert.ok(store.requests.length <= direct.requests.length + 2 * 3);
    assert.ok(store.connections <= direct.connections + 2 * 3, `${store.connections} connections`);
  });

  hostTest("a redirect that serves only once is no longer remembered", async (t) => {
    const used = new Set();
    let refused = 0;
    const store = await newHost(t, (answer, { url }) => {
      if (used.has(url) && ++refused) refuse(answer, 403);
      used.add(url);
    });
    const first = await newRedirector(t, store, () => first.requests.length);
    await assertSearches(await open(t, `${first.url}/plain.bwix`, { connections: 1 }));
    assert.equal(refused, 2);
  });

  hostTest("after a 429, every request waits for the time in RateLimit", async (t) => {
    let renewal = 0;
    let refused = 0;
    const host = await newHost(t, (answer) => {
      const left = Math.ceil((renewal - performance.now()) / 1000);
      if (left <= 0) return;
      refused++;
      refuse(answer, 429);
      answer.headers.ratelimit = `"api";r=9;t=200, "resolvers";r=0;t=${left}`;
    });
    const index = await open(t, `${host.url}/plain.bwix`, { connections: 2 });
    renewal = performance.now() + 1000;
    await assertSearches(index);
    assert.ok(refused <= 2, `${refused} refused`);
  });

  hostTest("the same bytes may come under two tags, or under ever new ones", async (t) => {
    for (const tags of [2, Infinity]) {
      const host = await newHost(t, ({ headers }) => {
        headers.etag = `"${host.requests.length % tags}"`;
      });
      const index = await open(t, `${host.url}/plain.bwix`, { connections: 1 });
      await assertSearches(index, "the second needle");
      const checks = host.requests.filter(({ headers }) => headers.range === "bytes=0-31");
      assert.ok(checks.length > 0 && checks.length < Math.min(tags, 16));
    }
  });

  hostTest("416 for a range that passes the end of a small file", async (t) => {
    const host = await newHost(t, (answer, { headers }) => {
      if (Number(headers.range?.split("-")[1]) >= answer.whole?.length) refuse(answer, 416);
      delete answer.headers[EXPOSE];
    });
    assert.equal(await (await open(t, `${host.url}/tiny.bwix`)).count("needle"), 1);
    await assert.rejects(open(t, `${host.url}/texts/empty`), /the file is empty/);
  });

  hostTest("103 Early Hints before each answer", async (t) => {
    const host = await newHost(t, (answer) => {
      answer.send = (response) => {
        response.writeEarlyHints({ link: "</absent.css>; rel=preload; as=style" });
        response.writeHead(answer.status, answer.headers).end(answer.body);
      };
    });
    await (await open(t, `${host.url}/plain.bwix`)).verify({ quick: true });
  });

  hostTest("a slow link does not time out, even for requests that queue on it", async (t) => {
    // The link carries one answer at a time, and the first slow one takes twice the timeout.
    let link = Promise.resolve();
    let slowAnswers = 0;
    const host = await newHost(t, (answer) => {
      const pieces = slowAnswers-- > 0 ? 40 : 1;
      const send = async (response) => {
        response.writeHead(answer.status, answer.headers);
        const step = Math.ceil(answer.body.length / pieces);
        for (let at = 0; at < answer.body.length; at += step) {
          response.write(answer.body.subarray(at, at + step));
          if (pieces > 1) await sleep(50);
        }
        response.end();
      };
      answer.send = (response) => (link = link.then(() => send(response)));
    });
    const index = await open(t, `${host.url}/plain.bwix`, { timeout: 1000 });
    assert.ok(readFileSync(join(folder, "plain.bwix")).length > 1 << 20, "verify needs two ranges");
    host.requests = [];
    slowAnswers = 1;
    await index.verify({ quick: true });
    const ranges = host.requests.map(({ headers }) => headers.range);
    assert.deepEqual(ranges, [...new Set(ranges)]);
  });

  hostTest("a set opens without a closing slash where nginx refuses the directory", async (t) => {
    const host = await newHost(t, (answer, { url }) => {
      if (url === "/set/") refuse(answer, 403, { cors: false });
      if (url !== "/set") return;
      refuse(answer, 301);
      answer.headers.location = "/set/";
    });
    await assertSearches(await open(t, `${host.url}/set`));
    assert.equal(host.requests.filter(({ url }) => url === "/set").length, 1);
    // A header of the user's keeps the redirect from being followed.
    if (!isBrowser) await assertSearches(await open(t, `${host.url}/set`, { headers: { a: "1" } }));
  });

  if (!isBrowser) return;

  hostTest("a file whose first answer lacks CORS headers is asked for again", async (t) => {
    const host = await newHost(t, (answer) => {
      if (host.requests.length === 1) refuse(answer, 503, { cors: false });
    });
    await assertSearches(await open(t, `${host.url}/plain.bwix`));
  });

  hostTest("a presigned URL hides Content-Range, and refuses HEAD", async (t) => {
    for (const cors of [true, false]) {
      const host = await newHost(t, (answer, { method }) => {
        if (method === "HEAD") refuse(answer, 403, { cors });
        delete answer.headers[EXPOSE];
      });
      await assertSearches(await open(t, `${host.url}/plain.bwix?X-Amz-Signature=1`));
    }
  });

  hostTest("a host that also sends no length is told which header to expose", async (t) => {
    const host = await newHost(t, (answer) => {
      delete answer.headers[EXPOSE];
      answer.send = (response) =>
        response.writeHead(answer.status, answer.headers).end(answer.body);
    });
    await assert.rejects(open(t, `${host.url}/plain.bwix`), /must expose Content-Range/);
  });
}
