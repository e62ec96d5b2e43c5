// Words that the server's pages share.

/**
 * The server's remarks begin in lower case. A name such as "v1" keeps its case.
 * @param {string} text
 */
export function capital(text) {
  return text.replace(/^[a-z]+(?=[ ,:]|$)/, (word) => word[0].toUpperCase() + word.slice(1));
}

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
