// Searches the index that `?index=URL` names, as one types.
//
// An index may hold anything, so its text reaches the page only as text nodes, never as HTML.

import { open, toBytes, toText } from "bwix";

const MOST_HITS = 8;
/** The bytes on each side of a hit: in the list, and once it is clicked. */
const SNIPPET = 48;
const PASSAGE = 300;
/** The milliseconds without a key before a search starts. */
const PAUSE = 120;

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
const input = byId("pattern");
const list = byId("hits");

/**
 * @param {string} tag
 * @param {(Node | string)[]} children
 */
function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

/** @param {number} bytes */
function showSize(bytes) {
  return bytes < 1e6 ? `${Math.round(bytes / 1e3)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/**
 * @param {number} count
 * @param {string} thing
 */
function counted(count, thing) {
  return `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
}

/** @param {unknown} message */
function say(message) {
  byId("status").textContent = message instanceof Error ? message.message : String(message);
  byId("status").classList.toggle("error", message instanceof Error);
}

/** @param {import("bwix").Index} index */
function showTraffic({ traffic, size }) {
  const fetched = `${showSize(traffic.bytes)} of ${showSize(size)}`;
  byId("traffic").textContent = `Fetched ${fetched} in ${counted(traffic.requests, "request")}`;
}

/**
 * The text around a hit, as the document has it.
 * @param {import("bwix").Index} index
 * @param {import("bwix").Snippet} hit
 */
async function passage(index, { doc, offset, match }) {
  const [found] = await index.documents([doc]);
  const matchEnd = offset + toBytes(match).length;
  const start = Math.max(0, offset - PASSAGE);
  const bytes = await index.extract(doc, start, Math.min(found?.length ?? 0, matchEnd + PASSAGE));
  // A character that is cut at either end would show as lone surrogates.
  const before = toText(bytes.subarray(0, offset - start)).replace(/^[\udc80-\udcff]+/u, "");
  const after = toText(bytes.subarray(matchEnd - start)).replace(/[\udc80-\udcff]+$/u, "");
  return element("pre", before, element("mark", match), after);
}

/**
 * @param {import("bwix").Index} index
 * @param {import("bwix").Snippet} hit
 */
function showHit(index, hit) {
  const where = hit.line ? `line ${hit.line.toLocaleString("en")}` : `offset ${hit.offset}`;
  const place = element("span", `${hit.name}, ${where}`);
  place.className = "place";
  const summary = element("summary", place, hit.before, element("mark", hit.match), hit.after);
  const details = element("details", summary);
  const expand = async () => {
    details.append(await passage(index, hit));
    showTraffic(index);
  };
  details.addEventListener("toggle", () => expand().catch(say), { once: true });
  return element("li", details);
}

/**
 * @param {import("bwix").Index} index
 * @param {string} pattern
 * @param {AbortSignal} signal
 */
async function search(index, pattern, signal) {
  if (pattern === "") {
    say(counted(index.documentCount, "document"));
    return [];
  }
  await new Promise((resolve) => setTimeout(resolve, PAUSE));
  // The count comes long before the hits, whose search then finds its pages in the cache.
  const count = await index.count(pattern, { signal });
  const shown = index.canLocate && count > MOST_HITS ? `, of which ${MOST_HITS} are shown` : "";
  say(counted(count, "hit") + shown);
  showTraffic(index);
  if (!index.canLocate) return [];
  return index.locate(pattern, { limit: MOST_HITS, context: SNIPPET, signal });
}

/** @param {string} url */
async function start(url) {
  byId("url").value = url;
  say("Opening…");
  const index = await open(url);
  let latest = new AbortController();
  const update = async () => {
    latest.abort();
    const { signal } = (latest = new AbortController());
    list.ariaBusy = "true";
    const hits = await search(index, input.value, signal).catch((error) => {
      if (!signal.aborted) say(error);
      return [];
    });
    if (signal.aborted) return;
    list.replaceChildren(...hits.map((hit) => showHit(index, hit)));
    list.ariaBusy = "false";
    showTraffic(index);
  };
  input.addEventListener("input", update);
  input.disabled = false;
  input.focus();
  await update();
}

const url = new URLSearchParams(location.search).get("index");
if (url) start(url).catch(say);
else say("Give the URL of an index.");
