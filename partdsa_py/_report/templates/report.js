// The page's two controls: the number of groups, and the form for one patient.

const byId = (id) => document.getElementById(id);
const model = JSON.parse(byId("model").textContent);
const fields = model.fields.map((field, i) => ({ ...field, control: byId("form").elements["field-" + i] }));
const ANOTHER_VALUE = "\0";
let isAsked = false, sizeOfCurve = null;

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
  return byId("answer").appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

// List what stands in the way of an answer, and mark the fields at fault.
function problemsWith(columns, values) {
  const problems = [];
  for (const { column, title, levels, control } of fields) {
    const text = columns.get(column);
    const isWrong = !levels && !control.parentElement.hidden && text !== null && typeof meaning(text) !== "number";
    control.setAttribute("aria-invalid", isWrong);
    if (isWrong) problems.push(`Enter ${title} as a number, such as 12 or 3.5, or leave it empty.`);
  }
  const asked = fields.filter(({ control }) => !control.parentElement.hidden);
  if (asked.length && asked.every(({ column }) => columns.get(column) === null)) {
    return ["Enter the patient's values to see their group."];
  }
  for (const [position, value] of values) {
    if (Math.abs(value) === Infinity) problems.push(`${model.variables[position].name} is infinite for these values.`);
  }
  return problems;
}

// Say how a number differs from those of the study, if it does.
function surpriseAt({ name, range, values, isWhole, seen }, value) {
  const stated = `${name} is ${Number(value.toPrecision(12))}`;
  if (range && (value < range[0] || value > range[1])) return `${stated}, outside the study's range (${seen}).`;
  if (values.length && !values.includes(value)) return `${stated}, but in the study it was always ${seen}.`;
  return isWhole && !Number.isInteger(value) ? `${stated}, but in the study it was always a whole number.` : null;
}

function cautionsAbout(values) {
  const missing = [], unknown = [], cautions = [];
  for (const [position, value] of values) {
    const { name, levels, hasMissing } = model.variables[position];
    if (isMissing(value) && hasMissing) missing.push(name);
    else if (isMissing(value)) unknown.push(name + " missing");
    else if (levels && value === UNSEEN) unknown.push("this value of " + name);
    const surprise = levels || isMissing(value) ? null : surpriseAt(model.variables[position], value);
    if (surprise) cautions.push(`${surprise} Check the value and its unit: the group may not apply.`);
  }
  if (missing.length) cautions.push(`Taken as missing: ${missing.join(", ")}.`);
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
  const { variables, groups, items, thresholds, hasCautions } = model.sizes[size];
  const columns = new Map(fields.map((field) => [field.column, read(field)]));
  const values = new Map(variables.map((position) => [position, codedValue(model.variables[position], columns)]));
  const problems = problemsWith(columns, values);
  const number = problems.length ? 0 : items ? groupByPoints(items, thresholds, values) : groupOf(groups, values);
  isAsked = true;
  byId("patient").classList.remove("unanswered");
  byId("answer").replaceChildren();
  byId("answer").dataset.group = number || "";
  byId("curve").hidden = !number;
  if (number) {
    const { name, colour } = groups[number - 1];
    say("h3", name).style.borderColor = colour;
  }
  for (const text of number ? cautionsAbout(values) : problems) say("p", text, "caution");
  if (number) {
    showReasons(groups[number - 1], items, values);
    if (hasCautions) say("p", "The cautions at the top of this page apply to these estimates too.", "caution");
    showOutlook(groups[number - 1]);
    showCurve(size, number);
  }
}

function showReasons({ rule }, items, values) {
  if (!items?.length) return say("p", rule, "rule");
  for (const item of items) {
    const holds = earns(item, values);
    say("p", holds ? `☑ ${item.text}: +${item.points}` : `☐ ${item.text}`, holds ? "item" : "item unmet");
  }
  say("p", `Total: ${totalOf(items, values)} (this group: ${rule})`, "total");
}

function showOutlook({ headline, outlooks }) {
  for (const [title, times, shares] of outlooks) {
    say("p", `${title}, with 95% CI`, "total");
    times.forEach((time, i) => {
      say("p", `At ${time}: ${shares[i]?.join(" ") ?? "the group was not followed so long"}`, "item outlook");
    });
  }
  say("p", headline, "note");
}

function showCurve(size, number) {
  if (size !== sizeOfCurve) {
    byId("curve").replaceChildren(document.querySelector(`[data-size="${size}"] .outcome > :first-child`).cloneNode(true));
    sizeOfCurve = size;
  }
  for (const part of byId("curve").querySelectorAll("[data-group]")) {
    part.classList.toggle("faint", Number(part.dataset.group) !== number);
  }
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
