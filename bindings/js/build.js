// Builds `dist`: the two WebAssembly modules, the scripts for browsers and Node, and the types.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

import { build } from "esbuild";

const TARGET = "wasm32-unknown-unknown";
const here = fileURLToPath(new URL(".", import.meta.url));
const targetFolder = resolve(process.env["CARGO_TARGET_DIR"] ?? `${here}/../../target`, "js");
process.chdir(here);

/**
 * @param {string} name
 * @param {string} profile
 * @param {string[]} features
 * @param {string[]} flags
 */
function buildModule(name, profile, features, flags) {
  const options = ["--target", TARGET, "--target-dir", targetFolder, "--profile", profile];
  const rustFlags = [...flags, "-Clink-arg=--compress-relocations"].join(" ");
  execFileSync("cargo", ["build", "--locked", ...options, "--features", features.join()], {
    cwd: "wasm",
    env: { ...process.env, RUSTFLAGS: rustFlags },
    stdio: ["ignore", 2, 2],
  });
  copyFileSync(`${targetFolder}/${TARGET}/${profile}/bwix_wasm.wasm`, `dist/${name}.wasm`);
}

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
buildModule("search", "small", [], ["--cfg=small_code"]);
buildModule("verify", "release", ["verify"], []);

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
  });
}
const tsc = ["node_modules/typescript/bin/tsc", "--project", "tsconfig.types.json"];
execFileSync(process.execPath, tsc, { stdio: ["ignore", 2, 2] });
