property: Sítio Novo
owner: &owner "Maria Souza"
cns: 01.234-5
vertices:
  - {method: pt5, boundary: LA1}
  - {names: 1-3, neighbour: *owner, inaccessible: true}
  - names: [2, "4,1"]
    code: ABCD-M-0004
