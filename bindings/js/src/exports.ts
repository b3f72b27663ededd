// What the package exports on every platform, beside `open`.

export { BwixError, type ErrorCode } from "./errors.js";
export type { Index } from "./index.js";
export { toBytes, toText } from "./text.js";
export type * from "./types.js";
