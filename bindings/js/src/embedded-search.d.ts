// `build.js` writes this module.

/** The gzip of `search.wasm`, in base64. */
export const embedded: string;
