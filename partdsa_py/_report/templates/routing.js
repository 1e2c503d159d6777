"use strict";
// Placing one patient, as predict_group does. A column holds text, or null if it is missing.
// A computed value is a number, with NaN for missing and 0 or 1 for false or true.

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i;
const UNSEEN = -1;

const OPERATIONS = {
  "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b,
  "==": (a, b) => a === b, "!=": (a, b) => a !== b,
  "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b,
  and: (a, b) => a && b, or: (a, b) => a || b, not: (a) => !a,
  negative: (a) => -a, power: Math.pow, minimum: Math.min, maximum: Math.max,
  log: Math.log, log2: Math.log2, log10: Math.log10, log1p: Math.log1p, exp: Math.exp,
  sqrt: Math.sqrt, abs: Math.abs, floor: Math.floor, ceil: Math.ceil, round,
};

// As in R: to the nearer of the two decimals as they are stored, and on a tie to the even one.
function round(value, digits) {
  const scale = Number(`1e${digits}`), below = Math.floor(value * scale);
  const down = below / scale, up = Math.ceil(value * scale) / scale;
  return value - down < up - value || (value - down === up - value && below % 2 === 0) ? down : up;
}

function isMissing(value) {
  return value === null || Number.isNaN(value);
}

// What a level stands for, so that 1, "1.0" and "True" are equal.
function meaning(value) {
  const text = String(value).trim();
  const truth = ["false", "true"].indexOf(text.toLowerCase());
  return NUMBER.test(text) ? Number(text) : truth >= 0 ? truth : text;
}

function codeOf(value, levels) {
  if (isMissing(value)) return NaN;
  if (levels.includes(String(value))) return levels.indexOf(String(value));
  const alike = levels.filter((level) => meaning(level) === meaning(value));
  return alike.length === 1 ? levels.indexOf(alike[0]) : UNSEEN;
}

function asNumber(value) {
  return isMissing(value) ? NaN : Number(meaning(value));
}

function follow([operation, ...operands], columns) {
  if (operation === "column") return columns.get(operands[0]);
  if (operation === "number" || operation === "text") return operands[0];
  if (operation === "missing") return NaN;
  if (operation === "isna") return Number(isMissing(follow(operands[0], columns)));
  if (operation === "where") {
    const truth = asNumber(follow(operands[0], columns));
    return isMissing(truth) ? NaN : follow(operands[truth ? 1 : 2], columns);
  }
  if (operation === "in") {
    const code = codeOf(follow(operands[0], columns), operands[1]);
    return isMissing(code) ? NaN : Number(code !== UNSEEN);
  }
  const numbers = operands.map((operand) => asNumber(follow(operand, columns)));
  if (operation === "and" && numbers.includes(0)) return 0;
  if (operation === "or" && numbers.includes(1)) return 1;
  if (operation === "fmin" || operation === "fmax") {
    const present = numbers.filter((number) => !isMissing(number));
    return present.length ? Math[operation.slice(1)](...present) : NaN;
  }
  return numbers.some(isMissing) ? NaN : Number(OPERATIONS[operation](...numbers));
}

function codedValue(variable, columns) {
  const value = follow(variable.recipe, columns);
  return variable.levels ? codeOf(value, variable.levels) : asNumber(value);
}

function admits(condition, value) {
  if (isMissing(value)) return condition.missing;
  if (condition.codes) return condition.codes.includes(value);
  return Number(condition.low) < value && value <= Number(condition.high);
}

// The group's number, from 1. `values` maps a variable's position to its coded value.
function groupOf(groups, values) {
  const holds = (box) => box.every((condition) => admits(condition, values.get(condition.variable)));
  return 1 + groups.findIndex((group) => group.boxes.some(holds));
}

// A point score places a patient by the total of its card's items instead.
function earns({ condition }, values) {
  return admits(condition, values.get(condition.variable));
}

function totalOf(items, values) {
  return items.reduce((total, item) => total + (earns(item, values) ? item.points : 0), 0);
}

function groupByPoints(items, thresholds, values) {
  const total = totalOf(items, values);
  return 1 + thresholds.filter((least) => least <= total).length;
}
