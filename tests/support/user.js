// What a reader does with the report, and what they see.

const shown = (selector) => [...document.querySelectorAll(selector)].filter((part) => part.checkVisibility());
const texts = (selector) => shown(selector).map((part) => part.textContent.trim());
const press = (name) => document.querySelector(`button[aria-label="${name}"]`).click();

// Fill in the visible fields, press the button, and read the group's number (null if there is none).
function enter(patient) {
  for (const label of document.querySelectorAll("form label:not([hidden])")) {
    const control = label.querySelector("input, select");
    const value = patient[label.querySelector("span").textContent];
    if (value === null || control.tagName === "INPUT") {
      control.value = value ?? "";
    } else {
      const options = [...control.options].slice(1);
      const isSame = ({ textContent }) => textContent === value || textContent + ".0" === value;
      control.value = (options.find(isSame) ?? options.at(-1)).value;
    }
  }
  document.querySelector("form button").click();
  const heading = document.querySelector("#answer h3")?.textContent;
  return heading ? Number(heading.split(" ")[1]) : null;
}
