// The viewer in front of deploy/haproxy/haproxy.cfg, with TLS, tokens and two servers.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { Code, connect, step } from "../src/index.js";
import { eventually, launchBrowser, openPage, Server } from "./harness.js";

const TOKEN = "secret-of-ann-0123456789";

async function freeAddress(): Promise<string> {
  const socket = createServer().listen(0, "127.0.0.1");
  await once(socket, "listening");
  const { port } = socket.address() as AddressInfo;
  await once(socket.close(), "close");
  return `127.0.0.1:${port}`;
}

async function startProxy(servers: Server[]) {
  const cwd = servers[0].folder;
  const words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test";
  const files = ["-keyout", "tls.key", "-out", "tls.crt"];
  execFileSync("openssl", [...words.split(" "), ...files], { cwd, stdio: "ignore" });
  const env: Record<string, string> = {
    SAPWOOD_BIND: await freeAddress(),
    SAPWOOD_CERT: join(cwd, "tls.crt"),
    SAPWOOD_INNER_BIND: await freeAddress(),
  };
  servers.forEach((server, i) => {
    env[`SAPWOOD_${i}_GRPC`] = server.grpcAddress;
    env[`SAPWOOD_${i}_HTTP`] = new URL(server.url).host;
  });
  const config = ["-f", "../../deploy/haproxy/haproxy.cfg"];
  const process = spawn("/usr/sbin/haproxy", config, { env, stdio: "ignore" });
  const inner = `http://${env.SAPWOOD_INNER_BIND}/`;
  await eventually(() =>
    fetch(`${inner}readyz`).then(
      (reply) => reply.ok,
      () => false,
    ),
  );
  return { process, inner, url: `https://${env.SAPWOOD_BIND}/` };
}

void test("a browser signs in, and its sessions reach their servers through a crash", async (t) => {
  const servers = [new Server(), new Server()];
  t.after(() => Promise.all(servers.map((server) => server.remove())));
  const tokens = join(servers[0].folder, "tokens");
  writeFileSync(tokens, `ann ${TOKEN}\n`);
  const start = (i: number) => servers[i].start("--name", `sapwood-${i}`, "--tokens", tokens);
  await Promise.all([start(0), start(1)]);
  await assert.rejects(servers[0].client.listSessions({}), { code: Code.Unauthenticated });
  for (const server of servers) server.client = connect(server.url, { token: TOKEN });
  const ids = await Promise.all(servers.map((server, i) => server.create("bean", 5, `on ${i}`)));
  const proxy = await startProxy(servers);
  t.after(() => proxy.process.kill());
  const browser = await launchBrowser();
  t.after(() => browser.close());

  const { page, errors } = await openPage(browser, `${proxy.url}#session=${ids[1]}`);
  const signIn = async (token: string) => {
    await page.getByLabel("Token").fill(token);
    await page.keyboard.press("Enter");
  };
  await signIn("not the token");
  await page.getByText("A token is printable ASCII").waitFor();
  await signIn("not-the-token");
  await page.getByText("does not know that token").waitFor();
  await signIn(TOKEN);
  const showsTitle = (title: string) =>
    eventually(async () => (await page.title()) === `${title} · Sapwood`);
  await showsTitle("on 1");

  const client = connect(proxy.inner, { token: TOKEN });
  await servers[0].kill();
  await assert.rejects(client.getSession({ sessionId: ids[0] }), { code: Code.Unavailable });
  await client.renameSession({ sessionId: ids[1], name: "unharmed" });
  await showsTitle("unharmed");
  assert.deepEqual(errors, []);

  await start(0);
  const stepOnce = () => step(client, { sessionId: ids[0], days: 1, requestId: "once" });
  await eventually(() =>
    stepOnce().then(
      ({ ageDays }) => ageDays === 6,
      () => false,
    ),
  );
  await page.reload();
  await page.getByRole("button", { name: "Sessions" }).click();
  await page.getByRole("link", { name: "unharmed" }).waitFor();
  await page.getByRole("link", { name: "on 0" }).click();
  await showsTitle("on 0");
  assert.ok(!page.url().includes(TOKEN));
});
