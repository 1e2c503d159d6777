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

// Whether a reader sees all of a part without scrolling sideways: it is displayed, legible, and cut off by nothing.
function isInFullView(part) {
  const text = document.createRange();
  text.selectNodeContents(part);
  const { left, right, top, bottom } = text.getBoundingClientRect();
  if (!part.checkVisibility({ opacityProperty: true, visibilityProperty: true }) || right <= left) return false;
  for (let outer = part; outer !== document.body; outer = outer.parentElement) {
    const frame = outer.getBoundingClientRect();
    const sticksOut = right > frame.right + 1 || left < frame.left - 1 || top < frame.top - 1 || bottom > frame.bottom + 1;
    if (sticksOut && getComputedStyle(outer).overflow !== "visible") return false;
  }
  return left >= 0 && right <= document.documentElement.clientWidth && parseFloat(getComputedStyle(part).fontSize) >= 12;
}

const inFullView = (selector) => [...document.querySelectorAll(selector)].filter(isInFullView).map((part) => part.textContent);
const scrollsSideways = () => [document.documentElement, ...shown(".scroll")].some((part) => part.scrollWidth > part.clientWidth);
