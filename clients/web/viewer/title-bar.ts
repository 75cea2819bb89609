import type { App } from "./app.js";
import { button, h, primary } from "./dom.js";
import { showSessionList, titleOf } from "./session-list.js";
import { showSpeciesPicker } from "./species-picker.js";

function nameField(app: App): HTMLInputElement {
  const input = h("input", { className: "name needs-session", ariaLabel: "Session name" });
  input.onchange = () => {
    const request = { sessionId: app.sessionId, name: input.value };
    app.notices.attempt(() => app.client.renameSession(request));
    input.blur();
  };
  app.on("frame", () => {
    const title = titleOf(app.session!);
    if (document.activeElement !== input) input.value = title;
    if (document.title !== `${title} · Sapwood`) document.title = `${title} · Sapwood`;
  });
  return input;
}

async function fork(app: App): Promise<void> {
  const name = `${[...titleOf(app.session!)].slice(0, 45).join("")} (fork)`;
  const { session } = await app.client.forkSession({ sessionId: app.sessionId, name });
  app.open(session!.id);
  app.notices.show("This is now a copy. The original is under Sessions.");
}

async function copyLink(app: App): Promise<void> {
  try {
    await navigator.clipboard.writeText(location.href);
    app.notices.show("Link copied.");
  } catch {
    app.notices.show(`The link is ${location.href}`);
  }
}

export function titleBar(app: App): HTMLElement {
  const ofSession = [
    button("Fork", "fork", () => app.notices.attempt(() => fork(app))),
    button("Copy link", "link", () => void copyLink(app)),
  ];
  for (const element of ofSession) element.classList.add("needs-session");
  return h(
    "header",
    { className: "title-bar" },
    h("img", { src: "icon.svg", alt: "", width: 32, height: 32 }),
    h("h1", {}, "Sapwood"),
    nameField(app),
    h(
      "nav",
      {},
      ...ofSession,
      button("Sessions", "list", () => showSessionList(app)),
      primary(button("New plant", "add", () => showSpeciesPicker(app))),
    ),
  );
}
