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
 * @typedef {TokenArcs | TokenLimit | QueueArc} Test
 * @typedef {TokenArcs | QueueArc} Effect
 *
 * @typedef {object} Binding
 * @property {string} name
 * @property {number} transition
 * @property {number} choice The same for bindings that differ only in `out` values.
 * @property {number} priority
 * @property {Test[]} tests
 * @property {Effect[]} effects
 * @property {number[]} events
 * @property {boolean} waits For a guard or a timer.
 * @property {number[]} preempters Bindings that, when enabled, time out first.
 *
 * @typedef {object} DeclaredPlace
 * @property {string} name
 * @property {number} first Its first flat place.
 * @property {string[]} colours Empty for a plain place.
 * @property {number} queue Or -1.
 *
 * @typedef {object} Trace
 * @property {string} name Of its check.
 * @property {number[]} steps
 * @property {number} repeatFrom Where the steps that can repeat for ever begin, or -1.
 * @property {boolean} whole
 * @property {boolean} controller It is in the controller's graph.
 * @property {boolean} failed
 *
 * @typedef {object} Net
 * @property {boolean} ordered The schedule.
 * @property {DeclaredPlace[]} places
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
 * @param {Net} net
 * @param {Binding} binding
 * @param {Marking} marking
 */
function isEnabled(net, binding, marking) {
  return binding.tests.every((test) => {
    switch (test.kind) {
      case "tokens":
        return test.arcs.every(([place, weight]) => marking.tokens[place] >= BigInt(weight));
      case "limit":
        return tokensIn(marking, test.first, test.count) <= BigInt(test.most);
      case "order":
        return findWord(net, test, marking) >= 0;
    }
    throw unknownKind(test);
  });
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
    return !winner.waits && !winner.events.length && winner.priority > loser.priority;
  }
  const first =
    winner.priority === loser.priority
      ? net.ordered && winner.choice < loser.choice
      : winner.priority > loser.priority;
  return first && !winner.waits && winner.events.every((event) => loser.events.includes(event));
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
    if (!binding.waits && !rivals.has(binding.events.join())) {
      rivals.set(binding.events.join(), binding);
    }
    const late = binding.preempters.some((rival) => isEnabled(net, net.bindings[rival], marking));
    return !losesTurn && !(controller && late);
  });
}

/**
 * @param {Net} net
 * @param {number} index Of an enabled binding.
 * @param {Marking} marking
 * @returns {Marking}
 */
function successor(net, index, marking) {
  const tokens = marking.tokens.slice();
  const queues = marking.queues.slice();
  for (const effect of net.bindings[index].effects) {
    if (effect.kind === "tokens") {
      effect.arcs.forEach(([place, weight]) => (tokens[place] += BigInt(weight)));
    } else if (effect.kind === "order") {
      const start = findWord(net, effect, marking);
      const rest = queues[effect.queue].filter((_, i) => i < start || i >= start + effect.take);
      queues[effect.queue] = [...rest, ...effect.put];
    } else {
      throw unknownKind(effect);
    }
  }
  return { tokens, queues };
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
  return net.places.flatMap((place) => termsOf(place, marking)).join(" + ") || "0";
}
