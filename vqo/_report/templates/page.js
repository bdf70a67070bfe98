"use strict";
const details = JSON.parse(document.getElementById("details").textContent);
const dialog = document.querySelector("dialog");

function element(tag, text) {
  const node = document.createElement(tag);
  node.textContent = text;
  return node;
}

function showEvidence(numbers) {
  const parts = numbers.flatMap((number) => {
    const { id, command, fields } = details[number];
    const list = element("dl", "");
    for (const [name, value] of fields) list.append(element("dt", name), element("dd", value));
    return [element("h3", id), list, element("pre", command)];
  });
  dialog.querySelector("div").replaceChildren(...parts);
  dialog.showModal();
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const order = (first, second) => {
    const [a, b] = [first, second].map((line) => line.cells[heading.cellIndex]);
    const [hasA, hasB] = [a, b].map((cell) => "value" in cell.dataset);
    if (hasA !== hasB) return hasB - hasA; // absent numbers go last in both directions
    if (hasA) return direction * (a.dataset.value - b.dataset.value);
    return direction * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  };
  body.append(...[...body.rows].sort(order));
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.rows) showEvidence(target.dataset.rows.split(" "));
  else if (target.matches("th button")) sortBy(target.parentNode);
  else if (target === dialog) dialog.close();
});

document.addEventListener("input", ({ target }) => {
  const words = target.value.toLowerCase().split(/\s+/);
  for (const line of target.closest("figure").querySelectorAll("tbody tr")) {
    const text = [...line.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
    line.hidden = !words.every((word) => text.includes(word));
  }
});
