// The entry of `bwix/box`, which defines the element `<bwix-search>`.

import { SearchBox } from "./element.js";

export { SearchBox };

declare global {
  interface HTMLElementTagNameMap {
    "bwix-search": SearchBox;
  }
}

if (!customElements.get("bwix-search")) customElements.define("bwix-search", SearchBox);
