// The parameters of a species, found from the schema: a field added to a proto appears by itself.
import { type DescField, getOption, ScalarType, toJson } from "@bufbuild/protobuf";
import type { ReflectMessage } from "@bufbuild/protobuf/reflect";
import { NumberSchema, type Parameter, parameter, tuple } from "../../src/index.js";
import type { Number as NumberMessage } from "../../src/index.js";
import { words } from "../format.js";

export interface Setting {
  kind: "number" | "integer" | "switch" | "color" | "choice" | "text";
  /** As `--set` takes it. */
  path: string;
  label: string;
  /** As `--set` takes it; empty if unset. */
  value: string;
  declared: Parameter;
  choices?: string[];
}

export interface Section {
  label: string;
  settings: Setting[];
  sections: Section[];
}

/** What names or refers to other things, and so is not a matter of taste. */
const LEFT_OUT = new Set(["name", "latin_name", "description", "size_source", "like"]);

/** A Number in the short form of species files. */
function shortForm(number: NumberMessage): string {
  const { kind, byNode } = number;
  if (byNode.length > 0) return JSON.stringify(toJson(NumberSchema, number));
  if (kind.case === undefined || kind.case === "constant") return `${kind.value ?? 0}`;
  const values = Object.values(kind.value).filter((value) => typeof value === "number");
  return JSON.stringify({ [kind.case]: values });
}

function settingOf(message: ReflectMessage, field: DescField, path: string): Setting | undefined {
  const base = { path, label: words(field.name), declared: getOption(field, parameter) };
  const isUnset = field.proto.proto3Optional && !message.isSet(field);
  if (field.fieldKind === "enum") {
    const choices = field.enum.values.map((value) => value.localName.toLowerCase());
    const index = field.enum.values.findIndex((value) => value.number === message.get(field));
    return { ...base, kind: "choice", choices: choices.slice(1), value: choices[index] };
  }
  if (field.fieldKind === "message") {
    if (field.message.typeName !== NumberSchema.typeName) return undefined;
    const number = message.get(field).message as NumberMessage;
    const value = message.isSet(field) ? shortForm(number) : "";
    return { ...base, kind: value.startsWith("{") ? "text" : "number", value };
  }
  if (field.fieldKind !== "scalar" || field.scalar === ScalarType.BYTES) return undefined;
  const value = isUnset ? "" : String(message.get(field));
  if (field.scalar === ScalarType.BOOL) return { ...base, kind: "switch", value };
  if (field.scalar === ScalarType.STRING) {
    return { ...base, kind: base.declared.color ? "color" : "text", value };
  }
  const isReal = field.scalar === ScalarType.DOUBLE || field.scalar === ScalarType.FLOAT;
  return { ...base, kind: isReal ? "number" : "integer", value };
}

function sectionsOf(message: ReflectMessage, field: DescField, path: string): Section[] {
  if (!field.message || getOption(field.message, tuple) || !message.isSet(field)) return [];
  if (field.fieldKind === "message") {
    return [parameterTree(message.get(field), words(field.name), `${path}.`)];
  }
  if (field.fieldKind !== "list") return [];
  const sections = [...message.get(field)].map((item, index) => {
    const entry = item as ReflectMessage;
    const { name = "" } = entry.message as { name?: string };
    const key = /^[a-z][\w-]*$/i.test(name) ? name : index;
    return parameterTree(entry, words(name) || `${index + 1}`, `${path}.${key}.`);
  });
  return [{ label: words(field.name), settings: [], sections }];
}

export function parameterTree(message: ReflectMessage, label = "", prefix = ""): Section {
  const section: Section = { label, settings: [], sections: [] };
  for (const field of message.fields) {
    if (LEFT_OUT.has(field.name)) continue;
    const setting = settingOf(message, field, prefix + field.name);
    if (setting) section.settings.push(setting);
    else section.sections.push(...sectionsOf(message, field, prefix + field.name));
  }
  return section;
}
