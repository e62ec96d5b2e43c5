// The present in a plant's time zone, which need not be the device's.

/**
 * A Date whose UTC fields show the zone's wall clock. Throws a RangeError for an unknown zone.
 * @param {string | undefined} timeZone The device's if undefined.
 */
export function wallNow(timeZone) {
  // Sweden writes dates as ISO 8601 does.
  return new Date(`${new Date().toLocaleString("sv", { timeZone }).replace(" ", "T")}Z`);
}
