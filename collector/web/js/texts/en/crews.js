/** English for merging jobs and for the crews of a job. */

/** @typedef {(text: string) => string} OfText */
/** @typedef {(one: string, other: string) => string} OfTexts */

export const crews = {
  title: "Crews",
  about: "Merge other crews' jobs, take their control, and tie the marks that they share",
  none: "No other crews",
  noneAdvice: "Choose another crew's job to merge its work into this one.",
  crew: "Crew",
  /** @type {OfText} */
  own: (name) => `${name} (this job)`,
  openAsJob: "Open as a job",
  mergeHere: "Merge into this job",
  /** @type {OfText} */
  mergeInto: (name) => `Merge into ${name}`,
  jobAdvice: "Merge it to see another crew's work in this job. You are shown what comes before anything is stored.",
  addFile: "Merge a file",
  addFromFolder: "Merge one of my jobs",
  toMerge: "To be merged; nothing is stored yet",
  /** @type {OfText} */
  leaveOut: (file) => `Leave out ${file}`,
  otherName: "Another name for this crew",
  nothingNew: "Nothing new: this job has all of it.",
  onlyNew: "Merged before. Only what is new comes.",
  setups: "Setups",
  corrections: "Corrections",
  stakes: "Staked",
  doubted: "Flagged",
  lastShot: "Last shot",
  /** @type {OfText} */
  takesSystem: (crs) => `This job takes the crews' coordinate system, ${crs}.`,
  inJob: "Crews in this job",
  control: "Control that differs",
  controlAdvice: "The project's points stand unless you take a crew's. Every crew is computed on them.",
  /** @type {OfTexts} */
  take: (name, crew) => `Take ${name} from ${crew}`,
  /** @type {OfText} */
  differs: (apart) => `Apart from the project's by ${apart}`,
  lacks: "The project lacks it, so it serves that crew alone",
  /** @type {OfTexts} */
  disputed: (crew, apart) => `The project lacks it. Apart from that of ${crew} by ${apart}`,
  /** @type {OfText} */
  eachKeeps: (names) => `The crews' control differs, and each keeps its own: ${names}.`,
  takeNew: "Take all that the project lacks",
  /** @type {OfTexts} */
  namesake: (name, crew) => `${crew} measured its ${name} at another place than the project's. They stay two points.`,
  /** @type {OfTexts} */
  apart: (aside, up) => `${aside}, and ${up} in height`,
  marks: "Shared marks",
  marksAdvice: "A tied mark is listed once, and joins the crews' readings in the next adjustment.",
  /** @type {OfText} */
  tie: (name) => `${name} is one mark`,
  tieAll: "Tie all of them",
  /** @type {OfText} */
  more: (number) => `${number} more are listed once these are settled.`,
  /** @type {OfText} */
  projectStands: (names) => `Control differs, and the project's stands: ${names}.`,
  /** @type {OfText} */
  stayApart: (names) => `Shared marks that stay apart: ${names}.`,
  /** @type {OfText} */
  willTie: (names) => `Listed as one mark: ${names}.`,
  /** @type {OfText} */
  willUntie: (names) => `Listed apart again: ${names}.`,
  /** @type {OfText} */
  ifStored: (effect) => `Once stored: ${effect}`,
  unmoved: "The job's points stay where they are.",
  merge: "Merge",
  merged: "Merged",
  itsShots: "Its shots",
};
