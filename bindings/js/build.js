// Builds `dist`: the five WebAssembly modules, the scripts for browsers and Node, and the types.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

import { gzipAsync } from "@gfx/zopfli";
import { build, transform } from "esbuild";

const TARGET = "wasm32-unknown-unknown";
const here = fileURLToPath(new URL(".", import.meta.url));
const targetFolder = resolve(process.env["CARGO_TARGET_DIR"] ?? `${here}/../../target`, "js");
process.chdir(here);

/**
 * @param {string} profile
 * @param {string[]} features
 * @param {string[]} flags
 */
function buildModule(profile, features, flags) {
  const options = ["--target", TARGET, "--target-dir", targetFolder, "--profile", profile];
  const rustFlags = [...flags, "-Clink-arg=--compress-relocations"].join(" ");
  execFileSync("cargo", ["build", "--locked", ...options, "--features", features.join()], {
    cwd: "wasm",
    env: { ...process.env, RUSTFLAGS: rustFlags },
    stdio: ["ignore", 2, 2],
  });
  return `${targetFolder}/${TARGET}/${profile}/bwix_wasm.wasm`;
}

/**
 * Makes the module's gzip smaller with Binaryen, whose inlining would only add to it. That takes
 * seconds, so the result is kept under the hash of what went in.
 *
 * @param {string} path
 */
function shrink(path) {
  const tool = "node_modules/binaryen/bin/wasm-opt";
  const features = ["bulk-memory", "sign-ext", "nontrapping-float-to-int", "mutable-globals"];
  // The lowest kilobyte of memory is the far end of a stack of 1 MiB, which no query reaches.
  const flags = ["--one-caller-inline-max-function-size=0", "--low-memory-unused"];
  flags.push("-Oz", "--flatten", "--rereloop", "-Oz", "--flatten", "--rereloop", "-Oz", "-Oz");
  // Sorted by name, the instances of a generic function lie side by side, within gzip's window.
  flags.push("--reorder-functions-by-name");
  flags.push("--strip-producers", "--strip-target-features");
  flags.push(...features.map((feature) => `--enable-${feature}`));
  const hash = createHash("sha256").update(readFileSync(path)).update(flags.join());
  const shrunk = `${path}.${hash.digest("hex").slice(0, 16)}`;
  if (!existsSync(shrunk)) execFileSync(process.execPath, [tool, ...flags, path, "-o", shrunk]);
  return shrunk;
}

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
// Names mangled as v0 include the type arguments, which `shrink` sorts by. LLVM's loop strength
// reduction (LSR) adds induction variables, which take more code than they save.
const small = ["--cfg=small_code", "-Csymbol-mangling-version=v0", "-Cllvm-args=--disable-lsr"];
const common = [...small, "--cfg=fast_profile_only"];
copyFileSync(shrink(buildModule("small", [], [...common, "--cfg=no_folding"])), "dist/search.wasm");
copyFileSync(shrink(buildModule("box", ["box"], common)), "dist/box.wasm");
copyFileSync(shrink(buildModule("full", [], small)), "dist/full.wasm");
copyFileSync(buildModule("release", ["verify"], []), "dist/verify.wasm");
copyFileSync(buildModule("fast", ["patterns"], ["-Ctarget-feature=+simd128"]), "dist/fast.wasm");

for (const platform of /** @type {const} */ (["browser", "node"])) {
  await build({
    entryPoints: [`src/${platform}.ts`, `src/${platform}-worker.ts`],
    absWorkingDir: here,
    outdir: "dist",
    bundle: true,
    format: "esm",
    target: "es2022",
    platform,
    minify: platform === "browser",
    external: ["./embedded-*.js"],
  });
}

/** @type {import("esbuild").Plugin} */
const cssAsText = {
  name: "css-as-text",
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.css$/ }, async ({ path }) => {
      const { code } = await transform(readFileSync(path), { loader: "css", minify: true });
      return { contents: code.trim(), loader: "text" };
    }),
};

// The box has the library within it. One script is smaller than two, and saves a round trip.
await build({
  entryPoints: { box: "src/box/index.ts" },
  absWorkingDir: here,
  outdir: "dist",
  bundle: true,
  format: "esm",
  target: "es2022",
  minify: true,
  external: ["./embedded-*.js"],
  plugins: [cssAsText],
});

// The copies that `src/browser-thread.ts` falls back on. A server's gzip undoes the cost of base64
// only if the bytes are compressed already, and Zopfli's gzip is 5% smaller than zlib's.
for (const name of ["search", "box", "full", "fast", "verify"]) {
  const gzip = await gzipAsync(readFileSync(`dist/${name}.wasm`), { numiterations: 5 });
  const module = Buffer.from(gzip).toString("base64");
  writeFileSync(`dist/embedded-${name}.js`, `export const embedded="${module}";\n`);
}
const worker = JSON.stringify(readFileSync("dist/browser-worker.js", "utf8"));
writeFileSync("dist/embedded-worker.js", `export const worker=${worker};\n`);

const tsc = ["node_modules/typescript/bin/tsc", "--project", "tsconfig.types.json"];
execFileSync(process.execPath, tsc, { stdio: ["ignore", 2, 2] });
