// `build.js` writes this module.

/** The gzip of `box.wasm`, in base64. */
export const embedded: string;
