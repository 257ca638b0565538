/** English for what a crew gets from its office. */

const shots = (/** @type {number} */ number) => (number === 1 ? "1 shot" : `${number} shots`);

export const feed = {
  title: "From the office",
  about: "New control and designs join by themselves. Changes wait here for you.",
  waiting: (/** @type {number} */ number) =>
    number === 1 ? "1 change from the office is waiting" : `${number} changes from the office are waiting`,
  nothingWaits: "Nothing is waiting",
  otherSystem: "The office uses another coordinate system",
  targetChanged: "The office has changed this design",
  cannotAccept: "They cannot all be accepted",
  changes: { added: "New here", changed: "Changed", removed: "Removed" },
  horizontally: (/** @type {string} */ metres) => `${metres} horizontally`,
  inHeight: (/** @type {string} */ metres) => `${metres} in height`,
  would: {
    move: (/** @type {number} */ number, /** @type {string} */ across, /** @type {string} */ up) =>
      `Accepting moves ${shots(number)}. Nothing moves more than ${across} horizontally or ${up} in height.`,
    unplace: (/** @type {number} */ number) => `Accepting leaves ${shots(number)} with no position.`,
    place: (/** @type {number} */ number) => `Accepting places ${shots(number)}.`,
    loseHeights: (/** @type {number} */ number) => `Heights that would be lost: ${number}.`,
    moveNothing: "Accepting moves none of your shots.",
  },
  accept: "Accept",
  acceptAll: "Accept all",
  accepted: "Accepted",
  keep: "Keep mine",
  keepAll: "Keep all mine",
  keptYours: "Yours stays",
  kept: "Different from the office",
  aboutKept: "You declined, undid or corrected these. You can still take the office's.",
  more: (/** @type {string} */ number) => `And ${number} more.`,
  stakedBy: (/** @type {string} */ crew) => `Staked by ${crew}`,
};
