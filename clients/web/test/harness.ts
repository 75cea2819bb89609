// A real server and a real browser.
import assert from "node:assert/strict";
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { type Browser, chromium, type Page } from "playwright-core";
import { connect, type Sapwood } from "../src/index.js";

const BIN = process.env.SAPWOOD_BIN ?? "../../build/bin";

export class Server {
  readonly folder = mkdtempSync(join(tmpdir(), "sapwood-web-"));
  url = "http://127.0.0.1:0/";
  grpcAddress = "127.0.0.1:0";
  client!: Sapwood;
  private process?: ChildProcess;

  /** After `kill`, it comes back on the same ports. */
  async start(...flags: string[]): Promise<this> {
    const place = ["--listen", this.grpcAddress, "--http", new URL(this.url).host];
    const words = ["--private", "--data", join(this.folder, "data"), ...place, ...flags];
    const child = spawn(join(BIN, "sapwood-server"), words, { stdio: ["pipe", "pipe", "inherit"] });
    this.process = child;
    for await (const line of createInterface(child.stdout)) {
      if (line.startsWith("viewer: ")) this.url = line.slice("viewer: ".length);
      if (line.startsWith("grpc: ")) this.grpcAddress = line.slice("grpc: ".length).trim();
      if (line !== "ready") continue;
      this.client = connect(this.url);
      return this;
    }
    throw new Error("the server did not start");
  }

  async kill(): Promise<void> {
    if (this.process?.kill("SIGKILL")) await once(this.process, "exit");
  }

  async remove(): Promise<void> {
    await this.kill();
    rmSync(this.folder, { recursive: true });
  }

  async create(species: string, days: number, name = ""): Promise<string> {
    const scene = { plantings: [{ species }] };
    return (await this.client.createSession({ scene, days, name })).session!.id;
  }

  async session(sessionId: string) {
    return (await this.client.getSession({ sessionId })).session!;
  }
}

export async function eventually(condition: () => boolean | Promise<boolean>): Promise<void> {
  for (const deadline = Date.now() + 60_000; !(await condition()); await sleep(30)) {
    assert.ok(Date.now() < deadline, `never true: ${condition.toString()}`);
  }
}

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--no-proxy-server"],
  });
}

/** A page, and what went wrong in it: errors, and requests to anywhere but loopback. */
export async function openPage(
  browser: Browser,
  url: string,
  viewport = { width: 900, height: 600 },
) {
  // A quarter of the pixels, since there may be no GPU to draw them.
  const page = await browser.newPage({ viewport, deviceScaleFactor: 0.5, ignoreHTTPSErrors: true });
  const errors: string[] = [];
  page.setDefaultTimeout(45_000);
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.stack ?? error.message));
  page.on("request", (request) => {
    if (!/^(blob:|data:|https?:\/\/127\.0\.0\.1:)/.test(request.url())) errors.push(request.url());
  });
  await page.goto(url);
  return { page, errors };
}

/** Where a screenshot of the page shows foliage, in pixels, from top to bottom. */
export async function greenPixels(
  page: Page,
  clip: Record<"x" | "y" | "width" | "height", number>,
) {
  const png = [...(await page.screenshot({ clip, scale: "css" }))];
  const indices = await page.evaluate(async (bytes) => {
    const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const pen = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
    pen.drawImage(image, 0, 0);
    const { data } = pen.getImageData(0, 0, image.width, image.height);
    const isGreen = (i: number) => data[i + 1] > 1.15 * data[i] && data[i + 1] > 1.3 * data[i + 2];
    return [...Array(data.length / 4).keys()].filter((i) => isGreen(4 * i));
  }, png);
  return indices.map((i) => ({
    x: clip.x + (i % clip.width),
    y: clip.y + Math.floor(i / clip.width),
  }));
}
