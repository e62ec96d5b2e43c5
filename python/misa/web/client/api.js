// Talks to the server's API, with this browser's token.

import { element } from "../chart/dom.js";
import { Refused, request } from "./request.js";
import { heldToken, showSignIn, signedIn } from "./sign-in.js";
import { capital } from "./wording.js";

export { Refused };

/**
 * @typedef {object} Head
 * @property {string} name
 * @property {"viewer" | "floor" | "planner"} role
 * @property {number | null} event
 * @property {number | null} time
 * @property {boolean} live
 */

const POLL_MILLISECONDS = 1000;
// A question this small that takes longer has met a dead connection.
const POLL_PATIENCE = 10_000;
// Some browsers read a download only after they have asked where to save it.
const SAVING_MILLISECONDS = 600_000;

/**
 * Without a body it reads, and with one it posts.
 * @param {string} route Under /api/.
 * @param {object} [body] A FormData, or anything else as JSON.
 * @param {number} [patience] In milliseconds.
 * @param {(response: Response) => Promise<unknown>} [read] For an answer that is not JSON.
 * @returns {Promise<any>}
 */
export async function ask(route, body, patience, read) {
  await signedIn();
  const token = heldToken();
  try {
    const answer = token && (await request(`/api/${route}`, token, body, patience, read));
    showSignIn(!token);
    if (token) return answer;
  } catch (error) {
    if (!(error instanceof Refused && error.isOwn && error.status === 401)) throw error;
    showSignIn(token === heldToken());
  }
  throw new Refused(401, "This browser is not signed in.");
}

/**
 * Saves a file of the API. A plain link could not carry the token.
 * @param {string} route Under /api/.
 */
export function download(route) {
  return ask(route, undefined, undefined, async (response) => {
    const name = /filename="(.*)"/.exec(response.headers.get("Content-Disposition") ?? "")?.[1];
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: name ?? "" }).click();
    setTimeout(() => URL.revokeObjectURL(href), SAVING_MILLISECONDS);
  });
}

/**
 * @param {File[]} files
 * @param {Record<string, unknown>} fields Those that are null or undefined are left out.
 */
export function formOf(files, fields) {
  const form = new FormData();
  for (const file of files) form.append("files", file);
  for (const [name, value] of Object.entries(fields))
    if (value != null) form.append(name, `${value}`);
  return form;
}

// The server knows an id of 32 hex digits from any token, so also after signing in anew.
// Not `randomUUID`, which a page has only over TLS or on loopback.
export function newId() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(16))];
  return bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * Asks for the plant's head again and again, each time after the last one is dealt with.
 * @param {(head: Head) => Promise<void>} heard
 * @param {(error: Refused) => void} failed
 */
export async function follow(heard, failed) {
  for (;;) {
    try {
      await heard(await ask("head", undefined, POLL_PATIENCE));
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      failed(error);
    }
    await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
  }
}

/** @param {unknown} error */
export function sentence(error) {
  if (!(error instanceof Refused)) throw error;
  return capital(error.message);
}
