// Connects the visitor's input to the searcher, the view and the page's URL.

import { addressOf, type Place } from "./address.js";
import { handleKeys } from "./keys.js";
import { BATCH } from "./pages.js";
import { shortened, termsOf } from "./query.js";
import { searcherOf } from "./searcher.js";
import { viewOf } from "./view.js";

/** The milliseconds without a key before a search starts. */
const PAUSE = 120;

/** Starts the box, and gives the function that ends it. */
function start(box: HTMLElement): () => void {
  const url = new URL(box.getAttribute("index") ?? "/search.bwix", box.baseURI);
  const folder = box.getAttribute("base")?.replace(/([^/])$/, "$1/");
  // The page may hold a plain field, which takes the keys until this script has come.
  const early = box.querySelector("input");
  const hadFocus = early?.matches(":focus");
  const view = viewOf(box, folder ? new URL(folder, box.baseURI) : url);
  const { root, form, input, list, more, links } = view;
  const address = addressOf(box.getAttribute("parameter") ?? "q");

  let pause: ReturnType<typeof setTimeout> | undefined;
  let isComposing = false;
  /** Whether the list is of an earlier query than the field's. */
  let isStale = false;
  /** The result that gets the focus once it is shown. */
  let toFocus: number | undefined;

  const searcher = searcherOf(url, {
    onWait(message) {
      view.say("busy", message);
    },
    onFault(message) {
      if (isStale) view.show();
      view.say("fault", message);
      // The status is far above "More", and a visitor who has pressed that would see nothing happen.
      if (root.activeElement === more) input.focus();
    },
    onPages(pages) {
      // The visitor may have gone on to something else meanwhile.
      const mayFocus = root.activeElement === more || document.activeElement === document.body;
      isStale = false;
      view.show(pages);
      address.setPlace({ shown: pages.found.length });
      if (mayFocus && toFocus !== undefined) (links()[toFocus] ?? links().pop())?.focus();
      toFocus = undefined;
    },
  });

  function stop(): void {
    clearTimeout(pause);
    searcher.stop();
  }

  function search(place?: Place): void {
    stop();
    // The field shows what is searched for. Setting it in any case would move the caret.
    const query = shortened(input.value);
    if (query !== input.value) input.value = query;
    address.setQuery(query);
    const terms = termsOf(input.value);
    isStale = true;
    toFocus = place?.followed;
    if (terms.length) searcher.find(place?.shown || 1, terms);
    else view.show();
  }

  function onEdit(): void {
    stop();
    if (isComposing) view.say("");
    else view.say("busy", "busy");
    if (!isComposing) pause = setTimeout(search, input.value ? PAUSE : 0);
  }

  function restore(): void {
    address.keep();
    input.value = address.query();
    search(address.place());
  }

  input.onfocus = () => void searcher.warmUp();
  input.oninput = onEdit;
  input.addEventListener("compositionstart", () => (isComposing = true));
  input.addEventListener("compositionend", () => {
    isComposing = false;
    onEdit();
  });
  form.onsubmit = (event) => {
    event.preventDefault();
    if (isComposing) return;
    address.setQuery(input.value);
    address.keep();
    search(address.place());
  };
  more.onclick = () => {
    if (form.className === "busy" || isComposing) return;
    // Safari gives a button no focus when it is clicked.
    more.focus();
    toFocus = links().length;
    address.setPlace({ shown: toFocus + BATCH });
    searcher.find(toFocus + BATCH);
  };
  list.onclick = ({ target }) => {
    const followed = links().findIndex((link) => link.contains(target as Node));
    address.keep();
    if (followed >= 0) address.setPlace({ shown: links().length, followed });
  };
  handleKeys(view, search);

  const connected = new AbortController();
  const { signal } = connected;
  const onHistory = () => {
    // A link to an anchor of the page also moves in the history.
    if (address.query() !== input.value) restore();
  };
  addEventListener("popstate", onHistory, { signal });
  addEventListener("online", searcher.retry, { signal });

  if (early?.value) {
    input.value = early.value;
    search();
  } else {
    restore();
  }
  if (hadFocus) input.focus();
  early?.remove();

  return () => {
    connected.abort();
    stop();
    searcher.close();
  };
}

/** `<bwix-search index="/search.bwix">`. Attributes are read when the element enters the page. */
export class SearchBox extends HTMLElement {
  #end: (() => void) | undefined;

  connectedCallback(): void {
    this.#end = start(this);
  }

  disconnectedCallback(): void {
    this.#end?.();
  }

  /** Puts the focus in the field. */
  override focus(options?: FocusOptions): void {
    this.shadowRoot?.querySelector("input")?.focus(options);
  }
}
