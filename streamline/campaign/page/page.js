// Shows the chosen cell. Whatever came from the user's table is set as text, and never as markup.
"use strict";

const SHOWN_CHARACTERS = 20000; // of a certificate; the link gives all of it
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function withText(tag, text) {
  const element = document.createElement(tag);
  element.textContent = text;
  return element;
}

function show(cell) {
  const facts = [
    ["Ours", cell.ours ?? "none"],
    ["The table's", cell.best ?? "none"],
    ["Comparison", cell.comparison],
    ["Group", cell.group],
    ["Search time", cell.time],
    ["Remark", cell.remark],
    ...data.headings.map((heading, place) => [heading, cell.texts[place]]),
  ].filter(([, text]) => text);
  byId("name").textContent = cell.name;
  byId("facts").replaceChildren(...facts.flatMap(([term, text]) => [withText("dt", term), withText("dd", text)]));
  showCertificate(cell);
  byId("details").hidden = false;
}

function showCertificate({ file, certificate = "" }) {
  const link = byId("file");
  URL.revokeObjectURL(link.href);
  link.hidden = !file;
  link.textContent = link.download = file ?? "";
  link.href = certificate
    ? URL.createObjectURL(new Blob([certificate], { type: "application/json" }))
    : encodeURIComponent(file ?? "");
  const isCut = certificate.length > SHOWN_CHARACTERS;
  byId("certificate").textContent = certificate.slice(0, SHOWN_CHARACTERS) + (isCut ? " …" : "");
}

function choose(button) {
  document.querySelector(".chosen")?.classList.remove("chosen");
  button?.classList.add("chosen");
  if (button) show(data.cells[button.dataset.cell]);
  else byId("details").hidden = true;
}

document.querySelector("main").addEventListener("click", (event) => {
  const button = event.target.closest("[data-cell]");
  if (button) choose(button);
});
byId("close").addEventListener("click", () => choose(null));
document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
