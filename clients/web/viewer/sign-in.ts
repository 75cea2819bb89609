// The page's client, and its token. The token is kept for this tab only, and is never in a link.
import { Code, connect, ConnectError } from "../src/index.js";
import { dialog, field, h, hint, primary } from "./dom.js";
import { explain } from "./notices.js";

const KEY = "sapwood-token";

function storedToken(): string {
  try {
    return sessionStorage.getItem(KEY) ?? "";
  } catch {
    return ""; // The browser allows this page no storage.
  }
}

let token = storedToken();

export const client = connect(new URL(".", location.href).href, { token: () => token });

/** Why the server wants another token, if it does. Other failures show once the page is up. */
async function objection(): Promise<string> {
  try {
    await client.getServerInfo({});
    return "";
  } catch (reason) {
    return ConnectError.from(reason).code === Code.Unauthenticated ? explain(reason) : "";
  }
}

function askForToken(reason: string): Promise<string> {
  const input = h("input", { type: "password", required: true, autofocus: true });
  const form = h(
    "form",
    { className: "content", method: "dialog" },
    hint(`${reason}.`),
    field("Token", input),
    primary(h("button", { type: "submit" }, "Sign in")),
  );
  const element = dialog("Sign in", form);
  element.querySelector("header button")?.remove();
  return new Promise((resolve) => element.addEventListener("close", () => resolve(input.value)));
}

/** Asks for a token until the server wants no other. */
export async function signIn(): Promise<void> {
  for (let reason; (reason = await objection());) token = await askForToken(reason);
  try {
    if (token) sessionStorage.setItem(KEY, token);
  } catch {
    // It is asked for again after a reload.
  }
}
