/** Português para o que a equipe recebe do escritório. */

const shots = (/** @type {number} */ number) => (number === 1 ? "1 leitura" : `${number} leituras`);

/** @type {typeof import("../en/feed.js").feed} */
export const feed = {
  title: "Do escritório",
  about: "Apoio e projetos novos entram sozinhos. As alterações aguardam você aqui.",
  waiting: (number) =>
    number === 1 ? "1 alteração do escritório aguardando" : `${number} alterações do escritório aguardando`,
  nothingWaits: "Nada aguardando",
  otherSystem: "O escritório usa outro sistema de coordenadas",
  targetChanged: "O escritório alterou este projeto",
  cannotAccept: "Não é possível aceitar todas",
  changes: { added: "Novo aqui", changed: "Alterado", removed: "Removido" },
  horizontally: (metres) => `${metres} na horizontal`,
  inHeight: (metres) => `${metres} na altura`,
  would: {
    move: (number, across, up) =>
      `Aceitar desloca ${shots(number)}. Nada se desloca mais de ${across} na horizontal nem ${up} na altura.`,
    unplace: (number) => `Aceitar deixa ${shots(number)} sem posição.`,
    place: (number) => `Aceitar dá posição a ${shots(number)}.`,
    loseHeights: (number) => `Alturas que seriam perdidas: ${number}.`,
    moveNothing: "Aceitar não desloca nenhuma leitura sua.",
  },
  accept: "Aceitar",
  acceptAll: "Aceitar todas",
  accepted: "Aceito",
  keep: "Manter o meu",
  keepAll: "Manter todos os meus",
  keptYours: "O seu foi mantido",
  kept: "Diferente do escritório",
  aboutKept: "Você recusou, desfez ou corrigiu estes itens. Ainda pode aceitar os do escritório.",
  more: (number) => `E mais ${number}.`,
  stakedBy: (crew) => `Locado por ${crew}`,
};
