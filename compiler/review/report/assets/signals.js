// The inputs, variables and outputs of the token game, in the panel and in the picture.
"use strict";

/**
 * @param {HTMLElement} label Gets the control.
 * @param {Signal} input
 * @param {(number: number) => void} change
 * @returns {(number: bigint) => void} Shows a value.
 */
function addControl(label, input, change) {
  if (input.names.length && !input.isTruth) {
    const list = label.appendChild(document.createElement("select"));
    input.names.forEach((name) => list.add(new Option(name)));
    list.onchange = () => change(list.selectedIndex);
    return (number) => (list.selectedIndex = Number(number));
  }
  const field = label.appendChild(document.createElement("input"));
  if (input.isTruth) {
    field.type = "checkbox";
    field.onchange = () => change(Number(field.checked));
    return (number) => (field.checked = number > 0n);
  }
  const [low, highest] = [BigInt(input.low), BigInt(input.highest)];
  Object.assign(field, { type: "number", min: input.low, max: String(low + highest) });
  field.onchange = () => {
    const whole = field.value.match(/^-?\d+/)?.[0] ?? input.low;
    change(Number(clamp(BigInt(whole) - low, 0n, highest)));
  };
  return (number) => (field.value = valueText(input, number));
}

/**
 * Puts a value on the corner of a node.
 * @param {SVGGraphicsElement} node
 * @param {string} text
 */
function drawValue(node, text) {
  node.querySelector(".badge")?.remove();
  const box = node.getBBox();
  const width = 8 + 6.5 * text.length;
  const x = box.x + box.width - width / 2;
  const badge = addShape(node, "g", { class: "badge" });
  addShape(badge, "rect", { x: x - width / 2, y: box.y - 13, width, height: 15, rx: 7 });
  addShape(badge, "text", { x, y: box.y - 2 }).textContent = text;
}

class SignalPanel {
  /**
   * @param {Net} net
   * @param {Element[][]} nodes Of each place, variable and input.
   * @param {(step: number) => void} take Is called when the reader changes an input.
   */
  constructor(net, nodes, take) {
    this.net = net;
    this.nodes = nodes;
    this.controls = net.inputs.map((input, i) => {
      const label = element("input-controls").appendChild(document.createElement("label"));
      label.append(input.name);
      return addControl(label, input, (number) => take(inputStep(net, i, number)));
    });
    this.lamps = net.outputs.map(() =>
      element("output-lamps").appendChild(document.createElement("span")),
    );
    element("input-panel").hidden = !net.inputs.length;
    element("output-panel").hidden = !net.outputs.length;
  }

  /** @param {Marking} marking */
  draw(marking) {
    const { inputs, variables, outputs } = this.net;
    inputs.forEach((input, i) => this.controls[i](marking.tokens[input.place]));
    for (const signal of [...variables, ...inputs]) {
      const text = valueText(signal, marking.tokens[signal.place]);
      for (const node of this.nodes[signal.node]) {
        drawValue(/** @type {SVGGraphicsElement} */ (node), text);
      }
    }
    outputs.forEach((output, i) => {
      const on = holds(output.condition, marking);
      this.lamps[i].textContent = `${output.name} = ${on}`;
      this.lamps[i].classList.toggle("on", on);
      document.getElementById(`o${i}`)?.classList.toggle("on", on);
    });
  }
}
