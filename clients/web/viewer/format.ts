const three = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const calendar = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

export const count = (value: number) => value.toLocaleString("en");

export function length(metres: number): string {
  if (metres < 0.01) return `${three.format(metres * 1000)} mm`;
  return metres < 1 ? `${three.format(metres * 100)} cm` : `${three.format(metres)} m`;
}

export function area(squareMetres: number): string {
  if (squareMetres < 0.1) return `${three.format(squareMetres * 1e4)} cm²`;
  return `${three.format(squareMetres)} m²`;
}

export const rounded = (value: number) => three.format(value);

export function mass(kilograms: number): string {
  if (kilograms < 0.001) return `${three.format(kilograms * 1e6)} mg`;
  return kilograms < 1 ? `${three.format(kilograms * 1000)} g` : `${three.format(kilograms)} kg`;
}

/** "2024-05-01" as "1 May 2024". */
export function date(iso: string): string {
  const day = new Date(iso);
  return isNaN(day.getTime()) ? iso : calendar.format(day);
}

export function span(days: number): string {
  return days < 730 ? `${three.format(days)} days` : `${three.format(days / 365)} years`;
}

export function age(days: number): string {
  const whole = Math.floor(days + 1e-6);
  return whole < 365 ? `Day ${whole}` : `Year ${Math.floor(whole / 365) + 1}, day ${whole % 365}`;
}

/** "leaf_pitch" as "Leaf pitch". */
export function words(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}
