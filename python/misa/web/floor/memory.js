// What the device remembers of a plant. A browser may refuse to store, and the page goes on.

export class Memory {
  // Whether something could not be stored.
  hasFailed = false;

  /** @param {string} plant Another plant may be served at this address tomorrow. */
  constructor(plant) {
    this.prefix = `misa/${plant}/`;
  }

  /**
   * The values of the keys that begin so.
   * @param {string} start
   * @returns {any[]}
   */
  recall(start) {
    try {
      const keys = Object.keys(localStorage).filter((key) => key.startsWith(this.prefix + start));
      return keys.map((key) => JSON.parse(localStorage[key]));
    } catch {
      this.hasFailed = true;
      return [];
    }
  }

  /**
   * @param {string} key
   * @param {unknown} value Null forgets the key.
   */
  keep(key, value) {
    try {
      if (value === null) localStorage.removeItem(this.prefix + key);
      else localStorage.setItem(this.prefix + key, JSON.stringify(value));
    } catch {
      this.hasFailed = true;
    }
  }
}

// No plant has an empty name, so this is apart from them all.
const device = new Memory("");

/** @returns {string | null} The name of the plant that was last served at this address. */
export function lastPlant() {
  return device.recall("plant")[0] ?? null;
}

/** @param {string} name */
export function noteLastPlant(name) {
  device.keep("plant", name);
}
