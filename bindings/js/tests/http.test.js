// An index on a host that misbehaves.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";

import { open } from "bwix";

import { build, buildSet, buildTiny, folder, pieces, scan } from "./corpus.js";
import { testHosts } from "./hosts.js";
import { startHost } from "./server.js";

const size = statSync(build("plain.bwix")).size;
buildSet("set");
buildTiny();

async function newHost(t) {
  const host = await startHost({ "/": folder });
  t.after(host.stop);
  return host;
}

async function opened(t, options, name = "plain.bwix") {
  const host = await newHost(t);
  const index = await open(`${host.url}/${name}`, options);
  t.after(() => index.close());
  return { host, index };
}

test("a query fetches a small part, and the traffic is what the host has seen", async (t) => {
  const { host, index } = await opened(t);
  assert.equal(await index.count("a needle in"), 1);
  assert.deepEqual(index.traffic, { requests: host.requests.length, bytes: host.bytes });
  assert.ok(host.bytes < size / 4);
  const before = index.traffic;
  await index.count("a needle in");
  assert.deepEqual(index.traffic, before);
});

test("a batch makes its requests side by side, up to the connections", async (t) => {
  const { host, index } = await opened(t, { connections: 5 });
  host.delay = 20;
  await Promise.all([index.countMany(pieces(1, 9, 8)), index.countMany(pieces(2, 9, 8))]);
  assert.equal(host.mostAtOnce, 5);
});

test("a set's shards share their round trips, and its query string", async (t) => {
  const { host, index } = await opened(t, {}, "set/MANIFEST?token=1");
  host.requests = [];
  assert.equal((await index.locate("the second needle", { context: 9 })).length, 1);
  // One after the other, all of the first shard's requests would come before any of the second's.
  const shards = host.requests.map((request) => request.url);
  const second = shards.findIndex((url) => url !== shards[0]);
  assert.ok(second > 0 && shards.slice(second + 4).includes(shards[0]));
  assert.ok(host.requests.every((request) => request.url.endsWith(".bwix?token=1")));
});

describe("a failure that may pass", { concurrency: true }, () => {
  const faults = {
    429: (answer) => (answer.status = 429),
    503: (answer) => (answer.status = 503),
    "cut off": (answer) => (answer.cut = true),
    "in time": (answer) => (answer.hang = true),
  };
  for (const [name, fault] of Object.entries(faults)) {
    test(`is tried again, and then named: ${name}`, async (t) => {
      const { host, index } = await opened(t, { timeout: name === "in time" ? 1000 : undefined });
      let left = 2;
      host.meddle = (answer) => left-- > 0 && fault(answer);
      assert.equal(await index.count("needle"), 4);
      assert.ok(left < 0);

      host.meddle = fault;
      const message = new RegExp(`${name}.*5 times in a row`);
      await assert.rejects(index.locate("needle"), { code: "io", message });
      host.meddle = () => {};
      assert.deepEqual(await index.locate("needle"), scan("needle"));
    });
  }
});

const lasting = {
  "ignores range requests": (answer) => {
    Object.assign(answer, { status: 200, headers: {}, body: answer.whole ?? answer.body });
  },
  "compresses the file": (answer) => {
    answer.headers["content-encoding"] = "gzip";
    answer.body = gzipSync(answer.body);
  },
  "another range": (answer) => (answer.headers["content-range"] = `bytes 1-2/${size}`),
  "answers 403": (answer) => (answer.status = 403),
};
for (const [name, fault] of Object.entries(lasting)) {
  test(`a host that ${name} gets a plain error`, async (t) => {
    const { host, index } = await opened(t);
    host.meddle = fault;
    const expected = { code: "io", message: new RegExp(name) };
    await assert.rejects(index.locate("needle"), expected);
    await assert.rejects(open(`${host.url}/plain.bwix`), expected);
  });
}

test("a missing file, a missing shard and an empty file are told apart", async (t) => {
  const host = await newHost(t);
  await assert.rejects(open(`${host.url}/absent.bwix`), { code: "io", message: /404/ });
  await assert.rejects(open(`${host.url}/texts/empty`), { code: "not-an-index" });
  host.meddle = (answer, { url }) => url.endsWith(".bwix") && (answer.status = 404);
  await assert.rejects(open(`${host.url}/set/`), { code: "invalid", rule: "Q5" });
});

test("a file that changes is noticed", async (t) => {
  const { host, index } = await opened(t);
  const other = Buffer.from(readFileSync(join(folder, "plain.bwix")));
  // The salt, which a change to any page changes.
  other[28] ^= 1;
  const changes = [
    (answer, { headers }) => {
      const [first, last] = headers.range.match(/\d+/g).map(Number);
      answer.body = other.subarray(first, last + 1);
      answer.headers.etag = '"2"';
    },
    ({ headers }) => (headers["content-range"] += "0"),
  ];
  for (host.meddle of changes) {
    await assert.rejects(index.locate("needle"), { code: "io", message: /has changed/ });
    await assert.rejects(index.verify(), { code: "io", message: /has changed/ });
  }
});

test("wrong bytes give a checksum error, and are not kept", async (t) => {
  const { host, index } = await opened(t);
  host.meddle = (answer) => (answer.body = answer.body.map((byte) => byte ^ 1));
  await assert.rejects(index.locate("needle"), { code: "checksum" });
  host.meddle = () => {};
  assert.deepEqual(await index.locate("needle"), scan("needle"));
});

test("a redirect is kept to until it expires, and gets no header of the user's", async (t) => {
  const [first, second] = [await newHost(t), await newHost(t)];
  let signature = 1;
  first.meddle = (answer) => {
    answer.status = 302;
    answer.headers = { location: `${second.url}/plain.bwix?${signature}` };
  };
  second.meddle = (answer, { url }) => url.endsWith(`?${signature}`) || (answer.status = 403);
  const url = `${first.url}/plain.bwix`;
  const index = await open(url, { headers: { Authorization: "Bearer 1" } });
  assert.equal(await index.count("needle"), 4);
  assert.deepEqual(
    first.requests.map((one) => one.headers.authorization),
    ["Bearer 1"],
  );
  signature++;
  assert.deepEqual(await index.locate("needle"), scan("needle"));

  await assert.rejects(open(url, { headers: { "X-Key": "1" } }), { message: /redirects/ });
  assert.ok(second.requests.every(({ headers }) => !headers.authorization && !headers["x-key"]));
});

test("an aborted query stops fetching, and the index goes on", async (t) => {
  const { host, index } = await opened(t, { connections: 1 });
  const controller = new AbortController();
  host.requests = [];
  host.delay = 50;
  host.meddle = () => controller.abort();
  const { signal } = controller;
  await assert.rejects(index.countMany(pieces(1, 50, 12), { signal }), { name: "AbortError" });
  await assert.rejects(index.count("a", { signal }), { name: "AbortError" });
  await new Promise((resolve) => setTimeout(resolve, 500));
  assert.ok(host.requests.length <= 4);
  host.delay = 0;
  assert.equal(await index.count("needle"), 4);
});

test("a query that is aborted while the host hangs does not keep Node alive", async (t) => {
  const host = await newHost(t);
  // The program aborts when its input ends. Its request would hang for a day.
  const program = `import { open } from "bwix";
    const index = await open(process.argv[1], { timeout: 86_400_000 });
    const controller = new AbortController();
    process.stdin.on("end", () => controller.abort()).resume();
    await index.verify({ signal: controller.signal }).catch(({ name }) => console.log(name));`;
  const words = ["--input-type=module", "-e", program, `${host.url}/plain.bwix`];
  const running = promisify(execFile)(process.execPath, words, { timeout: 60_000 });
  host.meddle = (answer, { headers }) => {
    answer.hang = headers.range.startsWith(`bytes=${1 << 20}-`);
    if (answer.hang) running.child.stdin.end();
  };
  assert.equal((await running).stdout, "AbortError\n");
});

testHosts("from Node", async (t, url, options) => {
  const index = await open(url, options);
  t.after(() => index.close());
  return index;
});
