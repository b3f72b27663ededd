// Sites that are made as the guide says, by its own two lines and commands, and pages that visit them.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

import { browser } from "./chromium.js";
import { folder } from "./corpus.js";
import { startHost } from "./server.js";

const here = fileURLToPath(new URL("..", import.meta.url));
const guide = readFileSync(join(here, "../../docs/guides/site-search.md"), "utf8");
const block = (language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "s").exec(guide)[1];

export const TWO_LINES = block("html");

export function html(title, body, box = TWO_LINES) {
  const head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">';
  return `<!doctype html>${head}<link rel="icon" href="data:,"><title>${title}</title>${box}${body}`;
}

/** Gives the folder of the example site with further `pages`, after the guide's commands. */
export function buildSite(name, pages) {
  const project = join(folder, name);
  const site = join(project, "site");
  cpSync(join(here, "example"), site, { recursive: true });
  for (const [path, text] of Object.entries(pages)) {
    mkdirSync(dirname(join(site, path)), { recursive: true });
    writeFileSync(join(site, path), text);
  }
  for (const part of ["node_modules", "bin"]) mkdirSync(join(project, part));
  symlinkSync(process.env.BWIX_PACKAGE ?? here, join(project, "node_modules/bwix"));
  symlinkSync(resolve(process.env.BWIX), join(project, "bin/bwix"));
  const env = { ...process.env, PATH: join(project, "bin") + delimiter + process.env.PATH };
  execFileSync("sh", ["-ec", block("sh")], { cwd: project, env, stdio: "pipe" });
  return site;
}

/**
 * A page of its own on a host of its own, which `go` opens at a path. Setting `folders` at
 * `/search.bwix` replaces the index.
 */
export async function visit(t, site, options) {
  const folders = { "/search.bwix": join(site, "search.bwix"), "/": site };
  const host = await startHost(folders);
  const page = await browser.newPage({ locale: "en-US", ...options });
  const [errors, logged] = [[], []];
  page.on("pageerror", (error) => errors.push(error));
  page.on("console", (message) => logged.push(message.text()));
  t.after(async () => {
    await page.close();
    host.stop();
    assert.deepEqual(errors, []);
  });
  const part = (name) => page.locator(`bwix-search [part=${name}]`);
  const input = part("input");
  const says = (text) => part("status").filter({ hasText: text }).waitFor({ state: "attached" });
  return {
    host,
    folders,
    page,
    logged,
    part,
    input,
    says,
    go: (path = "/index.html") => page.goto(host.url + path),
    /** Gives the titles, once the status is `status`. */
    async find(query, status = /pages?\b/) {
      await input.fill(query);
      await says(status);
      return part("title").allTextContents();
    },
    hasFocus: (locator) => locator.and(page.locator(":focus")).waitFor(),
  };
}
