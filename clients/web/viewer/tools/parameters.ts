import { reflect } from "@bufbuild/protobuf/reflect";
import { type Species, SpeciesSchema } from "../../src/index.js";
import type { App } from "../app.js";
import { button, choice, field, h, hint, primary } from "../dom.js";
import { parameterRow } from "./parameter-row.js";
import { parameterTree, type Section, type Setting } from "./parameter-tree.js";
import type { Tool } from "./tool.js";

const MOST_MATCHES = 40;

class ParameterPanel {
  private readonly search = h("input", {
    type: "search",
    placeholder: "Find a parameter",
    ariaLabel: "Find a parameter",
  });
  private readonly plant = choice({}, "");
  private readonly plantField = field("Plant", this.plant);
  private readonly tree = h("div", { className: "parameters" });
  /** The sections that are open, which stay so when the values are read again. */
  private readonly unfolded = new Set<string>();
  private species?: Species;
  private loadedFor = "";

  readonly content = [
    hint("Colours and shapes change at once; the rest shapes growth from now on."),
    primary(
      button("Regrow from seed", "play", () => this.app.notices.attempt(() => this.regrow())),
    ),
    this.plantField,
    this.search,
    this.tree,
  ];

  constructor(
    private readonly app: App,
    signal: AbortSignal,
  ) {
    this.search.oninput = () => this.show();
    this.plant.onchange = () => app.notices.attempt(() => this.load());
    app.on("frame", () => this.refresh(), signal);
    this.refresh();
  }

  /** Reads the values again after any change but the passing of time: an undo, or another tab's. */
  private refresh(): void {
    const session = this.app.session;
    if (!session) return;
    const key = `${session.measures?.plants} ${session.playback ? "" : session.revision}`;
    if (key === this.loadedFor || this.app.plantIds.length === 0) return;
    this.loadedFor = key;
    const [ids, chosen] = [this.app.plantIds.slice(0, 200), this.plant.value];
    const options = ids.map((id) => h("option", { value: `${id}` }, `Only plant ${id}`));
    this.plant.replaceChildren(h("option", { value: "" }, "All of its species"), ...options);
    this.plant.value = ids.includes(Number(chosen)) ? chosen : "";
    this.plantField.hidden = ids.length === 1;
    this.app.notices.attempt(() => this.load());
  }

  private brieflyOf(plantIds: number[]) {
    return { sessionId: this.app.sessionId, plantIds, omitParts: true, omitShoots: true };
  }

  private async load(): Promise<void> {
    const plantId = Number(this.plant.value) || this.app.plantIds[0];
    const request = { ...this.brieflyOf([plantId]), withParameters: true };
    for await (const { plant } of this.app.client.getPlant(request))
      this.species = plant?.parameters ?? this.species;
    this.plant.options[0].text = `Every ${this.species?.name}`;
    this.show();
  }

  private async targets(): Promise<number[]> {
    if (this.plant.value) return [Number(this.plant.value)];
    if (this.app.session?.species.length === 1) return [];
    const ids = [];
    for await (const { plant } of this.app.client.getPlant(this.brieflyOf([]))) {
      if (plant && plant.species === this.species?.name) ids.push(plant.id);
    }
    return ids;
  }

  private row(setting: Setting): HTMLElement {
    const set = async (value: string) => {
      try {
        const overrides = [{ path: setting.path, value }];
        await this.app.edit({
          case: "setParameters",
          value: { plantIds: await this.targets(), overrides },
        });
      } finally {
        await this.load(); // A refused value goes back to what it was.
      }
    };
    const row = parameterRow(setting, (value) => this.app.notices.attempt(() => set(value)));
    for (const control of row.querySelectorAll("input, select")) {
      control.id = `${control.ariaLabel}:${setting.path}`;
    }
    return row;
  }

  private children(section: Section, trail: string): HTMLElement[] {
    const folds = section.sections.map((inner) => {
      const key = `${trail}/${inner.label}`;
      const fold = h("details", { open: this.unfolded.has(key) }, h("summary", {}, inner.label));
      fold.ontoggle = () => {
        if (fold.open) this.unfolded.add(key);
        else this.unfolded.delete(key);
        if (fold.open && fold.children.length === 1) fold.append(...this.children(inner, key));
      };
      if (fold.open) fold.append(...this.children(inner, key));
      return fold;
    });
    return [...folds, ...section.settings.map((setting) => this.row(setting))];
  }

  private matches(section: Section, trail: string[], terms: string[]): HTMLElement[][] {
    const text = (setting: Setting) => `${trail.join(" ")} ${setting.label}`.toLowerCase();
    const found = section.settings.filter((one) => terms.every((term) => text(one).includes(term)));
    const heading = h("h3", {}, trail.slice(-3).join(" › "));
    return [
      ...(found.length > 0 ? [[heading, ...found.map((setting) => this.row(setting))]] : []),
      ...section.sections.flatMap((inner) => this.matches(inner, [...trail, inner.label], terms)),
    ];
  }

  private show(): void {
    if (!this.species) return;
    const root = parameterTree(reflect(SpeciesSchema, this.species));
    const terms = this.search.value.toLowerCase().match(/[^\s._]+/g);
    const rows = terms
      ? this.matches(root, [], terms).slice(0, MOST_MATCHES).flat()
      : this.children(root, "");
    const focused = document.activeElement?.id;
    this.tree.replaceChildren(...(rows.length > 0 ? rows : [hint("No parameter has that name.")]));
    if (focused) document.getElementById(focused)?.focus();
  }

  private async regrow(): Promise<void> {
    if (!this.species) return;
    const plantings = [{ species: this.species.name }];
    await this.app.plant({ seed: this.app.seed, species: [this.species], plantings });
  }
}

export const parameters: Tool = {
  label: "Parameters",
  icon: "sliders",
  open: (app, signal) => new ParameterPanel(app, signal),
};
