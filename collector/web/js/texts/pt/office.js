/** Português da aba Escritório, e do que todas as suas ferramentas têm em comum. */

/** @type {typeof import("../en/office.js").office} */
export const office = {
  back: "Voltar ao escritório",
  calculate: "Calcular",
  working: "Calculando…",
  apply: "Aplicar",
  applyAnyway: "Aplicar mesmo assim",
  report: "Relatório",
  plan: "Planta (SVG)",
  print: "Imprimir",
  stale: "A obra mudou depois deste cálculo. Calcule de novo.",
  gridNorthLetters: "NQ",
  pickHint: "Toque neles no mapa, em ordem, ou digite uma lista como 3-10, 15",
  tapFor: (field) => `Toque no mapa: ${field}`,
  unknownPoints: (names) => `A obra não tem posição para ${names}`,
  nameIsElsewhere: (name) => `O nome ${name} é de um ponto em outro lugar. Renomeie esta leitura para usá-la.`,
};
