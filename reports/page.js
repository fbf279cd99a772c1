"use strict";
// Only the rows in view are in the document, so the size of a proof hardly matters.
// Users' text is only ever set as text.

const ROW = 24, INDENT = 16, FIRST_SHOWN = 150, ENDS = 12, LEAST_WIDTH = 480, MOST_COLUMNS = 16;
const SHORT_LEGEND = 8; // lines; a longer one starts folded
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const source = Array.from(data.source); // spans count code points
const calls = new Set(data.calls);
const tree = byId("tree");
const isEmbedded = document.body.classList.contains("embedded");
let isLoaded = false;

const nodes = data.nodes.map((row, id) => {
  const [kind, rule, details, remark, mark, annotation] = row.slice(0, 6).map((i) => data.texts[i]);
  const [label, figure, premises, span, companion, finite] = row.slice(6);
  return { id, kind, rule, details, remark, mark, annotation, label, figure, premises, span, companion, finite };
});
const roots = nodes.slice(0, data.roots.length);
roots.forEach((root, i) => { root.caption = roots.length > 1 ? data.roots[i] : ""; });
for (const node of nodes) {
  node.open = node.id < FIRST_SHOWN;
  // A premise that is used twice is unfolded under its first conclusion only.
  for (const id of node.premises) if (id > node.id) nodes[id].parent ??= node;
  if (node.kind === "bud") {
    const companion = nodes[node.companion], finite = nodes[node.finite];
    companion.bud ??= node;
    if (finite && !finite.parent && !finite.caption) {
      finite.caption = `the finite proof of ${companion.mark}`;
      roots.push(finite);
    }
  }
}

// Each view has its own folds: `open` in the tree, and `unfolded` in the lasso.
data.lassos.forEach((lasso, i) => {
  roots[i].unfolded = true;
  if (!lasso) return;
  const [stem, loop] = lasso.slice(0, 2).map((steps) => ({ steps, whole: steps.length <= 3 * ENDS }));
  roots[i].lasso = { stem, loop, bud: nodes[lasso[2]] };
  for (const stretch of [stem, loop]) {
    stretch.steps.forEach((id, at) => {
      const middle = at >= ENDS && at < stretch.steps.length - ENDS ? stretch : null;
      if (id >= 0) Object.assign(nodes[id], { isStep: true, unfolded: true, middle });
    });
  }
});
const lassos = roots.flatMap((root) => root.lasso ?? []);

// A line of a small-step run stands in for a node, whose one premise is the proof of its step.
const lines = data.steps.map((line) => ({
  ...line, isLine: true, label: line.label ?? [], annotation: line.note, about: nodes[line.proof],
  premises: line.rule && line.kind !== "instance" ? [line.proof] : [],
}));
const ruleWidth = lines.reduce((most, line) => Math.max(most, line.rule?.length ?? 0), 0);
const VIEWS = [lines.length && "steps", "tree", lassos.length && "lasso"].filter(Boolean);

let rows = [], chosen = 0, cameFrom = null, view = data.view;
const inSteps = () => view === "steps", inLasso = () => view === "lasso";
const fold = () => ({ tree: "open", lasso: "unfolded", steps: "opened" })[view];
const premisesOf = (row) => (row.isStep ? row.node.premises.slice(0, -1) : row.node.premises);
const folds = (row) => !row.text && !row.copy && premisesOf(row).length > 0;
const plain = (node) => node.label.map((piece) => data.pieces[piece]).join("");

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const runsOf = (piece) =>
  data.formulas[piece]?.map((run) => data.runs[run]) ?? [["plain", data.pieces[piece], 0]];

// Each piece is a column, so the longest are cut first, and the arrow and a short result never.
function columns(label) {
  const groups = [];
  for (const piece of label) {
    const isScript = runsOf(piece)[0]?.[2];
    if (groups.length && (isScript || groups.length === MOST_COLUMNS)) groups.at(-1).push(piece);
    else groups.push([piece]);
  }
  return element("span", "columns", ...groups.map((group) => mathematics("span", group)));
}

function mathematics(tag, label) {
  const made = element(tag, "math"), runs = label.flatMap(runsOf);
  let scripts = {};
  const endScripts = () => {
    const both = [scripts.sup, scripts.sub].filter(Boolean);
    made.append(...(both.length > 1 ? [element("span", "scripts", ...both)] : both));
    scripts = {};
  };
  for (const [font, text, script] of runs) {
    const run = element("span", font, text), tag = script > 0 ? "sup" : "sub";
    if (script) (scripts[tag] ??= element(tag, "")).append(run);
    else { endScripts(); made.append(run); }
  }
  endScripts();
  return made;
}

// A row with `text` is no judgement: it is a heading, a gap or the back edge.
function lassoRows(root) {
  const { stem, loop, bud } = root.lasso, made = [];
  const count = (ids) => ids.reduce((sum, id) => sum + (id < 0 ? -id : 1), 0);
  const steps = (n, more = "") => `${n.toLocaleString("en")} ${more}step${n > 1 ? "s" : ""}`;
  if (root.caption) made.push({ node: root, text: root.caption, look: "heading" });
  for (const [name, stretch] of [["Stem", stem], ["Loop", loop]]) {
    const ids = stretch.steps, inLoop = stretch === loop;
    if (!ids.length) continue;
    made.push({ node: nodes[ids[0]], text: `${name}, ${steps(count(ids))}`, look: "heading" });
    ids.forEach((id, at) => {
      const { node } = made.at(-1);
      if (!stretch.whole && at >= ENDS && at < ids.length - ENDS) {
        const text = at === ENDS && `⋮ ${steps(count(ids.slice(ENDS, -ENDS)), "more ")}`;
        if (text) made.push({ node, inLoop, text, gap: stretch, look: "note folded" });
      } else if (id < 0) {
        made.push({ node, inLoop, text: `⋮ ${steps(-id, "more ")}, not on this page`, look: "note" });
      } else {
        made.push({ node: nodes[id], inLoop, isStep: true, look: inLoop && !at ? "step start" : "step" });
      }
    });
  }
  const text = bud.annotation;
  made.push({ node: bud, inLoop: true, isStep: true, look: "step" }, { node: bud, inLoop: true, text, look: "back link" });
  return made.map((row) => ({ ...row, depth: 0 }));
}

function lineRow(node) {
  const look = { heading: "heading", gap: "note", back: "back link" }[node.kind];
  const row = { node, depth: 0, inLoop: Boolean(node.arrow) };
  return look ? { ...row, look, text: node.note } : { ...row, look: node.arrow === "head" ? "line start" : "line" };
}

function topRows() {
  if (inSteps()) return lines.map(lineRow);
  return roots.flatMap((node) => (inLasso() && node.lasso ? lassoRows(node) : { node, depth: 0 }));
}

function listRows() {
  rows = [];
  const seen = new Set(), todo = topRows().reverse();
  while (todo.length) {
    const row = todo.pop(), { node } = row;
    if (node.isLine) seen.clear(); // each step opens to the whole of its proof
    row.copy = !row.look && (seen.has(node) || (row.parent ? view === "tree" && node.parent !== row.parent.node : false));
    row.index = rows.push(row) - 1;
    if (row.copy || row.text) continue;
    seen.add(node);
    if (!node[fold()]) continue;
    for (const id of [...premisesOf(row)].reverse()) {
      todo.push({ node: nodes[id], depth: row.depth + 1, parent: row, inLoop: row.inLoop });
    }
  }
  byId("rows").style.height = `${rows.length * ROW}px`;
}

function addJudgement(made, { node, copy, isStep }) {
  const add = (className, text) => text && made.append(element("span", className, text));
  add("link", node.mark && `${node.mark} `);
  add("rule", node.rule && `(${node.rule}) `);
  made.append(columns(node.label));
  // The bud of a lasso has its annotation on the next row.
  const isLassoBud = isStep && node.kind === "bud";
  add("link remark", node.annotation && !isLassoBud && `  ${node.annotation}`);
  add("bad", node.kind === "stuck" && "  ✗ stuck here");
  add("note", (node.kind === "elided" || node.kind === "open") && "  ⋯");
  add("note remark", copy ? node.premises.length && "  (proved elsewhere)" : !isStep && node.caption && `  ${node.caption}`);
}

function addLine(made, { node }) {
  const rule = element("span", "rule", node.rule), pieces = node.label.map((piece) => mathematics("span", [piece]));
  rule.style.minWidth = `${ruleWidth * 0.55 + 0.5}em`;
  for (const at of node.redexes) pieces[at].classList.add("redex");
  made.append(rule, element("span", "columns", ...pieces));
  const look = { stuck: "bad", instance: "link remark" }[node.kind] ?? "note";
  if (node.note) made.append(element("span", look, `  ${node.note}`));
}

function rowElement(row, shallowest) {
  const { depth, index } = row, open = Boolean(row.node[fold()]);
  const made = element("div", `row ${row.look ?? ""}`);
  made.classList.toggle("loop", Boolean(row.inLoop));
  if (view !== "tree" && folds(row) && !open) made.classList.add("folded");
  if (row.look !== "heading") made.append(element("span", "toggle", row.gap ? "▸" : folds(row) ? (open ? "▾" : "▸") : ""));
  if (row.text) made.append(element("span", "remark", row.text));
  else (row.node.isLine ? addLine : addJudgement)(made, row);
  const margin = view !== "tree" && row.look !== "heading" ? 22 : 4;
  const indent = margin + Math.min(depth - shallowest, 40) * INDENT;
  made.id = `row-${index}`;
  made.dataset.index = index;
  made.style.top = `${index * ROW}px`;
  made.style.paddingLeft = `${indent}px`;
  made.style.minWidth = `${indent + LEAST_WIDTH}px`;
  made.setAttribute("role", "treeitem");
  made.setAttribute("aria-level", depth + 1);
  made.setAttribute("aria-selected", index === chosen);
  if (folds(row) || row.gap) made.setAttribute("aria-expanded", open && !row.gap);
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
  if (!node) return;
  section("Judgement", mathematics("div", node.label));
  const bud = node.kind === "bud" ? node : cameFrom?.companion === node.id ? cameFrom : node.bud;
  if (node.remark && node.kind !== "bud") section("Conditions and instance", element("pre", "link", node.annotation));
  if (bud) {
    const { mark } = nodes[bud.companion], isCall = calls.has(bud.id);
    const title = isCall ? `Use of the summary ${mark}` : `Bud and companion ${mark}`;
    const relation = isCall ? "It is used" : "The bud is its companion";
    const how = bud.remark ? `${relation} with ${bud.remark}.` : `${relation} as it stands.`;
    section(title, element("pre", "link", how),
      bud === node ? button("Go to the companion", nodes[bud.companion]) : button("Go to the bud", bud),
      nodes[bud.finite] ? button("Go to the finite proof", nodes[bud.finite]) : "");
  }
  if (node.figure !== null) {
    const lines = data.figures[node.figure].map((line) => mathematics("div", line));
    section(`Rule (${node.rule}), with its side conditions`, element("div", "figure",
      ...lines.slice(0, -1),
      element("div", node.kind === "corule" ? "conclusion corule" : "conclusion", lines.at(-1))));
  }
  if (node.details) section("What the rule chose", element("pre", "", node.details));
  highlight(node.span);
}

function highlight(span) {
  if (isEmbedded) return;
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
  const { node } = rows[chosen];
  const about = node.isLine ? node.about : node;
  describe(about);
  const rule = (node.isLine ? node.reduction : node.rule) ?? "";
  const choice = { span: about?.span ?? null, rule, kind: node.kind, byUser: isLoaded };
  if (isEmbedded) parent.postMessage(choice, "*");
}

function reveal(node) {
  if (inSteps()) return revealInSteps(node);
  let top = node;
  while (top.parent && !(inLasso() && top.isStep)) (top = top.parent)[fold()] = true;
  if (inLasso() && top.middle) top.middle.whole = true;
  // Where the tree is cut off, only the lasso has the rest of the path.
  if (!inLasso() && top.isStep && !roots.includes(top)) return setView("lasso", node);
  listRows();
  choose(rows.findIndex((row) => row.node === node && !row.copy && !row.text));
}

function revealInSteps(node) {
  listRows();
  const shows = (row) => row.node === node && !row.copy;
  const index = [rows.findIndex(shows), rows.findIndex((row) => row.node.about === node)].find((at) => at >= 0);
  if (index === undefined) setView("tree", node); else choose(index);
}

function setOpen(row, open) {
  if (row.gap) row.gap.whole = true; else if (folds(row)) row.node[fold()] = open;
  listRows();
  choose(row.index);
}

const nextView = () => VIEWS[(VIEWS.indexOf(view) + 1) % VIEWS.length];

function nameViews() {
  byId("view").hidden = byId("view-key").hidden = VIEWS.length < 2;
  byId("view").textContent = `Show the ${nextView()}`;
}

function setView(wanted, node) {
  if (inSteps() || wanted === "steps") hits = []; // the steps are searched apart from the nodes
  view = wanted;
  nameViews();
  reveal(node);
}

function switchView() {
  if (VIEWS.length < 2) return;
  let { node } = rows[chosen];
  if (node.isLine) node = node.about ?? roots[0];
  if (nextView() === "steps") return setView("steps", lines.find((line) => line.about === node) ?? lines[1]);
  let top = node;
  while (top.parent) top = top.parent;
  setView(nextView(), roots.includes(top) ? node : roots[0]);
}

function jump() {
  if (rows[chosen].gap) return setOpen(rows[chosen], true);
  const line = rows[chosen].node;
  if (line.kind === "back") return reveal(lines.slice(0, lines.indexOf(line)).findLast((own) => own.arrow === "head"));
  const { node, copy } = rows[chosen], back = cameFrom?.companion === node.id ? cameFrom : node.bud;
  const target = node.kind === "bud" ? nodes[node.companion] : copy ? node : back;
  cameFrom = node;
  if (target) reveal(target); else setOpen(rows[chosen], !node[fold()]);
}

let hits = [], hit = -1;

function search() {
  const wanted = byId("search").value.toLowerCase();
  hits = wanted ? (inSteps() ? lines : nodes).filter((n) => (n.words ??= `(${n.rule ?? ""}) ${plain(n)} ${n.annotation}`.toLowerCase()).includes(wanted)) : [];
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
  ArrowRight: (row) => (row.gap || (folds(row) && !row.node[fold()]) ? setOpen(row, true) : choose(chosen + 1)),
  ArrowLeft: (row) => (folds(row) && row.node[fold()] ? setOpen(row, false) : choose(row.parent?.index ?? chosen)),
  v: switchView,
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
  const row = rows[index], { classList } = event.target, isFolded = event.target.closest(".folded");
  choose(Number(index));
  if (classList.contains("toggle")) setOpen(row, !row.node[fold()]);
  else if (isFolded) setOpen(row, true);
  else if (classList.contains("link") || (event.detail === 2 && view === "tree")) jump();
};
tree.onscroll = window.onresize = draw;
byId("search").oninput = search;
byId("search").onkeydown = (event) => {
  if (event.key === "Enter") nextHit(event.shiftKey ? -1 : 1);
  if (event.key === "Escape" || event.key === "ArrowDown") { event.preventDefault(); tree.focus(); }
};
for (const [id, open] of [["unfold", true], ["fold", false]]) {
  byId(id).onclick = () => {
    for (const node of [...nodes, ...lines]) node[fold()] = open || (inLasso() && node.isStep);
    for (const { stem, loop } of inLasso() ? lassos : []) {
      for (const stretch of [stem, loop]) stretch.whole = open || stretch.steps.length <= 3 * ENDS;
    }
    if (rows.length) reveal(open ? rows[chosen].node : inSteps() ? lines[1] : roots[0]);
    tree.focus();
  };
}

byId("view").onclick = () => { switchView(); tree.focus(); };

// The side panel is too narrow to read a plot in.
const plot = document.querySelector("aside img"), large = byId("large");
if (plot) {
  byId("plot").hidden = false;
  byId("plot").onclick = plot.onclick = () => { large.replaceChildren(plot.cloneNode()); large.showModal(); };
  large.onclick = () => large.close();
}

if (data.legend.length) {
  const lines = data.legend.map(([name, meaning]) => `${name} = ${meaning}`);
  const names = element("details", "", element("summary", "note", "Names"), element("pre", "", lines.join("\n")));
  names.open = lines.length <= SHORT_LEGEND;
  byId("legend").append(names);
}
nameViews();
highlight(null);
listRows();
choose(inSteps() ? 1 : 0);
const stuck = (inSteps() ? lines : nodes).findLast((node) => node.kind === "stuck");
if (stuck) reveal(stuck);
if (!isEmbedded) tree.focus();
isLoaded = true;
