"use strict";

// A cell sorts by its data-key, or else by its text. Unknown values come last either way.
function sortBy(heading) {
  const table = heading.closest("table");
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  const compare = (...rows) => {
    const [a, b] = rows.map((row) => row.cells[heading.cellIndex]);
    const [x, y] = [a.dataset.key, b.dataset.key];
    if (x === "" || y === "") return (x === "") - (y === "");
    const order = x === undefined ? a.textContent.localeCompare(b.textContent) : x - y;
    return ascending ? order : -order;
  };
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  table.tBodies[0].append(...[...table.tBodies[0].rows].sort(compare));
}

for (const heading of document.querySelectorAll(".sortable thead th")) {
  heading.addEventListener("click", () => sortBy(heading));
}

// Without this script, the tables of all the periods are shown.
for (const group of document.querySelectorAll(".periods")) {
  const tabs = [...group.querySelectorAll(".tabs button")];
  const tables = group.querySelectorAll(".period");
  const show = (chosen) =>
    tabs.forEach((tab, place) => {
      tab.setAttribute("aria-pressed", tab === chosen);
      tables[place].classList.toggle("away", tab !== chosen);
    });
  tabs.forEach((tab) => tab.addEventListener("click", () => show(tab)));
  group.querySelector(".tabs").hidden = false;
  group.classList.add("tabbed");
  show(tabs[0]);
}

// Paper cannot be unfolded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((part) => (part.open = true));
});
addEventListener("afterprint", () => folded.forEach((part) => (part.open = false)));
