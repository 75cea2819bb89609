// Bundles the viewer into the folder named by the first argument.
import { build } from "esbuild";
import { rmSync, readdirSync, mkdirSync } from "node:fs";

const outdir = process.argv[2] ?? "../../build/share/sapwood/viewer";
mkdirSync(outdir, { recursive: true });
for (const name of readdirSync(outdir)) {
  if (name.startsWith("chunk-")) rmSync(`${outdir}/${name}`);
}
await build({
  entryPoints: ["main.ts", "style.css", "index.html", "icon.svg"].map((name) => `viewer/${name}`),
  loader: { ".html": "copy", ".svg": "copy" },
  chunkNames: "chunk-[hash]",
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  target: "es2022",
  outdir,
  logLevel: "warning",
});
