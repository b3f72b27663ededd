/** What went wrong. The first eight are the classes of the format's specification. */
export type ErrorCode =
  | "not-an-index"
  | "unsupported-version"
  | "unsupported-section"
  | "truncated"
  | "checksum"
  | "invalid"
  | "missing-section"
  | "bad-argument"
  | "out-of-memory"
  | "io"
  | "closed";

/** An index cannot be opened, or cannot answer. After `io`, the query can be asked again. */
export class BwixError extends Error {
  override readonly name = "BwixError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** For `invalid`, the rule of the specification that is broken, if that is known. */
    readonly rule?: string,
  ) {
    super(message);
  }
}

/** Any failure that is not the index's is one of reading it. */
export function asBwixError(error: unknown, prefix = ""): BwixError {
  if (error instanceof BwixError)
    return new BwixError(error.code, prefix + error.message, error.rule);
  return new BwixError("io", prefix + (error instanceof Error ? error.message : String(error)));
}
