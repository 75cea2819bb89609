import { isFieldSet } from "@bufbuild/protobuf";
import { ParameterSchema } from "../../src/index.js";
import { choice, h, slider } from "../dom.js";
import { words } from "../format.js";
import type { Setting } from "./parameter-tree.js";

function rangeOf({ declared }: Setting): [number, number] {
  return [
    isFieldSet(declared, ParameterSchema.field.min) ? declared.min! : -Infinity,
    isFieldSet(declared, ParameterSchema.field.max) ? declared.max! : Infinity,
  ];
}

/** Many ranges only rule out nonsense, so a slider covers the part that is near the value. */
function sliderFor(setting: Setting): HTMLInputElement {
  const value = Number(setting.value);
  const [least, most] = rangeOf(setting);
  const isAngle = setting.declared.unit === "degrees";
  const reach = isAngle ? 360 : 3 * Math.abs(value) || Math.min(most - least, 100);
  const isNarrow = most - least <= 4 * reach;
  const low = isNarrow ? least : Math.max(least, Math.min(value - reach, 0));
  const high = isNarrow ? most : Math.min(most, value + reach);
  const step = setting.kind === "integer" ? 1 : 10 ** Math.floor(Math.log10((high - low) / 100));
  return slider(Math.ceil(low / step) * step, high, step, value);
}

function controlsFor(setting: Setting, commit: (value: string) => void): HTMLElement[] {
  const { kind, value, choices = [] } = setting;
  if (kind === "switch") {
    const box = h("input", { type: "checkbox", checked: value === "true" });
    return [Object.assign(box, { onchange: () => commit(`${box.checked}`) })];
  }
  const input =
    kind === "choice"
      ? choice(Object.fromEntries(choices.map((name) => [name, words(name)])), value)
      : h("input", {
          type: kind === "color" ? "color" : "text",
          className: kind,
          placeholder: "default",
        });
  if (value) input.value = value;
  input.onchange = () => commit(input.value);
  if ((kind !== "number" && kind !== "integer") || value === "") return [input];
  const range = sliderFor(setting);
  range.ariaLabel = `${setting.label} slider`;
  range.oninput = () => (input.value = `${Number(range.valueAsNumber.toPrecision(6))}`);
  range.onchange = () => commit(input.value);
  return [input, range];
}

export function parameterRow(setting: Setting, commit: (value: string) => void): HTMLElement {
  const { help, unit } = setting.declared;
  const [least, most] = rangeOf(setting);
  const range = Number.isFinite(most - least) ? `${least} to ${most}` : "";
  const [input, ...rest] = controlsFor(setting, commit);
  input.ariaLabel = setting.label;
  return h(
    "div",
    { className: "parameter", title: `${help}\n--set ${setting.path}=…`.trim() },
    h("span", {}, setting.label, h("small", {}, [range, unit].join(" ").trim())),
    input,
    ...rest,
  );
}
