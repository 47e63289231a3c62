// The token game on the page. Every action changes `history` and then redraws everything from it.
// Users' names reach the page only through textContent.
"use strict";

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const MOST_LISTED = 200;
const THE_END = "This is the end.";
const CUT_SHORT = "The rest is cut; pnc check --json has all.";
const REPEATING = "From here it repeats for ever.";
const ZOOM_STEP = 1.3;
// Pixels for each of Graphviz's points. A tall picture shrinks to fit the window, but not too far.
const LARGEST_FIT = 1.2;
const SMALLEST_FIT = 0.8;
const SHARE_OF_WINDOW = 0.75;

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} id
 * @param {boolean} enabled
 */
function enable(id, enabled) {
  element(id).toggleAttribute("disabled", !enabled);
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function addShape(parent, tag, attributes) {
  const shape = parent.appendChild(document.createElementNS(SVG_NAMESPACE, tag));
  for (const [name, value] of Object.entries(attributes)) {
    shape.setAttribute(name, String(value));
  }
  return shape;
}

/**
 * Puts a place's number of tokens on its shoulder.
 * @param {Element} node
 * @param {bigint} count
 */
function drawTokens(node, count) {
  node.querySelector(".badge")?.remove();
  node.classList.toggle("marked", count > 0n);
  const outline = node.querySelector("ellipse");
  if (outline && count > 0n) {
    const text = count < 1000n ? String(count) : "…";
    const x = outline.cx.baseVal.value + outline.rx.baseVal.value * 0.85;
    const y = outline.cy.baseVal.value - outline.ry.baseVal.value * 0.75;
    const badge = addShape(node, "g", { class: "badge" });
    addShape(badge, "circle", { cx: x, cy: y, r: 5 + 2.5 * text.length });
    addShape(badge, "text", { x, y: y + 4 }).textContent = text;
  }
}

/**
 * @param {StoryTour} tour
 * @param {(done: number) => void} seek Is called when a move is clicked.
 */
function listScenes(tour, seek) {
  const list = element("story-scenes");
  list.replaceChildren();
  let moves = 0;
  for (const scene of tour.story.scenes) {
    const row = list.appendChild(document.createElement("li"));
    row.className = scene.repeated ? `${scene.kind} repeated` : scene.kind;
    if (scene.kind !== "heading") {
      const time = row.appendChild(document.createElement("span"));
      time.className = "time";
      time.textContent = `${scene.ms} ms`;
      const done = ++moves;
      row.onclick = () => seek(done);
    }
    row.appendChild(document.createElement("span")).textContent = scene.text;
  }
}

/** @param {StoryTour} tour */
function drawStory(tour) {
  const { story, done, moves } = tour;
  const last = tour.last();
  const next = tour.next();
  const position = tour.isInLoop() ? REPEATING : `Move ${done} of ${moves.length}.`;
  const ending = story.whole ? THE_END : CUT_SHORT;
  const kind = story.failed ? "Counterexample" : "Worst case";
  element("tour").classList.toggle("failed", story.failed);
  element("tour-name").textContent = `${kind}: ${story.name}`;
  element("tour-status").textContent = `${position} ${next ? `Next: ${next.text}` : ending}`;
  element("story-clock").textContent = `${tour.clock()} ms`;
  element("story-posts").textContent = last?.posts || "none";
  const list = element("story-scenes");
  story.scenes.forEach((scene, i) => list.children[i].classList.toggle("current", scene === last));
  const current = /** @type {HTMLElement | null} */ (list.querySelector(".current span"));
  list.scrollTop = (current?.offsetTop ?? 0) - list.clientHeight / 2;
  enable("tour-back", done > 0);
  enable("tour-next", next !== undefined);
  enable("tour-end", done < moves.length);
}

class Game {
  /** @param {Net} net */
  constructor(net) {
    this.net = net;
    /** @type {number[]} The bindings that have fired, and the changes of inputs. */
    this.history = [];
    /** @type {Marking | null} Where they began, if a story has skipped some rounds. */
    this.origin = null;
    this.marking = initialMarking(net);
    /** @type {StoryTour | null} The story that is being stepped through. */
    this.story = null;
    /** @type {Trace | null} The trace that is being stepped through. */
    this.tour = null;
    this.schedule = /** @type {HTMLInputElement} */ (element("controller"));
    /** @type {Element[][]} A shared place may be drawn many times, as p3, p3_1 and so on. */
    this.placeNodes = [...net.places, ...net.variables, ...net.inputs].map(() => []);
    for (const node of document.querySelectorAll("#picture .node[id^=p]")) {
      this.placeNodes[parseInt(node.id.slice(1))].push(node);
    }
    this.signals = new SignalPanel(net, this.placeNodes, (step) => this.fire(step));
  }

  choices() {
    return fireable(this.net, this.schedule.checked, this.marking);
  }

  otherChoices() {
    return fireableWithOtherInputs(this.net, this.schedule.checked, this.marking, MOST_LISTED);
  }

  /**
   * The node of a binding's transition, or of the input that the step changes.
   * @param {number} step
   */
  nodeOf(step) {
    const binding = this.net.bindings[step];
    const id = binding ? `t${binding.transition}` : `p${inputChange(this.net, step).input.node}`;
    return document.getElementById(id);
  }

  /** @param {number} step */
  fire(step) {
    if (step !== this.upcoming()) {
      this.tour = this.story = null;
    } else if (this.story) {
      this.seek(this.story, this.story.done + 1);
      return;
    }
    this.history.push(step);
    this.marking = successor(this.net, step, this.marking);
    this.draw();
  }

  fireAtRandom() {
    const ways = [...this.choices().map((binding) => [binding]), ...this.otherChoices().offers];
    ways[Math.floor(Math.random() * ways.length)].forEach((step) => this.fire(step));
  }

  /** @param {number[]} history */
  goTo(history) {
    this.history = history;
    const initial = this.origin ?? initialMarking(this.net);
    this.marking = history.reduce((marking, step) => successor(this.net, step, marking), initial);
    this.draw();
  }

  /** @param {Trace | null} tour */
  restart(tour) {
    this.tour = tour;
    this.story = this.origin = null;
    this.schedule.checked = tour ? tour.controller : this.schedule.checked;
    this.goTo([]);
  }

  /**
   * Steps through the story or the trace of a check.
   * @param {string} check Its number.
   */
  open(check) {
    if (!this.net.stories[check]) {
      this.restart(this.net.traces[check]);
      return;
    }
    const story = new StoryTour(this.net.stories[check]);
    listScenes(story, (done) => this.seek(story, done));
    this.tour = null;
    this.schedule.checked = true;
    this.seek(story, 0);
  }

  /**
   * @param {StoryTour} story
   * @param {number} done
   */
  seek(story, done) {
    this.story = story;
    story.done = done;
    const { origin, history } = story.firings();
    this.origin = origin;
    this.goTo(history);
  }

  back() {
    if (this.story) {
      this.seek(this.story, this.story.done - 1);
    } else {
      this.goTo(this.history.slice(0, -1));
    }
  }

  forward() {
    if (this.story) {
      this.seek(this.story, this.story.done + 1);
    } else {
      this.fire(/** @type {number} */ (this.upcoming()));
    }
  }

  finish() {
    if (this.story) {
      this.seek(this.story, this.story.moves.length);
    } else {
      this.goTo(this.tour?.steps.slice() ?? []);
    }
  }

  /**
   * The tour's next step. One that pumps tokens goes round for ever.
   * @returns {number | undefined}
   */
  upcoming() {
    if (!this.tour) {
      return this.story?.next()?.step;
    }
    const { steps, repeatFrom, whole } = this.tour;
    const done = this.history.length;
    if (done < steps.length || repeatFrom < 0 || !whole) {
      return steps[done];
    }
    return steps[repeatFrom + ((done - repeatFrom) % (steps.length - repeatFrom))];
  }

  /**
   * @param {HTMLElement} box
   * @param {number[]} bindings
   */
  offer(box, bindings) {
    box.replaceChildren();
    for (const binding of bindings.slice(0, MOST_LISTED)) {
      const button = box.appendChild(document.createElement("button"));
      button.textContent = this.net.bindings[binding].name;
      button.onclick = () => this.fire(binding);
    }
    box.append(bindings.length > MOST_LISTED ? `and ${bindings.length - MOST_LISTED} more` : "");
  }

  /** @param {{offers: number[][], whole: boolean}} others */
  offerOthers({ offers, whole }) {
    const box = element("other-choices");
    box.replaceChildren();
    for (const steps of offers) {
      const names = steps.map((step) => stepText(this.net, step));
      const button = box.appendChild(document.createElement("button"));
      button.textContent = `${names.pop()} [${names.join(", ")}]`;
      button.onclick = () => steps.forEach((step) => this.fire(step));
    }
    box.append(whole ? "" : "There may be more.");
    element("other-panel").hidden = whole && !offers.length;
  }

  /**
   * Fires a clicked transition, or asks which of its bindings.
   * @param {Element} node
   */
  choose(node) {
    const bindings = this.choices().filter((binding) => this.nodeOf(binding) === node);
    if (bindings.length === 1) {
      this.fire(bindings[0]);
      return;
    }
    const menu = element("menu");
    const frame = /** @type {HTMLElement} */ (menu.parentElement).getBoundingClientRect();
    const box = node.getBoundingClientRect();
    this.offer(menu, bindings);
    menu.style.left = `${box.left - frame.left}px`;
    menu.style.top = `${box.bottom - frame.top}px`;
    menu.hidden = false;
  }

  /** @param {number[]} choices */
  drawPicture(choices) {
    for (const node of document.querySelectorAll("#picture .node")) {
      node.classList.remove("ready", "upcoming");
    }
    choices.forEach((binding) => this.nodeOf(binding)?.classList.add("ready"));
    const upcoming = this.upcoming();
    if (upcoming !== undefined) {
      this.nodeOf(upcoming)?.classList.add("upcoming");
    }
    this.net.places.forEach((place, i) => {
      for (const node of this.placeNodes[i]) {
        drawTokens(node, tokensIn(this.marking, place.first, place.colours.length || 1));
        node.querySelector("title")?.replaceChildren(termsOf(place, this.marking).join(" + "));
      }
    });
  }

  /** @param {Trace} tour */
  drawTour(tour) {
    const done = this.history.length;
    const upcoming = this.upcoming();
    const repeating = tour.repeatFrom >= 0 && done >= tour.repeatFrom;
    const position = repeating
      ? REPEATING
      : `Step ${done} of ${tour.steps.length}.`;
    const ending = tour.whole ? THE_END : CUT_SHORT;
    const next = upcoming === undefined ? ending : `Next: ${stepText(this.net, upcoming)}`;
    const kind = tour.failed ? "Counterexample" : "Witness";
    element("tour").classList.toggle("failed", tour.failed);
    element("tour-name").textContent = `${kind}: ${tour.name}`;
    element("tour-status").textContent = `${position} ${next}`;
    enable("tour-back", done > 0);
    enable("tour-next", upcoming !== undefined);
    enable("tour-end", done < tour.steps.length);
  }

  draw() {
    const choices = this.choices();
    const others = this.otherChoices();
    const recent = this.history.slice(-MOST_LISTED).map((step) => stepText(this.net, step));
    const elided = this.origin || this.history.length > MOST_LISTED ? ["…"] : [];
    this.drawPicture(choices);
    this.offer(element("choices"), choices);
    if (!choices.length) {
      const isDead = others.whole && !others.offers.length;
      element("choices").append(isDead ? "Nothing: this is a deadlock." : "Nothing with these inputs.");
    }
    this.offerOthers(others);
    this.signals.draw(this.marking);
    element("marking").textContent = markingText(this.net, this.marking);
    element("history").textContent = [...elided, ...recent].join(", ") || "Nothing yet.";
    element("menu").hidden = true;
    element("tour").hidden = !this.tour && !this.story;
    element("story").hidden = !this.story;
    if (this.tour) {
      this.drawTour(this.tour);
    } else if (this.story) {
      drawStory(this.story);
    }
    enable("undo", (this.story?.done ?? this.history.length) > 0);
    enable("random", choices.length + others.offers.length > 0);
  }
}

/** @param {Game} game */
function connectButtons(game) {
  element("undo").onclick = element("tour-back").onclick = () => game.back();
  element("reset").onclick = () => game.restart(null);
  element("tour-next").onclick = () => game.forward();
  element("tour-end").onclick = () => game.finish();
  element("random").onclick = () => game.fireAtRandom();
  game.schedule.onchange = () => {
    game.tour = game.story = null;
    game.draw();
  };
  element("picture").onclick = (event) => {
    const node = /** @type {Element} */ (event.target).closest(".ready");
    element("menu").hidden = true;
    if (node) {
      game.choose(node);
    }
  };
  for (const button of document.querySelectorAll("button[data-check]")) {
    button.addEventListener("click", () => {
      game.open(button.getAttribute("data-check") ?? "");
      element("tour").scrollIntoView({ block: "nearest" });
    });
  }
}

/** @param {SVGSVGElement} svg */
function connectZoom(svg) {
  /** @param {number} factor 0 fits the picture to the page. */
  const zoom = (factor) => {
    const natural = svg.viewBox.baseVal;
    const tallest = (SHARE_OF_WINDOW * window.innerHeight) / natural.height;
    const fitted = natural.width * Math.min(LARGEST_FIT, Math.max(SMALLEST_FIT, tallest));
    const width = factor ? svg.getBoundingClientRect().width * factor : fitted;
    element("picture").classList.toggle("zoomed", factor > 0);
    svg.style.width = `${width}px`;
  };
  element("zoom-in").onclick = () => zoom(ZOOM_STEP);
  element("zoom-out").onclick = () => zoom(1 / ZOOM_STEP);
  element("zoom-fit").onclick = () => zoom(0);
  zoom(0);
}

/**
 * Pointing at a node fades all arcs but its own. Graphviz titles an arc "p1->t2".
 * @param {SVGSVGElement} svg
 */
function connectPointer(svg) {
  const arcs = [...svg.querySelectorAll(".edge")].map((edge) => {
    return { edge, ends: edge.querySelector("title")?.textContent?.split("->") ?? [] };
  });
  svg.querySelectorAll("title").forEach((title) => title.replaceChildren());
  svg.onmouseover = svg.onmouseleave = (event) => {
    const node = /** @type {Element} */ (event.target).closest(".node");
    element("picture").classList.toggle("pointing", node !== null);
    arcs.forEach(({ edge, ends }) => edge.classList.toggle("near", ends.includes(node?.id ?? "")));
  };
}

function start() {
  const svg = element("picture").querySelector("svg");
  if (svg) {
    connectZoom(svg);
    connectPointer(svg);
  }
  /** @type {Net | null} */
  const net = JSON.parse(element("net").textContent ?? "null");
  if (net) {
    const game = new Game(net);
    element("no-game").hidden = true;
    element("panel").hidden = false;
    connectButtons(game);
    const failure = Object.entries({ ...net.traces, ...net.stories }).find(([, run]) => run.failed);
    if (failure && element("verdict").className === "fail") {
      game.open(failure[0]);
    } else {
      game.restart(null);
    }
  }
}

start();
