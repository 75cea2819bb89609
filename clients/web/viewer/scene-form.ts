// What the user may say of a new scene besides its species.
import type { MessageInitShape } from "@bufbuild/protobuf";
import type { SceneSchema } from "../src/index.js";
import { choice, field, h } from "./dom.js";

const LAYOUTS = {
  1: "One plant",
  4: "4 plants",
  9: "9 plants",
  25: "25 plants",
  100: "100 plants",
  field: "A field",
};

/** The server checks the range, and says what it allows. */
function optionalNumber(label: string, placeholder: string) {
  const input = h("input", { type: "number", step: "any", placeholder });
  const read = () => {
    if (input.validity.badInput) throw new Error(`${label} must be a number`);
    return input.value === "" ? undefined : input.valueAsNumber;
  };
  return { element: field(label, input), read };
}

export class SceneForm {
  /** For the dialog's first row, and for the rows below it. */
  readonly basics: HTMLElement[];
  readonly further: HTMLElement[];

  private readonly layout = choice(LAYOUTS, "1");
  private readonly seed = h("input", { type: "number", min: "0", step: "1" });
  private readonly density = optionalNumber("Plants a m²", "usual");
  private readonly rowSpacing = optionalNumber("Row spacing (m)", "even");
  private readonly latitude = optionalNumber("Latitude (°)", "none");
  private readonly startDate = h("input", { type: "date" });
  private readonly radiation = optionalNumber("Radiation (MJ/m² a day)", "usual");
  private readonly transplantAge = optionalNumber("Transplant age (days)", "none");
  private readonly floweringDay = optionalNumber("Flowering day", "usual");
  private readonly maturityDay = optionalNumber("Maturity day", "usual");
  private readonly schedule = h("input", { type: "checkbox" });

  constructor(seed: bigint) {
    this.seed.value = `${seed}`;
    this.layout.ariaLabel = "How many";
    const ofField = h(
      "div",
      { className: "options", hidden: true },
      this.density.element,
      this.rowSpacing.element,
    );
    this.layout.onchange = () => (ofField.hidden = this.layout.value !== "field");
    const more = h(
      "div",
      { className: "options" },
      this.latitude.element,
      field("Start date", this.startDate),
      this.radiation.element,
      this.transplantAge.element,
      this.floweringDay.element,
      this.maturityDay.element,
      field("By the schedule alone", this.schedule),
    );
    this.basics = [this.layout, field("Seed", this.seed)];
    this.further = [ofField, h("details", {}, h("summary", {}, "More options"), more)];
  }

  /** Throws if an entry cannot be read. */
  scene(species: string): MessageInitShape<typeof SceneSchema> {
    if (!/^\d{1,18}$/.test(this.seed.value))
      throw new Error("the seed must be a whole number from 0");
    if (this.startDate.validity.badInput) throw new Error("the start date is not a whole date");
    const radiationMjPerM2 = this.radiation.read();
    const planting = {
      species,
      layout: this.readLayout(),
      transplantAgeDays: this.transplantAge.read(),
      floweringDay: this.floweringDay.read(),
      maturityDay: this.maturityDay.read(),
    };
    return {
      seed: BigInt(this.seed.value),
      plantings: [planting],
      schedule: this.schedule.checked,
      latitudeDeg: this.latitude.read(),
      startDate: this.startDate.value,
      weather: radiationMjPerM2 === undefined ? undefined : { radiationMjPerM2 },
    };
  }

  private readLayout() {
    if (this.layout.value !== "field") {
      return { case: "grid", value: { count: Number(this.layout.value) } } as const;
    }
    const value = { densityPerM2: this.density.read(), rowSpacingM: this.rowSpacing.read() };
    return { case: "field", value } as const;
  }
}
