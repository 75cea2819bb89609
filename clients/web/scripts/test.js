// Runs test/*.test.ts, or those named, against the programs in ../../build/bin or $SAPWOOD_BIN.
import { build } from "esbuild";
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";

const all = readdirSync("test").filter((name) => name.endsWith(".test.ts"));
const names =
  process.argv.length > 2 ? process.argv.slice(2) : all.map((name) => name.slice(0, -8));
const outdir = "node_modules/.cache/tests";
await build({
  entryPoints: names.map((name) => `test/${name}.test.ts`),
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  sourcemap: "inline",
  outExtension: { ".js": ".mjs" },
  outdir,
});
for (const name of names) {
  const words = ["--enable-source-maps", "--test", `${outdir}/${name}.test.mjs`];
  if (spawnSync(process.execPath, words, { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
