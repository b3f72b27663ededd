// `build.js` writes this module.

/** The gzip of `patterns.wasm`, in base64. */
export const embedded: string;
