// The data reaches the document only as text nodes, and as the picture that the server has escaped.
"use strict";

const language = navigator.language.split("-")[0];
const FIRST_QUERY = "SELECT ?thing ?class WHERE {\n  ?thing a ?class .\n}\nLIMIT 50";
const MOST_PREFIXES_IN_BOX = 8;
const DEEPEST_INDENT = 24;

const part = (selector) => document.querySelector(selector);
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function showMessage(selector, text) {
  part(selector).hidden = !text;
  part(selector).textContent = text ?? "";
}

async function ask(path, body, signal) {
  const options = body && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ ...body, language }),
    signal,
  };
  const response = await fetch(`page/${path}`, options);
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}

// A term, by its label if it has one. In a table its name stands beside that.
function termOf(cell, withName) {
  const shown = element("span", "");
  if (!cell) return shown;
  shown.title = cell.term;
  if ("value" in cell) {
    shown.append(element("span", "value", withName ? cell.value : `“${cell.value}”`));
    if (cell.kind) shown.append(element("span", "kind", cell.kind));
    return shown;
  }
  if (cell.label) shown.append(element("span", "label", cell.label));
  if (!cell.label || withName) shown.append(element("span", "name", cell.name));
  return shown;
}

function tripleOf(cells) {
  const terms = cells.flatMap((cell) => [termOf(cell, false), " "]);
  return element("span", "triple", ...terms);
}

function proofOf({ lines, left_out, picture, is_partial }) {
  const items = lines.map((line) => {
    const what = line.text ? element("code", "", line.text) : tripleOf(line.triple);
    const item = element("li", line.is_derived ? "derived" : "", what, element("span", "reason", line.why));
    item.style.marginLeft = `${1.5 * Math.min(line.depth, DEEPEST_INDENT)}em`;
    return item;
  });
  const note = (text) => element("p", "faint", text);
  const shown = [element("h2", "", "Proof"), element("ul", "", ...items)];
  if (!lines.length && is_partial) {
    return [note("This answer comes from a subquery. Ask that by itself to see its proof.")];
  }
  if (!lines.length) shown.push(note("This answer rests on no triple."));
  if (left_out) shown.push(note(`${count(left_out, "more line")} of the proof are not shown.`));
  if (is_partial) shown.push(note("This is one match. The answer also rests on a group, a subquery or MINUS."));
  if (picture && lines.length) {
    const svg = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
    shown.push(element("div", "picture", svg));
  }
  return shown;
}

// A button that shows or hides a proof. `place` puts the proof's panel in the page.
function whyButton(question, place) {
  const button = element("button", "why", "why?");
  let placed = null;
  button.ariaExpanded = "false";
  button.addEventListener("click", async () => {
    button.ariaExpanded = String(!placed);
    if (placed) {
      placed.remove();
      placed = null;
      return;
    }
    const panel = element("div", "proof", "Looking for a proof…");
    placed = place(panel);
    try {
      panel.replaceChildren(...proofOf(await ask("why", question)));
    } catch (error) {
      panel.replaceChildren(element("div", "message", error.message));
    }
  });
  return button;
}

function rowOf(query, cells, shown) {
  const row = element("tr", "", ...shown.map((content) => element("td", "", content)));
  const question = { query, row: cells.map((cell) => cell?.term ?? null) };
  const button = whyButton(question, (panel) => {
    const wide = element("td", "explanation", panel);
    wide.colSpan = shown.length + 1;
    row.after(element("tr", "", wide));
    return row.nextSibling;
  });
  row.append(element("td", "ask", button));
  return row;
}

function tableOf(query, { is_boolean, columns, rows }) {
  if (is_boolean) {
    const row = rows.length ? rowOf(query, [], ["yes"]) : element("tr", "", element("td", "", "no"));
    return element("table", "", element("tbody", "", row));
  }
  const head = element("tr", "", ...[...columns, ""].map((name) => element("th", "", name)));
  const body = rows.map((cells) => rowOf(query, cells, cells.map((cell) => termOf(cell, true))));
  return element("table", "", element("thead", "", head), element("tbody", "", ...body));
}

function clashOf({ message, subject, triples }) {
  const item = element("li", "", subject ? `${message}: ${subject} ` : `${message} `);
  const question = { triples: triples.map((cells) => cells.map((cell) => cell.term)) };
  item.append(whyButton(question, (panel) => item.appendChild(panel)));
  item.append(...triples.map((cells) => element("div", "", tripleOf(cells))));
  return item;
}

// Shows what is loaded now, and returns the declarations of its prefixes.
async function showState() {
  const state = await ask("state");
  document.title = `rdfhom: ${state.name}`;
  part("#summary").textContent = `${state.name} · ${count(state.stated, "stated triple")} · ${state.regime}`;
  showMessage("#fault", state.fault && `${state.fault}\nThe last good state is served.`);

  const more = state.clash_count - state.clashes.length;
  const clashes = state.clash_count === 1 ? "1 clash" : `${state.clash_count} clashes`;
  part("#clashes").hidden = !state.clash_count;
  part("#clashes summary").textContent =
    `The data is inconsistent: ${clashes}${more ? `, of which ${more} are not shown` : ""}`;
  part("#clashes ol").replaceChildren(...state.clashes.map(clashOf));

  const declarations = state.prefixes.map(([name, iri]) => `PREFIX ${name}: <${iri}>\n`);
  part("#prefixes").hidden = !declarations.length;
  part("#prefixes summary").textContent = "The data's prefixes, which a query need not declare";
  part("#prefixes code").textContent = declarations.join("");
  return declarations;
}

let running = null;

async function run() {
  running?.abort();
  const own = (running = new AbortController());
  const query = part("#query").value;
  const start = performance.now();
  showMessage("#error", null);
  part("#answers").replaceChildren();
  part("#remarks").replaceChildren();
  part("#status").textContent = "Running…";
  part("#stop").hidden = false;
  try {
    const answers = await ask("answers", { query }, own.signal);
    const rows = `${answers.has_more ? "The first " : ""}${count(answers.rows.length, "answer")}`;
    const time = `${Math.round(performance.now() - start)} ms`;
    part("#status").textContent = answers.is_boolean ? time : `${rows}, ${time}`;
    part("#remarks").append(...answers.remarks.map((remark) => element("p", "", remark)));
    part("#answers").append(tableOf(query, answers));
    await showState();
  } catch (error) {
    if (running !== own) return;
    part("#status").textContent = own.signal.aborted ? "Stopped" : "";
    if (!own.signal.aborted) showMessage("#error", error.message);
  } finally {
    if (running === own) part("#stop").hidden = true;
  }
}

part("#run").addEventListener("click", run);
part("#stop").addEventListener("click", () => running?.abort());
part("#query").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
});

showState().then(
  (declarations) => {
    const box = part("#query");
    if (box.value) return;
    const prologue = declarations.length <= MOST_PREFIXES_IN_BOX ? declarations.join("") : "";
    box.value = prologue ? `${prologue}\n${FIRST_QUERY}` : FIRST_QUERY;
    box.rows = box.value.split("\n").length + 1;
  },
  (error) => showMessage("#error", error.message),
);
