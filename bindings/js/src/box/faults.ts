// Sorts the library's errors into the faults that a visitor can tell apart.

import type { BwixError } from "../errors.js";
import type { Message } from "./messages.js";

/** `failures` counts the earlier attempts in a row that have failed too. */
export function faultOf(error: unknown, failures: number): Message {
  const { code, message } = error as BwixError;
  // An index that fails again, just after it was opened anew, is damaged and not replaced.
  if (code === "checksum" || /has changed/.test(message)) return failures ? "broken" : "replaced";
  if (/in time/.test(message)) return "stalled";
  // The last three are the words of Chromium, Firefox and Safari for a file that did not load.
  return /reached|cut off|to fetch|network ?error|load failed/i.test(message)
    ? "offline"
    : "broken";
}
