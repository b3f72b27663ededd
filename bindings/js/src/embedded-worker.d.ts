// `build.js` writes this module.

/** The text of `browser-worker.js`. */
export const worker: string;
