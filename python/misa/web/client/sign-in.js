// Gets this browser's token from a link or a form, and keeps it.
//
// A link has its secret after the #, which a browser sends to no server. The token is kept in the
// storage of this origin. A cookie would go to every port of the host.

import { element } from "../chart/dom.js";
import { Refused, request } from "./request.js";
import { capital } from "./wording.js";

const KEY = "misa-token";
/** @type {string | null} Where the browser refuses to store it. */
let unstored = null;

const field = element("input", { type: "password", required: "", autocomplete: "off" });
const problem = element("p", { class: "problem", role: "alert" });
const form = element(
  "form",
  { class: "card sign-in" },
  element("h2", {}, "Sign in"),
  element(
    "p",
    {},
    "Open the link that ",
    element("code", {}, "misa serve"),
    " has just printed, or paste a token from ",
    element("code", {}, "misa plant token"),
    ".",
  ),
  element("label", { class: "field" }, "Token", field),
  problem,
  element("button", { class: "primary" }, "Sign in"),
);

export function heldToken() {
  try {
    return unstored ?? localStorage.getItem(KEY);
  } catch {
    return null;
  }
}

/** Waits for a link or the form to be dealt with. */
export function signedIn() {
  return signingIn;
}

/**
 * The form is part of the page, so that a report which waits to be sent stays in sight.
 * @param {boolean} shown
 */
export function showSignIn(shown) {
  if (!shown) form.remove();
  else if (!form.isConnected) document.body.prepend(form);
}

/** @param {string} token */
function keep(token) {
  try {
    localStorage.setItem(KEY, token);
    unstored = null;
  } catch {
    unstored = token;
  }
}

/**
 * One that the server rejects does not replace the token that is held.
 * @param {string} token
 */
async function takeToken(token) {
  const invalid = new Refused(401, "That token is not valid.");
  // Other letters cannot be sent in a header.
  if (!/^[!-~]+$/.test(token)) throw invalid;
  const head = await request("/api/head", token).catch((error) => {
    if (error.isOwn && error.status === 401) throw invalid;
  });
  keep(token);
  if (head?.role === "floor" && location.pathname === "/") location.replace("/floor");
}

/** @param {string} code */
async function takeCode(code) {
  keep((await request("/sign-in", heldToken(), { code })).token);
}

/** @param {Promise<void>} attempt */
async function tell(attempt) {
  try {
    await attempt;
    problem.textContent = "";
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    problem.textContent = capital(error.message);
  }
}

async function followLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  const [token, code] = [link.get("token"), link.get("code")];
  // A browser that is too old leaves the link for another.
  if (!(token || code) || document.body.dataset.state === "too-old") return;
  history.replaceState(null, "", location.pathname + location.search);
  if (token) await tell(takeToken(token.trim()));
  else if (code) await tell(takeCode(code));
}

let signingIn = followLink();
// A link to the page that is open does not load it again.
addEventListener("hashchange", () => {
  signingIn = followLink();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  signingIn = tell(takeToken(field.value.trim()));
  field.value = "";
});
