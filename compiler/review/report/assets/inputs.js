// Finds values of the inputs that let a binding fire, as analysis/net/inputs.c does. It knows
// nothing of the page.
"use strict";

const MOST_CUTS = 2000; // for one binding

/** @typedef {{least: bigint[], most: bigint[]}} Box A range for each place. */

/**
 * Its truth, if that is the same all over the box. Otherwise an input that it depends on.
 * @param {Predicate} predicate
 * @param {Box} box
 * @returns {boolean | number}
 */
function judge(predicate, box) {
  if (predicate.kind === "atMost") {
    /** @param {boolean} highest */
    const sum = (highest) =>
      predicate.terms.reduce((total, [place, text]) => {
        const weight = BigInt(text);
        return total + weight * (weight > 0n === highest ? box.most : box.least)[place];
      }, 0n);
    const open = predicate.terms.find(([place]) => box.least[place] < box.most[place]);
    const always = sum(true) <= BigInt(predicate.constant);
    return always || !open || sum(false) > BigInt(predicate.constant) ? always : open[0];
  }
  const parts = predicate.parts.map((part) => judge(part, box));
  const deciding = predicate.kind === "any";
  const found = parts.includes(deciding)
    ? deciding
    : (parts.find((part) => typeof part === "number") ?? !deciding);
  return predicate.kind === "not" && typeof found === "boolean" ? !found : found;
}

/**
 * Narrows the box to one all over which the predicate holds, near the marking's own values.
 * @param {Predicate} predicate
 * @param {Box} box
 * @param {Marking} marking
 * @param {{cuts: number}} left
 * @returns {boolean}
 */
function narrow(predicate, box, marking, left) {
  const place = judge(predicate, box);
  if (typeof place === "boolean" || --left.cuts < 0) {
    return place === true;
  }
  const whole = [box.least[place], box.most[place]];
  const middle = (whole[0] + whole[1]) / 2n;
  const halves = [
    [whole[0], middle],
    [middle + 1n, whole[1]],
  ];
  for (const half of marking.tokens[place] > middle ? halves.reverse() : halves) {
    [box.least[place], box.most[place]] = half;
    if (narrow(predicate, box, marking, left)) {
      return true;
    }
  }
  [box.least[place], box.most[place]] = whole;
  return false;
}

/**
 * What each binding needs of the inputs, for those that pass their other tests.
 * @param {Net} net
 * @param {Marking} marking
 * @returns {Map<number, Predicate>}
 */
function conditionsLeft(net, marking) {
  const conditions = new Map();
  for (const index of net.turns) {
    const tests = net.bindings[index].tests;
    if (tests.every((test) => test.kind === "condition" || passes(net, test, marking))) {
      const parts = tests.flatMap((test) => (test.kind === "condition" ? [test.condition] : []));
      conditions.set(index, { kind: "all", parts });
    }
  }
  return conditions;
}

/**
 * The bindings that cannot fire as the inputs are, but could with others. Each offer is the steps
 * that change the inputs, and then the binding.
 * @param {Net} net
 * @param {boolean} controller
 * @param {Marking} marking
 * @param {number} most
 * @returns {{offers: number[][], whole: boolean}}
 */
function fireableWithOtherInputs(net, controller, marking, most) {
  const result = { offers: /** @type {number[][]} */ ([]), whole: true };
  const conditions = net.inputs.length ? conditionsLeft(net, marking) : new Map();
  const already = new Set(conditions.size ? fireable(net, controller, marking) : []);
  for (const [index, own] of conditions) {
    if (already.has(index)) {
      continue;
    }
    if (result.offers.length === most) {
      return { ...result, whole: false };
    }
    const binding = net.bindings[index];
    const parts = [own];
    for (const [rival, condition] of conditions) {
      const isLate = controller && binding.preempters.includes(rival);
      if (isLate || preempts(net, controller, net.bindings[rival], binding)) {
        parts.push({ kind: "not", parts: [condition] });
      }
    }
    const box = { least: marking.tokens.slice(), most: marking.tokens.slice() };
    for (const input of net.inputs) {
      [box.least[input.place], box.most[input.place]] = [0n, BigInt(input.highest)];
    }
    const left = { cuts: MOST_CUTS };
    if (narrow({ kind: "all", parts }, box, marking, left)) {
      const changes = net.inputs.flatMap(({ place }, i) => {
        const value = clamp(marking.tokens[place], box.least[place], box.most[place]);
        return value === marking.tokens[place] ? [] : [inputStep(net, i, Number(value))];
      });
      result.offers.push([...changes, index]);
    } else {
      result.whole = result.whole && left.cuts >= 0;
    }
  }
  return result;
}
