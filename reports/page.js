"use strict";
// Only the rows in view are in the document, so the size of a proof hardly matters.
// Users' text is only ever set as text.

const ROW = 24, INDENT = 16, FIRST_SHOWN = 150;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const source = Array.from(data.source); // spans count code points
const figures = new Map(data.figures);
const tree = byId("tree");

const nodes = data.nodes.map((row, id) => {
  const [kind, rule, judgement, details, remark] = row.slice(0, 5).map((i) => data.texts[i]);
  const [premises, span, companion, finite] = row.slice(5);
  return { id, kind, rule, judgement, details, remark, premises, span, companion, finite };
});
const roots = nodes.slice(0, data.roots.length);
roots.forEach((root, i) => { root.caption = roots.length > 1 ? data.roots[i] : ""; });
let marks = 0;
for (const node of nodes) {
  node.open = node.id < FIRST_SHOWN;
  // A premise that is used twice is unfolded under its first conclusion only.
  for (const id of node.premises) if (id > node.id) nodes[id].parent ??= node;
  if (node.kind === "bud") {
    const companion = nodes[node.companion], finite = nodes[node.finite];
    node.mark = companion.mark ??= `†${++marks}`;
    companion.bud ??= node;
    if (finite && !finite.parent && !finite.caption) {
      finite.caption = `the finite proof of ${node.mark} from rules and corules`;
      roots.push(finite);
    }
  }
}

let rows = [], chosen = 0, cameFrom = null;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function listRows() {
  rows = [];
  const seen = new Set(), todo = roots.map((node) => ({ node, depth: 0 })).reverse();
  while (todo.length) {
    const row = todo.pop(), { node } = row;
    row.copy = seen.has(node) || (row.parent ? node.parent !== row.parent.node : false);
    row.index = rows.push(row) - 1;
    if (row.copy) continue;
    seen.add(node);
    if (!node.open) continue;
    for (const id of [...node.premises].reverse()) {
      todo.push({ node: nodes[id], depth: row.depth + 1, parent: row });
    }
  }
  byId("rows").style.height = `${rows.length * ROW}px`;
}

function rowElement({ node, depth, index, copy }, shallowest) {
  const folds = node.premises.length > 0 && !copy;
  const made = element("div", "row", element("span", "toggle", folds ? (node.open ? "▾" : "▸") : ""));
  const add = (className, text) => text && made.append(element("span", className, text));
  add("link", node.mark && `${node.mark} `);
  add("rule", node.rule && `(${node.rule}) `);
  add("", node.judgement);
  add("link", node.kind === "bud" && `  ↩ back to ${node.mark}`);
  add("bad", node.kind === "stuck" && "  ✗ stuck here");
  add("note", (node.kind === "elided" || node.kind === "open") && "  ⋯");
  add("note", copy ? node.premises.length && "  (proved elsewhere)" : node.caption && `  ${node.caption}`);
  made.id = `row-${index}`;
  made.dataset.index = index;
  made.style.top = `${index * ROW}px`;
  made.style.paddingLeft = `${4 + Math.min(depth - shallowest, 40) * INDENT}px`;
  made.setAttribute("role", "treeitem");
  made.setAttribute("aria-level", depth + 1);
  made.setAttribute("aria-selected", index === chosen);
  if (folds) made.setAttribute("aria-expanded", node.open);
  return made;
}

function draw() {
  const first = Math.floor(tree.scrollTop / ROW);
  const inView = rows.slice(first, first + Math.ceil(tree.clientHeight / ROW) + 1);
  const depths = inView.map((row) => row.depth), deepest = Math.max(...depths);
  // Indentation is relative, since a proof may be thousands of levels deep.
  const shallowest = Math.max(Math.min(...depths), deepest - 30);
  const made = inView.map((row) => rowElement(row, Math.min(shallowest, row.depth)));
  byId("rows").replaceChildren(...made);
  tree.setAttribute("aria-activedescendant", `row-${chosen}`);
}

function describe(node) {
  const panel = byId("details");
  const section = (title, ...content) => panel.append(element("h2", "", title), ...content);
  const button = (text, target) => {
    const made = element("button", "", text);
    made.onclick = () => { cameFrom = node; reveal(target); tree.focus(); };
    return made;
  };
  panel.replaceChildren();
  section("Judgement", element("pre", "", node.judgement));
  const bud = node.kind === "bud" ? node : cameFrom?.companion === node.id ? cameFrom : node.bud;
  if (bud) {
    const how = bud.remark ? `The bud is its companion with ${bud.remark}.` : "They are the same.";
    section(`Bud and companion ${bud.mark}`, element("pre", "link", how),
      bud === node ? button("Go to the companion", nodes[bud.companion]) : button("Go to the bud", bud),
      nodes[bud.finite] ? button("Go to the finite proof", nodes[bud.finite]) : "");
  }
  if (node.remark && node.kind !== "bud") section("Instance", element("pre", "link", node.remark));
  if (figures.has(node.rule)) {
    const lines = figures.get(node.rule);
    section(`Rule (${node.rule}), with its side conditions`, element("div", "figure",
      element("pre", "", lines.slice(0, -1).join("\n")),
      element("pre", node.kind === "corule" ? "conclusion corule" : "conclusion", lines.at(-1))));
  }
  if (node.details) section("What the rule chose", element("pre", "", node.details));
  highlight(node.span);
}

function highlight(span) {
  const [start, end] = span ?? [0, 0], text = (from, to) => source.slice(from, to).join("");
  const mark = element("mark", "", text(start, Math.min(end, start + 20000))), pane = byId("source");
  pane.replaceChildren(text(Math.max(0, start - 20000), start), mark, text(end, end + 20000));
  pane.scrollTop = mark.offsetTop - 40;
}

function choose(index) {
  if (!rows.length) return;
  chosen = Math.max(0, Math.min(index, rows.length - 1));
  const top = chosen * ROW;
  tree.scrollTop = Math.max(Math.min(tree.scrollTop, top), top + 2 * ROW - tree.clientHeight);
  draw();
  describe(rows[chosen].node);
}

function reveal(node) {
  for (let above = node.parent; above; above = above.parent) above.open = true;
  listRows();
  choose(rows.findIndex((row) => row.node === node && !row.copy));
}

function setOpen(node, open) {
  node.open = open;
  reveal(node);
}

function jump() {
  const { node, copy } = rows[chosen], back = cameFrom?.companion === node.id ? cameFrom : node.bud;
  const target = node.kind === "bud" ? nodes[node.companion] : copy ? node : back;
  cameFrom = node;
  if (target) reveal(target); else setOpen(node, !node.open);
}

let hits = [], hit = -1;

function search() {
  const wanted = byId("search").value.toLowerCase();
  hits = wanted ? nodes.filter((n) => `(${n.rule}) ${n.judgement}`.toLowerCase().includes(wanted)) : [];
  hit = -1;
  byId("found").textContent = wanted ? "none" : "";
  nextHit(1);
}

function nextHit(step) {
  if (!hits.length) return;
  hit = (hit + step + hits.length) % hits.length;
  byId("found").textContent = `${hit + 1} of ${hits.length}`;
  reveal(hits[hit]);
}

const page = () => Math.floor(tree.clientHeight / ROW) - 1;
const KEYS = {
  ArrowDown: () => choose(chosen + 1),
  ArrowUp: () => choose(chosen - 1),
  PageDown: () => choose(chosen + page()),
  PageUp: () => choose(chosen - page()),
  Home: () => choose(0),
  End: () => choose(rows.length - 1),
  ArrowRight: ({ node }) => (node.open || !node.premises.length ? choose(chosen + 1) : setOpen(node, true)),
  ArrowLeft: ({ node, parent, copy }) =>
    (node.open && node.premises.length && !copy ? setOpen(node, false) : choose(parent?.index ?? chosen)),
  Enter: jump,
  "/": () => byId("search").select(),
  n: () => nextHit(1),
  N: () => nextHit(-1),
};

tree.onkeydown = (event) => {
  if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (rows.length) KEYS[event.key](rows[chosen]);
};
tree.onmousedown = (event) => {
  const index = event.target.closest(".row")?.dataset.index;
  if (index === undefined) return;
  event.preventDefault();
  tree.focus();
  const { node } = rows[index], { className } = event.target;
  choose(Number(index));
  if (className === "toggle" && node.premises.length) setOpen(node, !node.open);
  else if (className === "link" || event.detail === 2) jump();
};
tree.onscroll = window.onresize = draw;
byId("search").oninput = search;
byId("search").onkeydown = (event) => {
  if (event.key === "Enter") nextHit(event.shiftKey ? -1 : 1);
  if (event.key === "Escape" || event.key === "ArrowDown") { event.preventDefault(); tree.focus(); }
};
for (const [id, open] of [["unfold", true], ["fold", false]]) {
  byId(id).onclick = () => {
    for (const node of nodes) node.open = open;
    if (rows.length) reveal(open ? rows[chosen].node : roots[0]);
    tree.focus();
  };
}

if (data.legend.length) {
  const lines = data.legend.map(([name, meaning]) => `${name} = ${meaning}`);
  byId("legend").append(element("details", "", element("summary", "note", "Names"), element("pre", "", lines.join("\n"))));
}
highlight(null);
listRows();
choose(0);
tree.focus();
