// A user's program. `check` compiles and runs it against the packed package, outside the checkout.

import { BwixError, type Hit, type Index, open, type Snippet, toText } from "bwix";
import type { SearchBox } from "bwix/box";

export const findBox = (): SearchBox | null => document.querySelector("bwix-search");

const index: Index = await open(new URL("./banana.bwix", import.meta.url));
const hits: Hit[] = await index.locate("ana");
const snippets: Snippet[] = await index.locate("nan", { context: 1, limit: 5 });
await index.verify();
const code = await index
  .extract(9)
  .catch((error: unknown) => error instanceof BwixError && error.code);
// @ts-expect-error: only a hit with context has text.
void hits[0].before;

console.log(
  await index.count("ana"),
  hits.map((hit) => hit.offset),
  snippets[0].before,
  code,
);
console.log(toText(await index.extract(0)));
