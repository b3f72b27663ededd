// All that the box says to a visitor. An attribute `text-KEY` replaces a message.

const MESSAGES = {
  label: "Search this site",
  more: "More results",
  busy: "Searching…",
  none: "No pages found",
  count: "{n} pages",
  "count-one": "1 page",
  estimate: "At least {n} pages",
  "estimate-one": "At least 1 page",
  slow: "Still searching. The connection is slow…",
  stalled: "The server is not answering. Press Enter to try again.",
  offline: "The connection was lost. Press Enter to try again.",
  replaced: "The site was updated. Searching again…",
  broken: "Search is not available right now. Press Enter to try again.",
};

export type Message = keyof typeof MESSAGES;

export function wording(box: Element, key: Message, count = 0): string {
  return (box.getAttribute(`text-${key}`) ?? MESSAGES[key]).replace("{n}", count.toLocaleString());
}
