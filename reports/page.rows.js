// Drawing the rows. Only those in sight are in the document, so the size of a proof hardly matters.

const INDENT = 16; // pixels for each level, where there is room
const LEAST_INDENT = 4;
const INDENTED_SHARE = 0.2; // of the width, at most
const tree = byId("tree");
const drawn = new Map(); // the element of each row that has one
const ruleWidth = data.steps
  .flatMap((run) => run.lines)
  .reduce((most, line) => Math.max(most, line.rule.length + "→ () ".length), 0);

const rowHeight = () => parseFloat(getComputedStyle(tree).getPropertyValue("--row"));

/** Return the row that a part of the document is in, if it is in one. */
function rowAround(target) {
  for (const [row, made] of drawn) {
    if (made.contains(target)) return row;
  }
  return null;
}

function partElement(part, setter) {
  if (part.label) return setter.judgement(part.label);
  return element("span", part.look, ...setter.leaves("", part.text));
}

function rowElement(row) {
  const made = element("div", `row ${row.kind}`);
  made.id = `row-${row.index}`;
  made.setAttribute("role", "treeitem");
  made.setAttribute("aria-level", row.depth + 1);
  made.style.setProperty("--rule-width", `${ruleWidth * 0.52}em`);
  made.classList.toggle("step", row.isStep);
  if (row.loop) {
    const edge = element("span", "edge");
    edge.title = "Go to the start of the loop";
    made.append(edge);
    made.classList.toggle("start", row === row.loop.head);
  }
  if (row.kind !== "heading") made.append(element("span", "toggle"));
  const setter = new Setter(search.hitsIn(wordsOf(row)));
  made.append(element("span", "passage", ...partsOf(row).map((part) => partElement(part, setter))));
  passages.set(made, textOfRow(row));
  return made;
}

/** Set all that can change while a row is drawn. Its text stays, and so does a selection in it. */
function update(made, row, indent) {
  const hasMargin = view.name !== "tree" && row.kind !== "heading";
  made.style.paddingLeft = `${(hasMargin ? 20 : 4) + indent}px`;
  made.setAttribute("aria-selected", row === chosen);
  made.classList.toggle("folded", unfoldsByClick(row));
  if (row.folds) made.setAttribute("aria-expanded", row.isOpen);
}

const unfoldsByClick = (row) => view.name !== "tree" && row.folds && !row.isOpen;

/** Return each row's indentation. It is relative, since a proof may be thousands of levels deep. */
function indentation(inSight) {
  const room = tree.clientWidth * INDENTED_SHARE;
  const depths = inSight.map((row) => row.depth);
  const deepest = Math.max(...depths);
  const shallowest = Math.max(Math.min(...depths), deepest - Math.floor(room / LEAST_INDENT));
  const level = Math.min(INDENT, room / Math.max(1, deepest - shallowest));
  return (row) => Math.round(Math.max(0, row.depth - shallowest) * level);
}

function draw() {
  const height = rowHeight();
  const container = byId("rows");
  container.style.height = `${view.shown.length * height}px`;
  const first = Math.floor(tree.scrollTop / height);
  const inSight = view.shown.slice(first, first + Math.ceil(tree.clientHeight / height) + 1);
  const { anchorNode, focusNode } = getSelection();
  const kept = new Set([...inSight, rowAround(anchorNode), rowAround(focusNode)]);
  for (const [row, made] of drawn) {
    if (kept.has(row) && positionOf(row) >= 0) continue;
    made.remove();
    drawn.delete(row);
  }
  for (const row of inSight) {
    if (!drawn.has(row)) drawn.set(row, rowElement(row));
  }
  const indentOf = indentation(inSight);
  let following = null; // the document has the rows in their order, which a selection follows
  for (const row of [...drawn.keys()].sort((a, b) => b.index - a.index)) {
    const made = drawn.get(row);
    if (!made.isConnected) container.insertBefore(made, following);
    made.style.top = `${positionOf(row) * height}px`;
    update(made, row, indentOf(row));
    following = made;
  }
  if (chosen) tree.setAttribute("aria-activedescendant", `row-${chosen.index}`);
}

/** Forget the elements, so that the next drawing makes them anew. */
function erase() {
  drawn.clear();
  byId("rows").replaceChildren();
}

/** Return a row's position among those that are shown, or -1 if a fold hides it. */
function positionOf(row) {
  let low = 0;
  let high = view.shown.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (view.shown[middle].index < row.index) low = middle + 1;
    else high = middle;
  }
  return view.shown[low] === row ? low : -1;
}

/** Scroll just enough to have a row in sight, and if there is room the next one too. */
function scrollToRow(row) {
  const height = rowHeight();
  byId("rows").style.height = `${view.shown.length * height}px`;
  const top = positionOf(row) * height;
  const least = top + 2 * height - tree.clientHeight;
  if (tree.clientHeight) tree.scrollTop = Math.min(Math.max(tree.scrollTop, least), top);
}
