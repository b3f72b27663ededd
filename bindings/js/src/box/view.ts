// The box's elements. An index may hold anything, so its text only ever becomes text nodes.

import type { Found } from "../types.js";
import { linkTo } from "./link.js";
import { type Message, wording } from "./messages.js";
import type { Pages } from "./pages.js";
import { type Passage, shownText } from "./snippet.js";
import styles from "./styles.css";

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: (Node | string)[]
) {
  const node = document.createElement(tag);
  for (const attribute of Object.entries(attributes)) node.setAttribute(...attribute);
  node.append(...children);
  return node;
}

function marked(parts: string[]) {
  return parts.map((text, i) => (i % 2 && text ? element("mark", { part: "mark" }, text) : text));
}

function result({ name, title, snippet }: Found, base: URL) {
  const passage = snippet as Passage;
  const [heading, text] = shownText(title.trim() || name, passage);
  const href = linkTo(name, passage, base);
  return element(
    "li",
    { part: "result", dir: "auto" },
    element("a", { part: "title", href }, ...marked(heading)),
    element("p", { part: "snippet" }, ...marked(text)),
  );
}

export function viewOf(box: HTMLElement, base: URL) {
  const label = wording(box, "label");
  const input = element("input", {
    part: "input",
    type: "search",
    "aria-label": label,
    placeholder: label,
    autocapitalize: "off",
    autocorrect: "off",
    spellcheck: "false",
  });
  const status = element("p", { part: "status", role: "status" });
  // Safari takes the role from a list that has no bullets, unless the role is given.
  const list = element("ol", { part: "results", role: "list" });
  const more = element("button", { part: "more", type: "button" }, wording(box, "more"));
  const field = element("div", { part: "field" }, input);
  const form = element("form", { role: "search" }, field, status, list, more);

  // A content security policy may forbid `<style>`, but not a sheet that a script makes.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(styles);
  const root = box.shadowRoot ?? box.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [sheet];
  root.replaceChildren(form);

  let listed: Pages | undefined;
  const links = () => [...list.querySelectorAll("a")];

  function say(state: "" | "busy" | "fault", message?: Message, count?: number): void {
    const text = message ? wording(box, message, count) : "";
    form.className = state;
    list.ariaBusy = String(state === "busy");
    // A screen reader repeats a text that is set again.
    if (status.textContent !== text) status.textContent = text;
  }

  /** Adds to the list if it is of the same pages, and otherwise replaces it. */
  function show(pages?: Pages): void {
    if (pages !== listed) list.replaceChildren();
    listed = pages;
    for (const page of pages?.found.slice(list.children.length) ?? []) {
      list.append(result(page, base));
    }
    more.hidden = !pages?.hasMore;
    if (!pages) {
      say("");
      return;
    }
    const kind = pages.isEstimate ? "estimate" : "count";
    say("", pages.total > 1 ? kind : pages.total ? `${kind}-one` : "none", pages.total);
  }

  show();
  return { root, form, input, list, more, links, say, show };
}

export type View = ReturnType<typeof viewOf>;
