// Building the page. Text only ever becomes text nodes, so no name or message can become markup.
import { ICONS, type IconName } from "./icons.js";

type Child = Node | string | false | undefined;
type Properties<Tag extends keyof HTMLElementTagNameMap> = Partial<
  Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML" | "style">
>;

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Properties<Tag> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return Object.assign(element, properties);
}

export function svg(tag: string, attributes: Record<string, string>, ...children: Node[]) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function icon(name: IconName): SVGElement {
  const attributes = { viewBox: "0 0 24 24", class: "icon", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: ICONS[name] }));
}

/** The style sheet decides where the label shows; elsewhere it is the tooltip. */
export function button(label: string, name: IconName | undefined, onclick: () => void) {
  const properties = { type: "button", title: label, ariaLabel: label, onclick } as const;
  return h("button", properties, name && icon(name), h("span", {}, label));
}

export function primary<T extends HTMLElement>(element: T): T {
  element.classList.add("primary");
  return element;
}

export function field(label: string, ...controls: Child[]): HTMLLabelElement {
  return h("label", { className: "field" }, h("span", {}, label), ...controls);
}

export function hint(text: string): HTMLElement {
  return h("p", { className: "hint" }, text);
}

export function facts(rows: [string, string][]): HTMLElement {
  const cells = rows.flatMap(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]);
  return h("dl", { className: "facts" }, ...cells);
}

export function choice(options: Record<string, string>, value: string): HTMLSelectElement {
  const items = Object.entries(options).map(([value, label]) => h("option", { value }, label));
  return h("select", { value }, ...items);
}

export function slider(min: number, max: number, step: number, value: number): HTMLInputElement {
  const input = h("input", { type: "range", min: `${min}`, max: `${max}`, step: `${step}` });
  input.valueAsNumber = value;
  return input;
}

/** A modal dialog that leaves the page when it closes. */
export function dialog(title: string, ...children: Child[]): HTMLDialogElement {
  const close = button("Close", "close", () => element.close());
  const heading = h("header", {}, h("h2", {}, title), close);
  const element = h("dialog", { ariaLabel: title }, heading, ...children);
  element.addEventListener("close", () => element.remove());
  document.body.append(element);
  element.showModal();
  return element;
}
