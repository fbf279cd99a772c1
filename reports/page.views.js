// The rows of the tree, the lasso and the steps.
//
// A view lists all its rows once, in the page's order. The rows that a fold hides follow it, up to
// its `end`. Each view has its own rows, and so its own folds.

const FIRST_OPEN = 150; // nodes of the tree, counted level by level
const AT_EACH_END = 12; // steps of a long stem or loop, whose middle is folded
const MOST_REPEATED = 500_000; // rows, after which no step repeats the proofs of earlier ones

class Row {
  kind; // "node", "line" of a run, or words alone: "heading", "note", "middle" or "back"
  node = null; // what the details are about
  line = null; // of a small-step run
  text = ""; // of one that is words alone, or a caption after a judgement
  parent = null; // the fold that hides it
  depth = 0;
  index = 0; // among all the rows of its view
  end = 0; // the index after the last row that it hides
  isOpen = false;
  isStep = false; // whether it is on the path of a lasso
  isCopy = false; // whether its premises are under an earlier row
  counts = false; // whether it is one of the nodes that make up the proof's size
  loop = null; // the back edge that runs past it, with the rows at its `head` and `tail`
  words = null; // what a search looks through, once it has

  get folds() {
    return this.end > this.index + 1;
  }
}

class View {
  rows = [];
  shown = []; // those that no fold hides
  size = 0; // how many of the rows count
  #opened = new Set(); // the nodes whose premises need no repeating
  #counted = new Set();

  constructor(name, addRows) {
    this.name = name;
    addRows(this);
    for (const row of this.rows.toReversed()) {
      if (row.parent) row.parent.end = Math.max(row.parent.end, row.end);
    }
    this.refold();
  }

  add(kind, fields) {
    const row = Object.assign(new Row(), fields);
    row.kind = kind;
    row.index = this.rows.length;
    row.end = row.index + 1;
    this.rows.push(row);
    return row;
  }

  /** Add a node's row. As in the terminal, a shared node counts once unless it is a leaf. */
  addNode(node, fields, mayCount) {
    const row = this.add("node", fields);
    row.node = node;
    const isLeaf = !node.premises.length && node.kind !== "elided";
    row.counts = mayCount && (isLeaf || !this.#counted.has(node));
    if (row.counts) this.size += 1;
    if (row.counts && !isLeaf) this.#counted.add(node);
    return row;
  }

  /** Add the proofs of some premises under a row. A proof may be too deep for recursion. */
  addProofs(top, premises, mayCount = top.counts) {
    const todo = premises.map((id) => ({ node: nodes[id], parent: top })).reverse();
    while (todo.length) {
      const { node, parent } = todo.pop();
      const fields = { parent, depth: parent.depth + 1, loop: parent.loop };
      const row = this.addNode(node, fields, parent === top ? mayCount : parent.counts);
      for (const premise of this.open(row).toReversed()) todo.push({ node: premise, parent: row });
    }
  }

  /** Return the nodes to list under a row. Where the path is cut off, that is where it goes on. */
  open(row) {
    const { node } = row;
    if (!node.premises.length && !node.gap) return [];
    row.isCopy = this.#opened.has(node);
    if (row.isCopy) return [];
    this.#opened.add(node);
    row.isOpen = this.name === "tree" && (node.id < FIRST_OPEN || Boolean(node.gap));
    if (!node.gap) return node.premises.map((id) => nodes[id]);
    const { after, length } = node.gap;
    const fields = { node, parent: row, depth: row.depth + 1, loop: row.loop };
    if (length) this.add("note", { ...fields, text: cutOffSteps(length) });
    return [after];
  }

  addTree(root, text, mayCount) {
    const row = this.addNode(root, { text }, mayCount);
    this.addProofs(row, this.open(row).map((node) => node.id));
    row.isOpen = true;
  }

  /** Let the next step open to the whole of its proof, whatever it shares with earlier ones. */
  startStep() {
    if (this.rows.length < MOST_REPEATED) this.#opened.clear();
  }

  /** Work out which rows are shown, after folds have changed. */
  refold() {
    this.shown = [];
    this.folded = this.size;
    for (let index = 0; index < this.rows.length; ) {
      const row = this.rows[index];
      this.shown.push(row);
      if (row.counts) this.folded -= 1;
      index = row.isOpen ? index + 1 : row.end;
    }
  }

  /** Return the row that has a node's premises, or else one that is about it. */
  rowOf(node) {
    const own = this.rows.filter((row) => row.node === node);
    return own.find((row) => (row.kind === "node" || row.kind === "line") && !row.isCopy) ?? own[0];
  }
}

const cutOffSteps = (count) => `⋮ ${counted(count, "more step")}, not on this page`;
const byMark = (a, b) => a.mark.localeCompare(b.mark, "en", { numeric: true });
const captionOf = (root) => (roots.length > 1 ? data.roots[root.id] : "");

function addFiniteProofs(view) {
  for (const [root, { mark }] of [...finiteProofs].sort(([, a], [, b]) => byMark(a, b))) {
    view.addTree(root, `the finite proof of ${mark}`, false);
  }
}

function addTrees(view) {
  for (const root of roots) view.addTree(root, captionOf(root), true);
  addFiniteProofs(view);
}

function addLassos(view) {
  for (const root of roots) {
    const lasso = data.lassos[root.id];
    if (!lasso) {
      view.addTree(root, captionOf(root), true);
      continue;
    }
    const [stem, lap, bud] = lasso;
    const loop = {};
    if (captionOf(root)) view.add("heading", { node: root, text: captionOf(root) });
    addStretch(view, "Stem", stem, null);
    addStretch(view, "Loop", lap, loop);
    const { node } = view.addNode(nodes[bud], { isStep: true, loop }, true);
    loop.tail = view.add("back", { node, text: node.annotation, loop });
  }
  addFiniteProofs(view);
}

/** Add a stem or a loop. A negative number among its steps counts those that are cut off. */
function addStretch(view, name, steps, loop) {
  if (!steps.length) return;
  const count = (some) => some.reduce((sum, id) => sum + (id < 0 ? -id : 1), 0);
  let node = nodes[steps[0]];
  view.add("heading", { node, text: `${name}, ${counted(count(steps), "step")}` });
  let parent = null;
  steps.forEach((id, at) => {
    if (at === steps.length - AT_EACH_END) parent = null;
    if (at === AT_EACH_END && steps.length > 3 * AT_EACH_END) {
      const text = `⋮ ${counted(count(steps.slice(AT_EACH_END, -AT_EACH_END)), "more step")}`;
      parent = view.add("middle", { node, text, loop });
    }
    if (id < 0) {
      view.add("note", { node, text: cutOffSteps(-id), parent, loop });
      return;
    }
    node = nodes[id];
    const row = view.addNode(node, { isStep: true, isOpen: true, parent, loop }, true);
    if (loop) loop.head ??= row;
    view.startStep();
    view.addProofs(row, node.premises.slice(0, -1));
  });
}

function addRuns(view) {
  for (const run of data.steps) {
    view.add("heading", { text: run.title });
    const loop = {};
    for (const line of run.lines) {
      const kind = { gap: "note", back: "back" }[line.kind] ?? "line";
      const row = view.add(kind, { line, node: nodes[line.proof], loop: line.arrow ? loop : null });
      if (kind !== "line") row.text = line.note;
      if (line.arrow === "head" || line.arrow === "tail") loop[line.arrow] = row;
      Object.assign(line, { run, row });
      view.startStep();
      if (line.isStep) view.addProofs(row, [line.proof], !run.isRerun);
    }
  }
  if (data.omission) view.add("heading", { text: data.omission });
}

const ROW_ADDERS = { steps: addRuns, tree: addTrees, lasso: addLassos };
const viewNames = ["tree"];
if (data.steps.length) viewNames.unshift("steps");
if (data.lassos.some(Boolean)) viewNames.push("lasso");

const views = {};
const viewNamed = (name) => (views[name] ??= new View(name, ROW_ADDERS[name]));

/** Return a row's passage in parts. Each has its `look`, and a `text` or else a `label`. */
function partsOf(row) {
  let parts = [{ look: "remark", text: row.text }];
  if (row.kind === "node") parts = partsOfNode(row);
  if (row.kind === "line") parts = partsOfLine(row.line);
  return parts.filter((part) => part.label || part.text);
}

function partsOfNode({ node, text, isCopy, isStep }) {
  const parts = [
    { look: "link", text: node.mark && `${node.mark} ` },
    { look: "rule", text: node.rule && `(${node.rule}) ` },
    { label: node.label },
  ];
  const add = (look, words) => parts.push({ look, text: words && `  ${words}` });
  if (node.kind !== "bud") {
    add("link remark", node.annotation);
  } else if (!isStep) { // the bud of a lasso has its annotation on the next row
    // Where the bud leads is a part of its own, which never gives way.
    const [where] = node.annotation.split(",", 1);
    add("link", where);
    parts.push({ look: "link remark", text: node.annotation.slice(where.length) });
  }
  if (node.kind === "stuck") add("bad", "✗ stuck here");
  if (node.kind === "elided" || node.kind === "open") add("note", "⋯");
  add("note remark", text);
  if (isCopy) add("note remark", "(proved elsewhere)");
  return parts;
}

function partsOfLine(line) {
  const look = { stuck: "bad", instance: "link remark" }[line.kind] ?? "note remark";
  return [
    { look: "rule", text: line.rule ? `${line.sign} (${line.rule}) ` : " " },
    { label: line.label },
    { look, text: line.note && `  ${line.note}` },
  ];
}

const textOfPart = (part) => part.text ?? textOf(part.label);
const textOfRow = (row) => partsOf(row).map(textOfPart).join("");
