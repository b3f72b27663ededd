// The search box in headless Chromium, on sites that are made as docs/guides/site-search.md says.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { MARKUP, random } from "./corpus.js";
import { buildSite, html, TWO_LINES, visit } from "./site.js";

const next = random(1);
const word = () => Array.from({ length: 3 + next(6) }, () => "bcdfghjklm"[next(10)]).join("");
const filler = (words) => Array.from({ length: words }, word).join(" ");
const range = (length, item) => Array.from({ length }, (_, i) => item(i));
const asText = (text) => text.replaceAll("<", "&lt;");
const GAP = '<div style="height: 2000px"></div>';

/** For each query, a passage that is hard to link to. */
const PASSAGES = {
  ockdow: `<p id=0>${filler(30)} so, well-known &amp; spin_lockdown-now, 100% ${filler(30)}</p>`,
  marmot: `<nav>Marmots</nav>${GAP}<p>Of the hills</p><h2 id=1>Marmots</h2><p>They sleep.</p>`,
  walrus: "<p>Far north</p><nav>A menu</nav><p id=2>Walruses <b>dive</b>.</p>",
  书馆: `<p id=3>${"今天天气很好，".repeat(9)}我们去图书馆看书。${"明天可能下雨，".repeat(9)}</p>`,
  熊猫: `<p id=4>山里的竹林\n是熊猫的家，也是\n它们的食堂。</p>`,
  東京: `<p id=5>${"あの町からこの町へ".repeat(9)}東京${"から大阪まで歩いて".repeat(9)}</p>`,
};
const HOSTILE_NAMES = [
  "javascript:alert(1).html",
  "https:/a.invalid/b.html",
  "\\\\a.invalid ?#%.html",
];

const pages = {
  "passages.html": html("Passages", `${GAP}${Object.values(PASSAGES).join(GAP)}${GAP}`),
  "untitled.html": html("", "<p>An orphan</p>"),
  "early.html": html("Early", "", TWO_LINES.replace("></bwix", "><input></bwix")),
  "german.html": html(
    "Deutsch",
    "",
    TWO_LINES.replace(
      "></bwix",
      ' base="/de" parameter="s" text-label="Suche" text-count="{n} Seiten"></bwix',
    ),
  ),
};
for (const name of HOSTILE_NAMES) pages[name] = html(asText(MARKUP), `<p>- ${asText(MARKUP)}</p>`);
for (let i = 0; i < 25; i++) {
  const text = `${filler(1000)} ${i % 2 ? "quince pear" : "pear and quince"} ${filler(1000)}`;
  pages[`fruit/${i}.html`] = html(`Orchard ${i}`, `<h1>Orchard ${i}</h1><p>${text}</p>`);
}
const site = buildSite("first", pages);

const isIndex = ({ url }) => url.startsWith("/search.bwix");
const queryOf = (page) => new URL(page.url()).searchParams.get("q");

test("the example has the guide's two lines on every page", () => {
  const example = new URL("../example/", import.meta.url);
  for (const name of readdirSync(example).filter((name) => name.endsWith(".html"))) {
    const text = readFileSync(new URL(name, example), "utf8");
    for (const line of TWO_LINES.trim().split("\n")) assert.ok(text.includes(line), name);
  }
});

test("a page loads one script until the focus, and at most 130 KB of code, gzipped", async (t) => {
  const { host, page, go, input, find } = await visit(t, site);
  const sizes = {};
  host.meddle = ({ body }, { url }) => {
    if (url.startsWith("/bwix/")) sizes[url] = gzipSync(body).length;
  };
  await go();
  await page.waitForLoadState("networkidle");
  assert.deepEqual(Object.keys(sizes), ["/bwix/box.js"]);
  assert.ok(!host.requests.some(isIndex));
  await Promise.all([page.waitForRequest("**/search.bwix"), input.focus()]);
  await find("mojibake", "1 page");
  const loaded = Object.values(sizes).reduce((sum, size) => sum + size);
  t.diagnostic(`${loaded} bytes`);
  assert.ok(loaded > 100_000 && loaded <= 130_000, JSON.stringify(sizes));
});

test("words mean all of them, and quotes a phrase", async (t) => {
  const { go, find } = await visit(t, site);
  await go();
  assert.deepEqual(await find("CAFE decoder"), ["How UTF-8 works"]);
  assert.deepEqual((await find("乱码")).sort(), ["Text, byte by byte", "汉字的编码"]);
  assert.deepEqual(await find("autocr"), ["Where a line ends"]);
  assert.deepEqual(await find("orphan"), ["untitled.html"]);
  for (const query of ["quince pear", "quince\u3000pear", '"" pear "quince"']) {
    await find(query, /^25 pages$/);
  }
  for (const query of ['"quince  pear"', "“quince pear”", "「quince pear」", 'orch "quince pe']) {
    await find(query, /^12 pages$/);
  }
  for (const query of ["quince mojibake", "\u0301"]) {
    assert.deepEqual(await find(query, "No pages found"), []);
  }
  assert.deepEqual(await find(' " ', /^$/), []);
});

test("a long query is cut in the field, between two characters", async (t) => {
  const { go, find, input } = await visit(t, site);
  await go();
  await find(`${"乱码 ".repeat(14)}乱七八糟`, /^2 pages$/);
  assert.equal(await input.inputValue(), "乱码 ".repeat(14));
});

test("a snippet has whole words and marks, and does not repeat the title", async (t) => {
  const { go, find, part } = await visit(t, site);
  await go();
  const titles = await find("UINC pear");
  for (const [i, snippet] of (await part("snippet").allTextContents()).entries()) {
    assert.match(snippet, /^…\w.{150,}\w…$/);
    const source = pages[`fruit/${titles[i].split(" ")[1]}.html`];
    assert.ok(source.includes(` ${snippet.slice(1, -1)} `), snippet);
  }
  const marks = await part("result").first().locator("mark").allTextContents();
  assert.deepEqual(marks.sort(), ["pear", "uinc"]);

  await find('"ways to write" combining');
  assert.doesNotMatch(await part("snippet").textContent(), /Two ways/);
  await find('"orchard 17"');
  assert.equal(await part("title").locator("mark").textContent(), "Orchard 17");
  assert.match(await part("snippet").textContent(), /^[b-m ]+…$/);
  await find("東京");
  assert.match(await part("snippet").textContent(), /^….{30,}東京.{30,}…$/);
  await find("orphan");
  assert.equal(await part("snippet").textContent(), "An orphan");
});

test("a link scrolls to the passage", async (t) => {
  const { page, go, part } = await visit(t, site);
  for (const [id, query] of Object.keys(PASSAGES).entries()) {
    await go(`/index.html?q=${query}`);
    await part("title").click();
    await page.waitForURL(/passages/);
    await page.waitForFunction((id) => {
      const box = document.getElementById(id)?.getBoundingClientRect();
      return box?.bottom > 0 && box.top < innerHeight;
    }, id);
  }
  await go('/index.html?q="orchard 17"');
  assert.match(await part("title").getAttribute("href"), /fruit\/17.html$/);
});

test("markup stays text, and a name stays a path", async (t) => {
  const { host, page, go, find, part } = await visit(t, site);
  await go();
  assert.deepEqual(await find("<img onerror"), Array(3).fill(MARKUP));
  assert.deepEqual(await part("snippet").allTextContents(), Array(3).fill(`- ${MARKUP}`));
  assert.equal(await page.locator("bwix-search :is(img, b)").count(), 0);
  const links = await part("title").evaluateAll((links) => links.map(({ href }) => href));
  assert.deepEqual(
    links
      .map((link) => new URL(link))
      .map((url) => url.origin + decodeURIComponent(url.pathname))
      .sort(),
    HOSTILE_NAMES.map((name) => `${host.url}/${name}`).sort(),
  );
});

test('"More" reaches every page, and Back returns to the place in the list', async (t) => {
  const { page, go, part, input, hasFocus } = await visit(t, site);
  await go("/index.html?q=quince");
  for (const shown of [10, 20]) {
    await part("more").waitFor();
    assert.equal(await part("result").count(), shown);
    await part("more").click();
    await hasFocus(part("title").nth(shown));
  }
  const titles = await part("title").allTextContents();
  assert.deepEqual(titles.toSorted(), range(25, (i) => `Orchard ${i}`).sort());
  assert.ok(await part("more").isHidden());

  await part("title").nth(22).click();
  await page.waitForURL(/fruit/);
  await page.goBack();
  await hasFocus(part("title").nth(22));
  assert.equal(await input.inputValue(), "quince");
  assert.deepEqual(await part("title").allTextContents(), titles);
});

test('an estimate says "At least", and "More" still reaches every page', async (t) => {
  const common = range(35, (i) => [`${i}.html`, html(`Z ${i}`, `${"z".repeat(99)} `.repeat(200))]);
  const { go, says, part, page } = await visit(t, buildSite("common", Object.fromEntries(common)));
  await go("/index.html?q=zz");
  await says(/^At least \d+ pages$/);
  while (await part("more").isVisible()) {
    await part("more").click();
    await page.locator("[aria-busy=false]").waitFor();
  }
  await says(/^35 pages$/);
  const titles = await part("title").allTextContents();
  assert.deepEqual(titles.sort(), range(35, (i) => `Z ${i}`).sort());
});

test("the query is in the URL, with one entry of the history for each search", async (t) => {
  const { page, go, find, says, input, part } = await visit(t, site);
  await go("/index.html?other=1#top");
  for (const query of ["qui", "quin", "quince"]) await find(query);
  await input.press("Enter");
  for (const query of ["moji", "mojibake"]) await find(query);
  assert.match(page.url(), /\?other=1&q=mojibake#top$/);
  await page.reload();
  await says("1 page");
  await page.goBack();
  await says("25 pages");
  assert.equal(await input.inputValue(), "quince");
  await page.goBack();
  await says(/^$/);
  assert.deepEqual([queryOf(page), await part("result").count()], [null, 0]);
});

test("at 100 ms a request, keys are kept while it opens, and no old count shows", async (t) => {
  const { host, page, go, input, says, part, hasFocus } = await visit(t, site);
  host.delay = 100;
  const script = new Promise((resolve) => page.route("**/box.js", resolve));
  await page.goto(`${host.url}/early.html`, { waitUntil: "commit" });
  await page.locator("input").pressSequentially("qui");
  await (await script).continue();
  await hasFocus(input);
  await page.keyboard.type("nce");
  await says("25 pages");
  assert.equal(await input.inputValue(), "quince");

  await page.unrouteAll();
  await go("/index.html?q=quince");
  await says("25 pages");
  await part("status").evaluate((status) => {
    globalThis.said = [];
    const input = status.getRootNode().querySelector("input");
    input.addEventListener("input", () => globalThis.said.push(status.textContent));
  });
  await input.fill("mojibake");
  await says("1 page");
  assert.deepEqual(await page.evaluate(() => globalThis.said), ["Searching…"]);
});

test("an input method's unfinished text is not searched for", async (t) => {
  const { page, go, input, find, says, part } = await visit(t, site);
  await page.clock.install();
  await go();
  await find("mojibake");
  await input.selectText();
  const chromium = await page.context().newCDPSession(page);
  const text = "luan ma";
  await chromium.send("Input.imeSetComposition", { text, selectionStart: 7, selectionEnd: 7 });
  for (const key of ["ArrowDown", "Escape"]) {
    await input.dispatchEvent("keydown", { key, isComposing: true });
  }
  await input.evaluate(({ form }) => form.requestSubmit());
  await page.clock.runFor(1000);
  assert.deepEqual(
    [await input.inputValue(), queryOf(page), await part("status").textContent()],
    [text, "mojibake", ""],
  );
  await chromium.send("Input.insertText", { text: "乱码" });
  await says("2 pages");
  assert.equal(queryOf(page), "乱码");
});

test("after a dropped connection it says so, and recovers by itself", async (t) => {
  const { host, go, find, says } = await visit(t, site);
  await go();
  await find("mojibake");
  host.meddle = (answer) => (answer.send = (response) => response.destroy());
  assert.deepEqual(await find("quince", "The connection was lost"), []);
  host.meddle = () => {};
  await says("25 pages");
});

test("a box that was first used offline recovers when the browser is online", async (t) => {
  const { page, go, input, says } = await visit(t, site);
  // With the page's timers stopped, only the event can cause the retry.
  await page.clock.install({ time: 0 });
  await go();
  await page.clock.pauseAt(3_600_000);
  await page.context().setOffline(true);
  await input.fill("quince");
  await input.press("Enter");
  await says("The connection was lost");
  await page.context().setOffline(false);
  await says("25 pages");
});

for (const file of ["search.bwix", ".wasm"]) {
  test(`if the server hangs on ${file} it says so, and recovers by Enter`, async (t) => {
    const { host, page, go, input, says } = await visit(t, site);
    await page.clock.install({ time: 0 });
    await go();
    await page.clock.pauseAt(3_600_000);
    const hung = new Promise((resolve) => {
      host.meddle = (answer, { url }) => url.endsWith(file) && resolve((answer.hang = true));
    });
    await input.fill("quince");
    await hung;
    await page.clock.runFor(3000);
    await says("The connection is slow");
    await page.clock.runFor(8000);
    await says("The server is not answering");
    host.meddle = () => {};
    await input.press("Enter");
    await says("25 pages");
  });
}

test("after the index is replaced it says so, and searches the new one", async (t) => {
  const second = buildSite("second", { ...pages, "new.html": html("New", "A quince") });
  const { page, folders, go, find, input, says } = await visit(t, site);
  await page.clock.install({ time: 0 });
  await go();
  await find("mojibake");
  await page.clock.pauseAt(3_600_000);
  folders["/search.bwix"] = join(second, "search.bwix");
  await input.fill("quince");
  await input.press("Enter");
  await says("The site was updated");
  await page.clock.resume();
  await says("26 pages");
});

test("a visitor hears that search is not available, and the console says why", async (t) => {
  const { host, page, go, input, says, logged } = await visit(t, site);
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(3_600_000);
  const faults = {
    "answers 404": (answer) => (answer.status = 404),
    "ignores range requests": (answer) =>
      answer.whole && Object.assign(answer, { status: 200, body: answer.whole }),
  };
  for (const [cause, fault] of Object.entries(faults)) {
    host.meddle = (answer, request) => isIndex(request) && fault(answer);
    await go("/index.html?q=quince");
    await says("Search is not available");
    assert.ok(
      logged.some((line) => line.startsWith("bwix-search") && line.includes(cause)),
      cause,
    );
  }
  host.meddle = () => {};
  await input.press("Enter");
  await says("25 pages");
});

test("it works by keyboard, and has the roles that a screen reader needs", async (t) => {
  const { page, go, find, input, part, says, hasFocus } = await visit(t, site);
  await go();
  await page.evaluate(() =>
    addEventListener("keydown", (e) => e.key === "q" && e.preventDefault()),
  );
  await page.locator("bwix-search").evaluate((box) => box.focus());
  await page.keyboard.type("q");
  assert.equal(await input.inputValue(), "q", "a shortcut of the page has taken the key");
  await find("quince");
  const search = page.getByRole("search");
  assert.equal(await search.getByRole("searchbox", { name: "Search this site" }).count(), 1);
  assert.equal(await search.getByRole("status").textContent(), "25 pages");
  assert.equal(await search.getByRole("list").getByRole("listitem").getByRole("link").count(), 10);

  const link = (i) => part("title").nth(i);
  const moves = { ArrowDown: link(0), Tab: link(1), ArrowUp: link(0), Escape: input };
  for (const [key, target] of Object.entries(moves)) {
    await page.keyboard.press(key);
    await hasFocus(target);
  }
  for (let i = 0; i < 11; i++) await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await hasFocus(link(10));
  for (let i = 0; i < 2; i++) await page.keyboard.press("Escape");
  await says(/^$/);
  assert.deepEqual([await input.inputValue(), queryOf(page)], ["", null]);
});

test("it fits a phone, follows dark mode, and can be styled, under a strict policy", async (t) => {
  const phone = { viewport: { width: 320, height: 640 }, isMobile: true, hasTouch: true };
  const { host, page, go, find, part, input, logged } = await visit(t, site, phone);
  const policy = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src data:";
  host.meddle = (answer, { url }) => {
    answer.headers["content-security-policy"] = `${policy}; form-action 'none'`;
    const own = "bwix-search{font-size:12px;--bwix-mark:red} ::part(status){font-style:italic}";
    if (url === "/style.css") answer.body = Buffer.from(answer.body + own);
  };
  await go();
  await find("quince");
  const style = (name, property) =>
    part(name)
      .first()
      .evaluate((node, property) => getComputedStyle(node)[property], property);
  for (const target of [input, part("title").first(), part("more")]) {
    assert.ok((await target.boundingBox()).height >= 44);
  }
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
  assert.equal(await style("input", "fontSize"), "16px");
  assert.equal(await style("mark", "backgroundColor"), "rgb(255, 0, 0)");
  assert.equal(await style("status", "fontStyle"), "italic");
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    for (const name of ["title", "snippet"]) {
      const green = Number((await style(name, "color")).split(" ")[2]);
      assert.ok(colorScheme === "dark" ? green > 0.6 : green < 0.4, `${name}: ${green}`);
    }
  }
  assert.deepEqual(logged, []);
});

test("attributes set the links' base, the parameter and the words", async (t) => {
  const { host, page, go, says, part } = await visit(t, site);
  await go("/german.html?s=quince");
  await says("25 Seiten");
  assert.equal(await page.getByRole("searchbox", { name: "Suche" }).inputValue(), "quince");
  assert.ok((await part("title").first().getAttribute("href")).startsWith(`${host.url}/de/fruit/`));
});
