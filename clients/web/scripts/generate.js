// Writes src/gen from the protos, with an index of every message.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";

const protos = readdirSync("../../proto/sapwood/v1").filter((name) => name.endsWith(".proto"));
mkdirSync("src/gen", { recursive: true });
execFileSync(
  "protoc",
  [
    "-I../../proto",
    "--plugin=node_modules/.bin/protoc-gen-es",
    "--es_out=target=ts,import_extension=js:src/gen",
    ...protos.map((name) => `sapwood/v1/${name}`),
  ],
  { stdio: "inherit" },
);
const lines = protos.map((name) => `export * from "./sapwood/v1/${name.slice(0, -6)}_pb.js";\n`);
writeFileSync("src/gen/index.ts", lines.join(""));
