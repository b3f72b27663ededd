// `build.js` writes this module.

/** The gzip of `verify.wasm`, in base64. */
export const embedded: string;
