// The derivation, as page_data.py wrote it.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const isEmbedded = document.body.classList.contains("embedded");

function readNode(fields, id) {
  const [kind, rule, details, remark, mark, annotation] =
    fields.slice(0, 6).map((number) => data.texts[number]);
  const [label, figure, premises, span, companion, finite] = fields.slice(6);
  return {
    id, kind, rule, details, remark, mark, annotation, label, figure, premises, span,
    companion, // of a bud
    finite, // of a bud, the root of its companion's finite proof
    bud: null, // of a companion, the one that was last left for it, or else the first
    isCall: false, // whether it is a bud that uses a summary
    gap: null, // where the path goes on, if its premises are cut off
  };
}

const nodes = data.nodes.map(readNode);
const roots = nodes.slice(0, data.roots.length);
const finiteProofs = new Map(); // for the root of each, the companion that it proves

for (const id of data.calls) nodes[id].isCall = true;
for (const [id, after, length] of data.gaps) nodes[id].gap = { after: nodes[after], length };
for (const bud of nodes.filter((node) => node.kind === "bud")) {
  bud.companion = nodes[bud.companion];
  bud.finite = nodes[bud.finite];
  bud.companion.bud ??= bud;
  if (bud.finite) finiteProofs.set(bud.finite, bud.companion);
}

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
