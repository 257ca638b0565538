/** The choices of SIGEF's spreadsheet, spelt as it has them in any language. The usual one is first. */

export const SITUATIONS = ["Imóvel Registrado", "Área Titulada não Registrada", "Área não Titulada"];
export const NATURES = [
  "Particular",
  "Assentamento",
  "Assentamento Parcela",
  "Estrada",
  "Ferrovia",
  "Floresta Pública",
  "Gleba Pública",
  "Perímetro Urbano",
  "Terra Indígena",
  "Terreno de Marinha",
  "Terreno Marginal",
  "Território Quilombola",
  "Unidade de Conservação",
];
