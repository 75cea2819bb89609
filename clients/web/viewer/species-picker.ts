import type { SpeciesSummary } from "../src/index.js";
import type { App } from "./app.js";
import { button, dialog, h } from "./dom.js";
import * as format from "./format.js";
import { chooseFile } from "./open-file.js";
import { SceneForm } from "./scene-form.js";
import { showSessionList } from "./session-list.js";
import { Thumbnails } from "./thumbnails.js";

/** Shown first; the rest keep their alphabetical order. */
const FIRST = ["tomato", "maize", "bean", "almond"];

function card(species: SpeciesSummary, thumbnails: Thumbnails, onclick: () => void): HTMLElement {
  const image = h("img", { alt: "" });
  thumbnails.add(image, species);
  return h(
    "button",
    { type: "button", className: "species", title: species.description, onclick },
    h("span", { className: "picture" }, image),
    h("strong", {}, format.words(species.name)),
    h("em", {}, species.latinName),
    h("small", {}, format.span(species.matureAgeDays)),
  );
}

/** A dialog of all the species. `choose` gets the name of one. */
export function showSpecies(
  app: App,
  title: string,
  choose: (species: string) => Promise<void>,
  ...controls: HTMLElement[]
): void {
  const cards = h("div", { className: "content species-grid" });
  const search = h("input", { type: "search", placeholder: "Search", ariaLabel: "Search" });
  search.oninput = () => {
    for (const item of cards.querySelectorAll("button")) {
      item.hidden = !item.textContent?.toLowerCase().includes(search.value.trim().toLowerCase());
    }
  };
  const closing = new AbortController();
  const element = dialog(title, h("div", { className: "controls" }, search, ...controls), cards);
  element.classList.add("wide");
  element.addEventListener("close", () => closing.abort());

  app.notices.attempt(async () => {
    const [{ species }, { version }] = await Promise.all([
      app.client.listSpecies({}),
      app.client.getServerInfo({}),
    ]);
    const thumbnails = new Thumbnails(app.client, version, closing.signal);
    const rank = ({ name }: SpeciesSummary) => FIRST.indexOf(name) + 1 || FIRST.length + 1;
    for (const one of species.sort((a, b) => rank(a) - rank(b))) {
      cards.append(
        card(one, thumbnails, () => app.notices.attempt(() => choose(one.name), "Planting…")),
      );
    }
  });
}

export function showSpeciesPicker(app: App): void {
  const form = new SceneForm(app.seed);
  showSpecies(
    app,
    "What shall we grow?",
    (species) => app.plant(form.scene(species)),
    ...form.basics,
    button("Open a file", "upload", () => chooseFile(app)),
    button("Earlier plants", "list", () => showSessionList(app)),
    ...form.further,
  );
}
