// `build.js` writes this module.

/** The worker's script. */
export const worker: string;
/** The gzip of `search.wasm`, in base64. */
export const embedded: string;
