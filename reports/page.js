// What the keys, the mouse and the buttons do. page.py joins the script from these files:
//
//   page.proof.js     reads the derivation
//   page.formulas.js  sets judgements as mathematics
//   page.views.js     lists the rows of the tree, the lasso and the steps
//   page.search.js    finds rows
//   page.rows.js      draws the rows in sight
//   page.copying.js   copies a selection
//   page.stepping.js  goes through a small-step run
//   page.details.js   tells of the chosen row
//   page.js           holds the state, and changes it

const LARGE_VIEW = 20_000; // rows, from which a search waits for a pause in the typing
const PAUSE = 200; // milliseconds

let view = viewNamed(data.view);
let chosen = null; // a row of the view
let search = new Search(view, "");
let waitingSearch = null; // its timer

const focusTree = () => tree.focus({ preventScroll: true });

function choose(row, { scrolls = true, byUser = true } = {}) {
  chosen = row;
  laps = 0;
  showStatus(); // first, since it may change the height of the tree
  if (scrolls) scrollToRow(row);
  draw();
  describe(row);
  tellParent(row, byUser);
}

function showStatus() {
  const counts = [counted(data.size, "node")];
  if (view.folded) counts.push(`${view.folded.toLocaleString("en")} folded`);
  if (data.cutOff) counts.push(`${data.cutOff.toLocaleString("en")} cut off`);
  byId("count").textContent = counts.join(", ");
  byId("found").textContent = search.status(chosen);
  byId("view").textContent = `Show the ${nextViewName()}`;
  showStepper();
}

function moveBy(distance) {
  const position = Math.max(0, Math.min(positionOf(chosen) + distance, view.shown.length - 1));
  choose(view.shown[position]);
}

/** Choose a row, and open the folds that hide it. */
function reveal(row, how) {
  if (positionOf(row) < 0) {
    for (let fold = row.parent; fold; fold = fold.parent) fold.isOpen = true;
    view.refold();
  }
  choose(row, how);
}

function setOpen(row, isOpen) {
  row.isOpen = isOpen;
  view.refold();
  choose(row);
}

/** Open or close every fold. The steps of a lasso stay open, since they are what it shows. */
function setAllOpen(isOpen) {
  for (const row of view.rows) row.isOpen = isOpen || row.isStep;
  view.refold();
  let row = chosen;
  while (positionOf(row) < 0) row = row.parent;
  choose(row);
}

function nextViewName() {
  return viewNames[(viewNames.indexOf(view.name) + 1) % viewNames.length];
}

function setView(wanted, row) {
  view = wanted;
  search = new Search(view, byId("search").value);
  erase();
  reveal(row);
}

/** Go to the next view, and there to the chosen node, or else to the nearest one below it. */
function switchView() {
  if (viewNames.length < 2) return;
  const wanted = viewNamed(nextViewName());
  const there = new Set(wanted.rows.map((row) => row.node));
  let near = chosen;
  while (near && !(near.node && there.has(near.node))) near = near.parent;
  setView(wanted, near ? wanted.rowOf(near.node) : firstRowOf(wanted));
}

const firstRowOf = ({ rows }) => rows.find((row) => row.kind !== "heading");

/** Choose a node, in another view if this one lacks it. */
function goTo(node) {
  const row = view.rowOf(node);
  if (row) {
    reveal(row);
    return;
  }
  const other = viewNames.map(viewNamed).find((one) => one.rowOf(node));
  if (other) setView(other, other.rowOf(node));
}

function leaveBud(bud) {
  bud.companion.bud = bud; // so that the way back leads to this one
  if (chosen.loop?.tail.node === bud) reveal(chosen.loop.head);
  else goTo(bud.companion);
}

/** Follow the row's link, or if it has none open or close it. */
function jump(row) {
  const node = row.kind === "node" ? row.node : null;
  if (row.kind === "back") reveal(row.loop.head);
  else if (node?.kind === "bud") leaveBud(node);
  else if (row.isCopy) goTo(node);
  else if (row.isStep && row === row.loop?.head) reveal(view.rows[row.loop.tail.index - 1]);
  else if (node?.bud) goTo(node.bud);
  else setOpen(row, !row.isOpen);
}

function startSearch() {
  clearTimeout(waitingSearch);
  waitingSearch = null;
  search = new Search(view, byId("search").value);
  erase();
  if (chosen) reveal(search.rows[0] ?? chosen);
}

function findBeside(direction) {
  if (waitingSearch) startSearch();
  else if (search.rows.length) reveal(search.beside(chosen, direction));
}

const screenful = () => Math.max(1, Math.floor(tree.clientHeight / rowHeight()) - 1);

const KEYS = {
  ArrowDown: () => moveBy(1),
  ArrowUp: () => moveBy(-1),
  PageDown: () => moveBy(screenful()),
  PageUp: () => moveBy(-screenful()),
  Home: () => moveBy(-Infinity),
  End: () => moveBy(Infinity),
  ArrowRight: (row) => (row.folds && !row.isOpen ? setOpen(row, true) : moveBy(1)),
  ArrowLeft: (row) => (row.folds && row.isOpen ? setOpen(row, false) : choose(row.parent ?? row)),
  Enter: jump,
  v: switchView,
  "/": () => byId("search").select(),
  n: () => findBeside(1),
  N: () => findBeside(-1),
  "]": () => takeStep(1),
  "[": () => takeStep(-1),
};

function onKey(event) {
  const isShortcut = (event.ctrlKey || event.metaKey || event.altKey)
    && !event.getModifierState("AltGraph");
  if (isEmbedded && isShortcut && event.key === "s") {
    event.preventDefault();
    parent.postMessage({ save: true }, "*"); // the keys of a frame do not reach the page around it
  }
  if (isShortcut || !chosen || !Object.hasOwn(KEYS, event.key)) return;
  if (event.target === byId("search") || byId("large").open) return;
  if (event.key === "Enter" && event.target.matches("button, summary")) return;
  event.preventDefault();
  KEYS[event.key](chosen);
  // Enter should now go on from the row, and not press a button that was last used.
  if (document.activeElement !== byId("search")) focusTree();
}

function onSearchKey(event) {
  if (event.key === "Enter") findBeside(event.shiftKey ? -1 : 1);
  if (event.key === "Escape" || event.key === "ArrowDown") {
    event.preventDefault();
    focusTree();
  }
}

function onSearchInput() {
  clearTimeout(waitingSearch);
  if (view.rows.length < LARGE_VIEW) startSearch();
  else waitingSearch = setTimeout(startSearch, PAUSE);
}

/** Choose the row under the mouse. Nothing moves yet, since this may start a selection. */
function onPress(event) {
  const row = rowAround(event.target);
  if (row) choose(row, { scrolls: false });
}

function onClick({ target }) {
  const row = rowAround(target);
  if (!row) return;
  if (target.matches(".edge")) reveal(row.loop.head);
  else if (target.matches(".toggle") && row.folds) setOpen(row, !row.isOpen);
  else if (!getSelection().isCollapsed) return;
  else if (unfoldsByClick(row)) setOpen(row, true);
  else if (row.kind === "back" || (hasLink(row) && target.closest(".link, .note"))) jump(row);
}

function hasLink({ kind, node, isCopy }) {
  return kind === "node" && (isCopy || node.kind === "bud" || Boolean(node.bud));
}

function onResize() {
  if (chosen) scrollToRow(chosen);
  draw();
  markSource();
}

/** Let the plot be enlarged, since the side panel is too narrow to read it in. */
function offerPlot() {
  const plot = document.querySelector("aside img");
  if (!plot) return;
  const large = byId("large");
  large.append(plot.cloneNode());
  byId("plot").hidden = false;
  byId("plot").onclick = plot.onclick = () => large.showModal();
  large.onclick = () => large.close();
  large.onclose = focusTree;
}

function listen() {
  document.onkeydown = onKey;
  tree.onmousedown = onPress;
  tree.onclick = onClick;
  tree.onscroll = draw;
  new ResizeObserver(onResize).observe(tree);
  byId("search").oninput = onSearchInput;
  byId("search").onkeydown = onSearchKey;
  byId("previous").onclick = () => takeStep(-1);
  byId("next").onclick = () => takeStep(1);
  const actions = {
    view: switchView,
    unfold: () => setAllOpen(true),
    fold: () => setAllOpen(false),
  };
  for (const [id, action] of Object.entries(actions)) {
    byId(id).onclick = () => {
      action();
      focusTree();
    };
  }
}

function start() {
  byId("view").hidden = byId("view-key").hidden = viewNames.length < 2;
  offerPlot();
  showLegend();
  if (!view.rows.length) {
    byId("proof").replaceChildren(element("p", "note", "There is no derivation to show."));
    markSource();
    return;
  }
  listen();
  const isStuck = (row) => (row.line ?? row.node)?.kind === "stuck";
  reveal(view.rows.findLast(isStuck) ?? firstRowOf(view), { byUser: false });
  if (!isEmbedded) focusTree(); // beside an embedded page, someone is typing
}

start();
