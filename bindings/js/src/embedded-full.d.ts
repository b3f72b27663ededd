// `build.js` writes this module.

/** The gzip of `full.wasm`, in base64. */
export const embedded: string;
