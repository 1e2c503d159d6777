// The page's two controls: the number of groups, and the form for one patient.

const byId = (id) => document.getElementById(id);
const model = JSON.parse(byId("model").textContent);
const fields = model.fields.map((field, i) => ({ ...field, control: byId("form").elements["field-" + i] }));
const ANOTHER_VALUE = "\0";
let isAsked = false;

function showSize() {
  const menu = byId("size");
  for (const part of document.querySelectorAll("[data-size]")) part.hidden = part.dataset.size !== menu.value;
  byId("fewer").disabled = menu.selectedIndex === 0;
  byId("more").disabled = menu.selectedIndex === menu.length - 1;
  const needed = model.sizes[menu.value].variables.flatMap((position) => model.variables[position].columns);
  for (const field of fields) field.control.parentElement.hidden = !needed.includes(field.column);
  if (isAsked) showPatient();
}

function step(by) {
  byId("size").selectedIndex += by;
  showSize();
}

function read({ control, levels }) {
  const text = control.value.trim();
  if (text === "") return null;
  return levels ? levels[text] ?? ANOTHER_VALUE : text;
}

function say(tag, text, className = "") {
  byId("answer").append(Object.assign(document.createElement(tag), { textContent: text, className }));
}

// List what stands in the way of an answer, and mark the fields at fault.
function problemsWith(columns, values) {
  const problems = [];
  for (const { column, levels, control } of fields) {
    const text = columns.get(column);
    const isWrong = !levels && !control.parentElement.hidden && text !== null && typeof meaning(text) !== "number";
    control.setAttribute("aria-invalid", isWrong);
    if (isWrong) problems.push(`Enter ${column} as a number, such as 12 or 3.5, or leave it empty.`);
  }
  for (const [position, value] of values) {
    if (Math.abs(value) === Infinity) problems.push(`${model.variables[position].name} is infinite for these values.`);
  }
  return problems;
}

function cautionsAbout(values) {
  const missing = [], unknown = [];
  for (const [position, value] of values) {
    const { name, levels, hasMissing } = model.variables[position];
    if (isMissing(value) && hasMissing) missing.push(name);
    else if (isMissing(value)) unknown.push(name + " missing");
    else if (levels && value === UNSEEN) unknown.push("this value of " + name);
  }
  const cautions = missing.length ? [`Taken as missing: ${missing.join(", ")}.`] : [];
  if (unknown.length) {
    cautions.push(
      `No patient in the study had ${unknown.join(" or ")}. ` +
      "Where a rule asks, this patient is placed by default, so the group may not apply."
    );
  }
  return cautions;
}

function showPatient() {
  const size = byId("size").value;
  const { variables, groups } = model.sizes[size];
  const columns = new Map(fields.map((field) => [field.column, read(field)]));
  const values = new Map(variables.map((position) => [position, codedValue(model.variables[position], columns)]));
  const problems = problemsWith(columns, values);
  const number = problems.length ? 0 : groupOf(groups, values);
  isAsked = true;
  byId("patient").classList.remove("unanswered");
  byId("answer").replaceChildren();
  byId("answer").dataset.group = number || "";
  byId("curve").replaceChildren();
  if (number) {
    const { name, headline, rule } = groups[number - 1];
    say("h3", name);
    say("p", headline);
    say("p", rule, "note");
    showCurve(size, number);
  }
  for (const text of number ? cautionsAbout(values) : problems) say("p", text, "caution");
}

function showCurve(size, number) {
  const figure = document.querySelector(`[data-size="${size}"] .outcome svg`).cloneNode(true);
  for (const part of figure.querySelectorAll("[data-group]")) {
    part.classList.toggle("faint", Number(part.dataset.group) !== number);
  }
  byId("curve").append(figure);
}

byId("size").addEventListener("change", showSize);
byId("fewer").addEventListener("click", () => step(-1));
byId("more").addEventListener("click", () => step(1));
byId("form").addEventListener("input", showPatient);
byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  showPatient();
});
showSize();
