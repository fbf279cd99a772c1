// Copying a selection. It gives the text as the terminal prints it, with what `…` hides.

const MOST_LEVELS = 40; // of indentation

/** Return the part of a passage that is in a range. */
function selectedIn(holder, range) {
  let start = Infinity;
  let end = 0;
  for (const leaf of holder.querySelectorAll("span")) {
    const place = places.get(leaf);
    const text = leaf.firstChild;
    if (!place || !text || !range.intersectsNode(text)) continue;
    const from = range.startContainer === text ? range.startOffset : 0;
    const to = range.endContainer === text ? range.endOffset : text.length;
    if (from === to) continue;
    const isVerbatim = text.length === place.end - place.start;
    start = Math.min(start, isVerbatim ? place.start + from : place.start);
    end = Math.max(end, isVerbatim ? place.start + to : place.end);
  }
  return passages.get(holder).slice(start, end);
}

/** Return the rows from one to another, a line each. Those between need not be drawn. */
function selectedRows(first, last, range) {
  const rows = view.shown.slice(positionOf(first), positionOf(last) + 1);
  const shallowest = rows.reduce((least, row) => Math.min(least, row.depth), Infinity);
  const lines = rows.map((row) => {
    const text = row === first || row === last ? selectedIn(drawn.get(row), range) : textOfRow(row);
    return text && "  ".repeat(Math.min(row.depth - shallowest, MOST_LEVELS)) + text;
  });
  return lines.filter(Boolean).join("\n");
}

/** Return the selected text, or null if the browser's own copy of it will do. */
function selectedText() {
  const selection = getSelection();
  if (selection.isCollapsed) return null;
  const range = selection.getRangeAt(0);
  const touched = [...drawn.keys()]
    .filter((row) => range.intersectsNode(drawn.get(row)))
    .sort((a, b) => a.index - b.index);
  if (touched.length && byId("proof").contains(range.commonAncestorContainer)) {
    return selectedRows(touched[0], touched.at(-1), range);
  }
  const formulas = [...byId("details").querySelectorAll("div.math")];
  const around = formulas.find((formula) => formula.contains(range.commonAncestorContainer));
  return around ? selectedIn(around, range) : null;
}

document.addEventListener("copy", (event) => {
  const text = selectedText();
  if (!text) return;
  event.clipboardData.setData("text/plain", text);
  event.preventDefault();
});
