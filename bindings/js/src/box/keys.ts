// The arrow keys move between the field, the results and "More". Escape goes back, and then clears.

import type { View } from "./view.js";

/** The code of a key that an input method has taken. Safari has no other sign for the last such key. */
const TAKEN = 229;

export function handleKeys({ root, form, input, more, links }: View, onClear: () => void): void {
  form.onkeydown = (event) => {
    // A page's shortcuts see the box and not its field, so they would take a typed `/` or `s`.
    if (event.target === input && event.key.length === 1 && !event.ctrlKey && !event.metaKey) {
      event.stopPropagation();
    }
    // eslint-disable-next-line @typescript-eslint/no-deprecated
    if (event.isComposing || event.keyCode === TAKEN) return;
    const stops = [input, ...links(), more];
    const at = stops.indexOf(root.activeElement as typeof input);
    const to = { ArrowDown: at + 1, ArrowUp: at - 1, Escape: 0 }[event.key];
    if (to === undefined) return;
    if (to === at) {
      // With nothing left to clear, Escape is the page's, which may close a dialog by it.
      if (!input.value) return;
      input.value = "";
      onClear();
    }
    event.preventDefault();
    stops[to]?.focus();
  };
}
