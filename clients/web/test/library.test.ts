import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join, resolve } from "node:path";
import { test, type TestContext } from "node:test";
import { buildSync } from "esbuild";
import {
  collectFiles,
  connect,
  ExportFormat,
  LevelOfDetail,
  loadSession,
  saveSession,
  type SceneState,
  SessionWatcher,
  step,
} from "../src/index.js";
import { eventually, greenPixels, launchBrowser, openPage, Server } from "./harness.js";

async function serverFor(t: TestContext, ...flags: string[]): Promise<Server> {
  const server = await new Server().start(...flags);
  t.after(() => server.remove());
  return server;
}

function contentOf({ segments, organs, looks, obstacles }: SceneState) {
  const tables = [segments, organs].map(({ bytes }) => Buffer.from(bytes).toString("base64"));
  return { tables, looks: [...looks.keys()].sort(), obstacles: obstacles.length };
}

void test("a watcher holds a fresh keyframe's content after growth, pruning, undo and a crash", async (t) => {
  const server = await serverFor(t);
  const { client } = server;
  const sessionId = await server.create("tomato", 0);
  const watcher = new SessionWatcher(client, sessionId);
  t.after(() => watcher.close());
  const check = async () => {
    const fresh = new SessionWatcher(client, sessionId);
    await once(fresh, "frame");
    fresh.close();
    await eventually(() => watcher.state.session?.revision === fresh.state.session!.revision);
    assert.deepEqual(contentOf(watcher.state), contentOf(fresh.state));
    assert.equal(watcher.state.segments.count, fresh.state.session!.measures!.nodes);
  };

  await client.play({ sessionId, playback: { daysPerSecond: 60, untilAgeDays: 60 } });
  await eventually(() => watcher.state.session?.ageDays === 60 && !watcher.state.session.playback);
  await check();
  const value = { point: { z: 0.2 }, normal: { x: 1, z: 1 } };
  await client.edit({ sessionId, edits: [{ change: { case: "pruneByPlane", value } }] });
  await check();
  await client.undo({ sessionId });
  await check();

  watcher.setSuspended(true);
  await eventually(async () =>
    (await (await fetch(`${server.url}metrics`)).text()).includes("\nsapwood_watchers 0"),
  );
  await step(client, { sessionId, days: 1 });
  watcher.setSuspended(false);
  await check();
  const meshBytes = () =>
    [...watcher.state.looks.values()]
      .flatMap((look) => look.meshes)
      .reduce((sum, mesh) => sum + mesh.indices.length, 0);
  const inFull = meshBytes();
  watcher.setLod(LevelOfDetail.LOW);
  await eventually(() => meshBytes() < inFull);

  await server.kill();
  await eventually(() => watcher.status === "lost");
  await server.start();
  await step(client, { sessionId, days: 3 });
  await check();
  await client.deleteSession({ sessionId });
  await eventually(() => watcher.status === "failed");
});

void test("a step runs to a date, with a row a day and why plants died", async (t) => {
  const { client } = await serverFor(t);
  const scene = {
    latitudeDeg: 48,
    startDate: "2024-05-01",
    weather: { temperatureC: -30 },
    plantings: [{ species: "tomato" }],
  };
  const sessionId = (await client.createSession({ scene })).session!.id;
  const [dates, warnings]: string[][] = [[], []];
  const session = await step(
    client,
    { sessionId, until: "2024-05-03", series: true },
    { onRow: (row) => dates.push(row.date), onWarning: (warning) => warnings.push(warning) },
  );
  assert.deepEqual(dates, ["2024-05-01", "2024-05-02", session.date]);
  assert.match(warnings.join(), /died/);
});

void test("files go both ways, and calls name their session for a proxy", async (t) => {
  const server = await serverFor(t);
  const routes = new Map<string, string | null>();
  const client = connect(server.url, {
    interceptors: [
      (next) => (request) => {
        routes.set(request.method.name, request.header.get("sapwood-session"));
        return next(request);
      },
    ],
  });
  const original = await server.create("almond", 1600);
  const saved = await saveSession(client, original);
  assert.ok(saved.length > 1 << 19, "it should take more than one piece");
  const { id } = await loadSession(client, saved);
  const table = (sessionId: string) =>
    collectFiles(client.export({ sessionId, options: { format: ExportFormat.CSV } }));
  assert.deepEqual(await table(original), await table(id));
  assert.equal(routes.get("Export"), id);
  assert.match(routes.get("LoadSession")!, /^local_/);
});

void test("the packed library grows a plant in another site's scene", async (t) => {
  const pages = new Map<string, Uint8Array>();
  const site = createServer((request, response) => {
    const isScript = request.url === "/bundle.js";
    response.setHeader("Content-Type", isScript ? "text/javascript" : "text/html");
    response.end(pages.get(isScript ? "bundle.js" : "index.html"));
  }).listen(0, "127.0.0.1");
  t.after(() => site.close());
  await once(site, "listening");
  const origin = `http://127.0.0.1:${(site.address() as AddressInfo).port}`;
  const server = await serverFor(t, "--allow-origin", origin);

  const installed = join(server.folder, "node_modules/sapwood-web");
  mkdirSync(installed, { recursive: true });
  const packing = ["pack", "--silent", "--pack-destination", server.folder];
  const tarball = join(server.folder, execFileSync("npm", packing).toString().trim());
  execFileSync("tar", ["-xf", tarball, "-C", installed, "--strip-components=1"]);
  const { outputFiles } = buildSync({
    entryPoints: [join(installed, "examples/main.js")],
    nodePaths: [resolve("node_modules")],
    bundle: true,
    format: "esm",
    write: false,
  });
  pages.set("bundle.js", outputFiles[0].contents);
  pages.set("index.html", readFileSync(join(installed, "examples/index.html")));

  const browser = await launchBrowser();
  t.after(() => browser.close());
  const size = { width: 240, height: 180 };
  const { page, errors } = await openPage(browser, `${origin}/?server=${server.url}`, size);
  await eventually(async () => (await greenPixels(page, { x: 0, y: 0, ...size })).length > 100);
  assert.deepEqual(errors, []);
});
