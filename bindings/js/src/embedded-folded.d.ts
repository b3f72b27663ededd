// `build.js` writes this module.

/** The gzip of `folded.wasm`, in base64. */
export const embedded: string;
