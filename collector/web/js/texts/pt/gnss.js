/** Português das linhas de base GNSS. */

/** @type {typeof import("../en/gnss.js").gnss} */
export const gnss = {
  baselines: (number) => `Linhas de base GNSS: ${number}`,
  length: "Comprimento",
  remove: (name) => `Remover a linha de base ${name}`,
};
