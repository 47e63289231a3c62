// The firing rule of analysis/net/firing.c, over the flat net that report_game.c writes. It knows
// nothing of the page. Counts are decimal strings in the net, and BigInts in a marking.
"use strict";

/**
 * @typedef {object} QueueArc What a binding does to the order in one queue.
 * @property {"order"} kind
 * @property {number} queue
 * @property {number[]} match Colours that must be there, in the order they are taken.
 * @property {number} take How many of those are removed.
 * @property {number[]} put
 *
 * @typedef {{kind: "tokens", arcs: [number, string][]}} TokenArcs Each is a place and a weight.
 * @typedef {{kind: "limit", first: number, count: number, most: string}} TokenLimit
 * @typedef {{kind: "alternatives", arcs: [number, string][]}} Alternatives A weight is what the
 *   place must hold to have a token to spare.
 * @typedef {{kind: "atMost", terms: [number, string][], constant: string}} Comparison
 * @typedef {Comparison | {kind: "not" | "all" | "any", parts: Predicate[]}} Predicate
 * @typedef {{kind: "condition", condition: Predicate}} Condition
 * @typedef {{kind: "clear", first: number, count: number, queue: number}} Clearing
 * @typedef {{condition: Predicate, terms: [number, string][], constant: string}} ValuePiece
 * @typedef {{kind: "set", place: number, highest: string, pieces: ValuePiece[]}} Assignment
 * @typedef {TokenArcs | TokenLimit | QueueArc | Alternatives | Condition} Test
 * @typedef {TokenArcs | QueueArc | Alternatives | Clearing | Assignment} Effect
 *
 * @typedef {object} Binding
 * @property {string} name
 * @property {number} transition
 * @property {number} choice The same for bindings that differ only in `out` values.
 * @property {number} priority
 * @property {Test[]} tests
 * @property {Effect[]} effects
 * @property {number[][]} needs A post of one of the events in each list.
 * @property {boolean} waits For a guard or a timer.
 * @property {number[]} preempters Bindings that, when enabled, time out first.
 *
 * @typedef {object} DeclaredPlace
 * @property {string} name
 * @property {number} first Its first flat place.
 * @property {string[]} colours Empty for a plain place.
 * @property {number} queue Or -1.
 *
 * @typedef {object} Signal A variable or an input. Its place holds the number of its value.
 * @property {string} name
 * @property {number} node Its number in the picture.
 * @property {number} place
 * @property {string} low The integer that number 0 stands for.
 * @property {string} highest The last number.
 * @property {string[]} names Of its values. Empty for a range.
 * @property {boolean} isTruth
 *
 * @typedef {object} Trace
 * @property {string} name Of its check.
 * @property {number[]} steps Each is a binding or, past those, the change of an input.
 * @property {number} repeatFrom Where the steps that can repeat for ever begin, or -1.
 * @property {boolean} whole
 * @property {boolean} controller It is in the controller's graph.
 * @property {boolean} failed
 *
 * @typedef {object} Net
 * @property {boolean} ordered The schedule.
 * @property {DeclaredPlace[]} places
 * @property {Signal[]} variables
 * @property {Signal[]} inputs
 * @property {{name: string, condition: Predicate}[]} outputs
 * @property {string[]} initial
 * @property {{kind: "fifo" | "stack" | "stream", initial: number[]}[]} queues
 * @property {Binding[]} bindings
 * @property {number[]} turns
 * @property {Record<string, Trace>} traces By the number of the check.
 * @property {Record<string, Story>} stories Likewise. A check has one or the other.
 *
 * @typedef {{tokens: bigint[], queues: number[][]}} Marking Queues are oldest first.
 */

/**
 * @param {Net} net
 * @returns {Marking}
 */
function initialMarking(net) {
  return { tokens: net.initial.map(BigInt), queues: net.queues.map((queue) => queue.initial) };
}

/**
 * Where the tokens to take start, or -1 if the word is not there.
 * @param {Net} net
 * @param {QueueArc} word
 * @param {Marking} marking
 */
function findWord(net, word, marking) {
  const kind = net.queues[word.queue].kind;
  const content = marking.queues[word.queue];
  if (kind === "stack") {
    const onTop = word.match.every((colour, i) => content[content.length - 1 - i] === colour);
    return onTop ? content.length - word.take : -1;
  }
  for (let start = 0; start <= (kind === "stream" ? content.length : 0); start++) {
    if (word.match.every((colour, i) => content[start + i] === colour)) {
      return start;
    }
  }
  return -1;
}

/**
 * @param {Marking} marking
 * @param {number} first
 * @param {number} count
 */
function tokensIn(marking, first, count) {
  return marking.tokens.slice(first, first + count).reduce((sum, tokens) => sum + tokens, 0n);
}

/**
 * To skip a test or an effect would be to play another net than the one that was checked.
 * @param {never} unknown
 */
function unknownKind(unknown) {
  return new Error(`the token game has no rule for ${JSON.stringify(unknown)}`);
}

/**
 * @param {[number, string][]} terms
 * @param {Marking} marking
 */
function weightedSum(terms, marking) {
  return terms.reduce((sum, [place, weight]) => sum + BigInt(weight) * marking.tokens[place], 0n);
}

/**
 * @param {Predicate} predicate
 * @param {Marking} marking
 * @returns {boolean}
 */
function holds(predicate, marking) {
  switch (predicate.kind) {
    case "atMost":
      return weightedSum(predicate.terms, marking) <= BigInt(predicate.constant);
    case "not":
      return !holds(predicate.parts[0], marking);
    case "all":
      return predicate.parts.every((part) => holds(part, marking));
    case "any":
      return predicate.parts.some((part) => holds(part, marking));
  }
  throw unknownKind(predicate);
}

/**
 * The first place that has a token to spare, or -1.
 * @param {Alternatives} alternatives
 * @param {Marking} marking
 */
function firstSpare({ arcs }, marking) {
  return arcs.find(([place, weight]) => marking.tokens[place] >= BigInt(weight))?.[0] ?? -1;
}

/**
 * @param {Net} net
 * @param {Test} test
 * @param {Marking} marking
 */
function passes(net, test, marking) {
  switch (test.kind) {
    case "tokens":
      return test.arcs.every(([place, weight]) => marking.tokens[place] >= BigInt(weight));
    case "limit":
      return tokensIn(marking, test.first, test.count) <= BigInt(test.most);
    case "order":
      return findWord(net, test, marking) >= 0;
    case "alternatives":
      return firstSpare(test, marking) >= 0;
    case "condition":
      return holds(test.condition, marking);
  }
  throw unknownKind(test);
}

/**
 * @param {Net} net
 * @param {Binding} binding
 * @param {Marking} marking
 */
function isEnabled(net, binding, marking) {
  return binding.tests.every((test) => passes(net, test, marking));
}

/**
 * Whether `winner`, when enabled, keeps `loser` from firing.
 * @param {Net} net
 * @param {boolean} controller
 * @param {Binding} winner
 * @param {Binding} loser
 */
function preempts(net, controller, winner, loser) {
  if (!controller) {
    return !winner.waits && !winner.needs.length && winner.priority > loser.priority;
  }
  const first =
    winner.priority === loser.priority
      ? net.ordered && winner.choice < loser.choice
      : winner.priority > loser.priority;
  /** @param {number[]} wide */
  const isImplied = (wide) => loser.needs.some((need) => need.every((event) => wide.includes(event)));
  return first && !winner.waits && winner.needs.every(isImplied);
}

/**
 * The bindings that can fire, in order of turns. Of those that wait for the same events only the
 * first need be tried as a winner.
 * @param {Net} net
 * @param {boolean} controller Whether to follow the controller's graph, or the net's.
 * @param {Marking} marking
 */
function fireable(net, controller, marking) {
  /** @type {Map<string, Binding>} */
  const rivals = new Map();
  return net.turns.filter((index) => {
    const binding = net.bindings[index];
    if (!isEnabled(net, binding, marking)) {
      return false;
    }
    const losesTurn = [...rivals.values()].some((rival) => preempts(net, controller, rival, binding));
    if (!binding.waits && !rivals.has(binding.needs.join(" "))) {
      rivals.set(binding.needs.join(" "), binding);
    }
    const late = binding.preempters.some((rival) => isEnabled(net, net.bindings[rival], marking));
    return !losesTurn && !(controller && late);
  });
}

/**
 * @param {bigint} value
 * @param {bigint} least
 * @param {bigint} most
 */
function clamp(value, least, most) {
  return value < least ? least : value > most ? most : value;
}

/**
 * @param {Net} net
 * @param {Effect} effect
 * @param {Marking} old
 * @param {Marking} next Is changed.
 */
function applyEffect(net, effect, old, next) {
  const { tokens, queues } = next;
  switch (effect.kind) {
    case "tokens":
      effect.arcs.forEach(([place, weight]) => (tokens[place] += BigInt(weight)));
      return;
    case "order": {
      const start = findWord(net, effect, next);
      const rest = queues[effect.queue].filter((_, i) => i < start || i >= start + effect.take);
      queues[effect.queue] = [...rest, ...effect.put];
      return;
    }
    case "alternatives":
      tokens[firstSpare(effect, old)]--;
      return;
    case "clear":
      tokens.fill(0n, effect.first, effect.first + effect.count);
      if (effect.queue >= 0) {
        queues[effect.queue] = [];
      }
      return;
    case "set": {
      const piece = /** @type {ValuePiece} */ (effect.pieces.find((p) => holds(p.condition, old)));
      const value = weightedSum(piece.terms, old) + BigInt(piece.constant);
      tokens[effect.place] = clamp(value, 0n, BigInt(effect.highest));
      return;
    }
  }
  throw unknownKind(effect);
}

/**
 * The step of a trace that gives an input the value with this number.
 * @param {Net} net
 * @param {number} input
 * @param {number} number
 */
function inputStep(net, input, number) {
  return net.bindings.length + number * net.inputs.length + input;
}

/**
 * @param {Net} net
 * @param {number} step That changes an input.
 */
function inputChange(net, step) {
  const [position, count] = [step - net.bindings.length, net.inputs.length];
  return { input: net.inputs[position % count], number: BigInt(Math.floor(position / count)) };
}

/**
 * @param {Net} net
 * @param {number} step An enabled binding, or the change of an input.
 * @param {Marking} marking
 * @returns {Marking}
 */
function successor(net, step, marking) {
  const next = { tokens: marking.tokens.slice(), queues: marking.queues.slice() };
  if (step >= net.bindings.length) {
    const { input, number } = inputChange(net, step);
    next.tokens[input.place] = number;
    return next;
  }
  // Tokens arrive last, so that a place that is cleared keeps them.
  for (const plain of [false, true]) {
    for (const effect of net.bindings[step].effects) {
      if (plain === (effect.kind === "tokens" || effect.kind === "order")) {
        applyEffect(net, effect, marking, next);
      }
    }
  }
  return next;
}

/**
 * @param {Signal} signal
 * @param {bigint} number
 */
function valueText(signal, number) {
  return signal.names[Number(number)] ?? String(BigInt(signal.low) + number);
}

/**
 * @param {Net} net
 * @param {number} step
 */
function stepText(net, step) {
  if (step < net.bindings.length) {
    return net.bindings[step].name;
  }
  const { input, number } = inputChange(net, step);
  return `${input.name} = ${valueText(input, number)}`;
}

/**
 * The tokens of one place as pnc prints them, such as ["rx(fix)", "2*rx(noise)"].
 * @param {DeclaredPlace} place
 * @param {Marking} marking
 */
function termsOf(place, marking) {
  /** @type {[string, bigint][]} */
  let terms = [];
  const names = place.colours.length
    ? place.colours.map((colour) => `${place.name}(${colour})`)
    : [place.name];
  if (place.queue < 0) {
    terms = names.map((name, i) => [name, marking.tokens[place.first + i]]);
  } else {
    marking.queues[place.queue].forEach((colour, i, content) => {
      if (colour === content[i - 1]) {
        terms[terms.length - 1][1]++;
      } else {
        terms.push([names[colour], 1n]);
      }
    });
  }
  return terms.filter(([, n]) => n > 0n).map(([name, n]) => (n > 1n ? `${n}*${name}` : name));
}

/**
 * @param {Net} net
 * @param {Marking} marking
 */
function markingText(net, marking) {
  const tokens = net.places.flatMap((place) => termsOf(place, marking)).join(" + ") || "0";
  const values = net.variables.map((v) => `${v.name} = ${valueText(v, marking.tokens[v.place])}`);
  return [tokens, ...values].join(", ");
}
