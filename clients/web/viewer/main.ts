import { App, sessionIdInUrl } from "./app.js";
import { announceDeaths } from "./deaths.js";
import { h } from "./dom.js";
import { acceptDrops } from "./open-file.js";
import { signIn } from "./sign-in.js";
import { showSpeciesPicker } from "./species-picker.js";
import { titleBar } from "./title-bar.js";
import { Toolbox } from "./toolbox.js";
import { TOOLS } from "./tools/index.js";
import { transport } from "./transport.js";

function connectionBanner(app: App): HTMLElement {
  const text = "Connection lost. Your plants are saved; trying again…";
  const banner = h("div", { className: "notice busy banner", role: "alert", hidden: true }, text);
  app.on("status", () => {
    if (!banner.hidden && app.status === "live") app.notices.show("Connected again.");
    banner.hidden = app.status !== "lost";
  });
  return banner;
}

function start(): void {
  const app = new App();
  const toolbox = new Toolbox(app, TOOLS);
  const view = h("div", { className: "view" }, app.stage.renderer.domElement, transport(app));
  document.body.append(view, titleBar(app), toolbox.rail, toolbox.panel, connectionBanner(app));
  acceptDrops(app);
  announceDeaths(app);
  app.on("open", () => {
    document.body.classList.toggle("empty", !app.object);
    for (const open of document.querySelectorAll("dialog")) open.close();
    if (!app.object) showSpeciesPicker(app);
  });
  addEventListener("popstate", () => app.open(sessionIdInUrl()));
  // A browser allows six connections to a server, over all its tabs.
  const suspendIfHidden = () => app.object?.watcher.setSuspended(document.hidden);
  document.addEventListener("visibilitychange", suspendIfHidden);
  app.on("frame", suspendIfHidden);
  app.open(sessionIdInUrl());
}

if (document.createElement("canvas").getContext("webgl2")) {
  void signIn().then(start);
} else {
  document.body.append(h("p", { className: "notice error banner" }, "The viewer needs WebGL 2."));
}
