import { type Part, PartKind, type PlantDetail, Stage } from "../../src/index.js";
import type { Hit } from "../../src/three/index.js";
import type { App } from "../app.js";
import { button, facts, h, hint } from "../dom.js";
import * as format from "../format.js";
import { cutOff } from "./prune.js";
import type { Tool } from "./tool.js";

function partFacts(part: Part): [string, string][] {
  const [base, tip] = [part.base!, part.tip!];
  const rows: [string, string][] = [
    ["Length", format.length(Math.hypot(tip.x - base.x, tip.y - base.y, tip.z - base.z))],
    ["Age", format.span(part.ageDays)],
  ];
  const maturity = `${Math.round(100 * part.maturity)}%`;
  if (part.radiusM > 0) rows.push(["Diameter", format.length(2 * part.radiusM)]);
  rows.push(["Dry mass", format.mass(part.massKg)]);
  if (part.kind === PartKind.LEAF) {
    rows.push(["Area", format.area(part.areaM2)]);
    rows.push(["Light today", `${format.rounded(part.lightMjPerM2)} MJ/m²`]);
  }
  if (part.kind === PartKind.FLOWER) rows.push(["Open", maturity]);
  if (part.kind === PartKind.FRUIT) rows.push(["Ripe", maturity]);
  if (part.water < 1) rows.push(["Water", `${Math.round(100 * part.water)}%`]);
  return rows;
}

function plantFacts(plant: PlantDetail): [string, string][] {
  const rows: [string, string][] = [
    ["Species", plant.species],
    ["Stage", Stage[plant.stage].toLowerCase()],
    ["Dry mass of shoot", format.mass(plant.measures?.shootKg ?? 0)],
  ];
  if (plant.causeOfDeath) rows.push(["Cause of death", plant.causeOfDeath]);
  return rows;
}

function describe(plant: PlantDetail): Node[] {
  const [part] = plant.parts;
  const ofShoots = plant.shoots.flatMap((shoot) => [
    h("h3", {}, `Shoot ${shoot.id}`),
    facts([
      ["Type", shoot.type],
      ["Branch order", `${shoot.order}`],
      ["Length", format.length(shoot.lengthM)],
    ]),
  ]);
  return [
    h("h3", {}, `${format.words(PartKind[part.kind].toLowerCase())} ${part.id}`),
    facts(partFacts(part)),
    ...ofShoots,
    h("h3", {}, `Plant ${plant.id}`),
    facts(plantFacts(plant)),
  ];
}

async function fetchPart(app: App, { plantId, partId }: Hit): Promise<PlantDetail> {
  let detail: PlantDetail | undefined;
  const request = { sessionId: app.sessionId, plantIds: [plantId], partId };
  for await (const { plant } of app.client.getPlant(request)) detail ??= plant;
  return detail!;
}

export const inspect: Tool = {
  label: "Inspect",
  icon: "inspect",
  open(app) {
    const prompt = hint("Click a stem, a leaf, a flower or a fruit.");
    const details = h("div", {}, prompt);
    let chosen: Hit | undefined;
    const click = (hit?: Hit) => {
      chosen = hit;
      app.object?.highlight(hit);
      if (!hit) return details.replaceChildren(prompt);
      app.notices.attempt(async () => {
        const plant = await fetchPart(app, hit);
        const cut = button("Cut it off", "cut", () => {
          cutOff(app, hit);
          click();
        });
        if (chosen === hit) details.replaceChildren(...describe(plant), cut);
      });
    };
    return { content: [details], click };
  },
};
