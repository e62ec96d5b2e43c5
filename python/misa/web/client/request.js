// One request to the server, and why it failed.

// The answer to a request that was not carried out. With status 0 none came. Then, and after an
// answer that is not MISA's own but a proxy's, it may have been carried out all the same.
export class Refused extends Error {
  /**
   * @param {number} status
   * @param {string} message
   * @param {string | null} [field] MISA's own answers have one, which may be null.
   * @param {import("../setup/data.js").Question[]} [questions] What an export leaves open.
   */
  constructor(status, message, field, questions = []) {
    super(message);
    this.status = status;
    this.field = field ?? null;
    this.questions = questions;
    this.isOwn = field !== undefined;
  }
}

/**
 * Without a body it reads, and with one it posts.
 * @param {string} path
 * @param {string | null} token
 * @param {object} [body] A FormData, or anything else as JSON.
 * @param {number} [patience] In milliseconds.
 * @param {(response: Response) => Promise<unknown>} [read] For an answer that is not JSON.
 * @returns {Promise<any>}
 */
export async function request(path, token, body, patience, read) {
  const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  const ending = new AbortController();
  /** @type {RequestInit} */
  const options = { headers, signal: ending.signal, method: body ? "POST" : "GET" };
  if (body instanceof FormData) options.body = body;
  else if (body) {
    options.body = JSON.stringify(body);
    headers.set("Content-Type", "application/json");
  }
  const timer = patience && setTimeout(() => ending.abort(), patience);
  let response;
  let answer;
  try {
    response = await fetch(path, options);
    answer = await (read && response.ok ? read(response) : response.json());
  } catch {
    if (!response || response.ok) throw new Refused(0, "The server does not answer.");
  } finally {
    clearTimeout(timer);
  }
  if (response.ok) return answer;
  if (typeof answer?.error === "string" && "field" in answer)
    throw new Refused(response.status, answer.error, answer.field, answer.questions);
  throw new Refused(response.status, `The server answered with error ${response.status}.`);
}
