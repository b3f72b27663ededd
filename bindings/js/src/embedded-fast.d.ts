// `build.js` writes this module.

/** The gzip of `fast.wasm`, in base64. */
export const embedded: string;
