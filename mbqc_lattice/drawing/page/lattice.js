// Draws one layer of the lattice, with pan, zoom and a tooltip.

const INK = "#1a1a1a";
const LABELS = { PLUS: "+", ZERO: "0", MX: "X", MY: "Y", MZ: "Z", MXY: "θ", MYZ: "φ", ROT_X: "Rx", ROT_Z: "Rz" };
const MEANINGS = {
  PLUS: "prepared in |+>", ZERO: "reset to |0>", MX: "measured in X", MY: "measured in Y", MZ: "measured in Z",
  MXY: "measured in the XY plane", MYZ: "measured in the YZ plane", ROT_X: "rotated about X", ROT_Z: "rotated about Z",
};
const READABLE_SCALE = 12;
const MOST_DOTS = 40000;
const MOST_CAUSES_LISTED = 14;

function labelOf(action) {
  return LABELS[action] ?? action.replace("SQRT_", "√").replace("_DAG", "†").replace("_", "");
}

class LatticeView {
  constructor(data, canvas, tooltip) {
    Object.assign(this, { data, canvas, tooltip, scale: 1, left: 0, top: 0, pointer: null, sweep: null });
    this.dead = new Set(data.dead);
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      this.pointer = [event.offsetX, event.offsetY];
      if (event.buttons) this.pan(event.movementX, event.movementY);
      else this.draw();
    });
    canvas.addEventListener("pointerleave", () => {
      this.pointer = null;
      this.draw();
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, [event.offsetX, event.offsetY]);
    }, { passive: false });
    new ResizeObserver(() => this.draw()).observe(canvas);
    this.fit(data.focus);
    if (!data.focus.length && this.scale < READABLE_SCALE) {
      // Too large to read whole, so start at the top left.
      this.fit([[0, 0, ...[canvas.clientWidth, canvas.clientHeight].map((pixels) => pixels / READABLE_SCALE - 2)]]);
    }
  }

  fit(boxes = []) {
    const side = (index, pick, whole) => (boxes.length ? pick(...boxes.map((box) => box[index])) : whole);
    const [x0, y0] = [side(0, Math.min, 0), side(1, Math.min, 0)];
    const [x1, y1] = [side(2, Math.max, this.data.width - 1), side(3, Math.max, this.data.height - 1)];
    const { clientWidth, clientHeight } = this.canvas;
    this.scale = Math.min(64, clientWidth / (x1 - x0 + 2), clientHeight / (y1 - y0 + 2));
    this.left = (clientWidth - this.scale * (x0 + x1)) / 2;
    this.top = (clientHeight - this.scale * (y0 + y1)) / 2;
    this.draw();
  }

  pan(dx, dy) {
    this.left += dx;
    this.top += dy;
    this.draw();
  }

  zoom(factor, [x, y] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2]) {
    const change = Math.min(160, Math.max(0.05, this.scale * factor)) / this.scale;
    this.scale *= change;
    this.pan((x - this.left) * (1 - change), (y - this.top) * (1 - change));
  }

  // Replays the sweep up to this layer, to find the role of every site that is not in |0>.
  show(sweep, position) {
    const roles = new Map(sweep.stored.map((site) => [site, "data"]));
    sweep.layers.slice(0, position + 1).forEach((layer, index) => {
      const spent = layer.kind === "measure" && index < position;
      layer.sites.forEach((site, entry) => roles.set(site, spent ? "measured" : this.data.roles[layer.roles[entry]]));
    });
    for (const site of this.dead) roles.set(site, "dead");
    Object.assign(this, { sweep, position, roles, layer: sweep.layers[position] });
    this.draw();
  }

  place(site) {
    return [site % this.data.width, Math.floor(site / this.data.width)];
  }

  draw() {
    const { canvas, scale, layer } = this;
    if (!layer) return;
    const ratio = window.devicePixelRatio;
    canvas.width = canvas.clientWidth * ratio;
    canvas.height = canvas.clientHeight * ratio;
    Object.assign(canvas.dataset, { scale, left: this.left, top: this.top });
    const pen = canvas.getContext("2d");
    pen.setTransform(ratio * scale, 0, 0, ratio * scale, ratio * this.left, ratio * this.top);
    const span = (origin, pixels, sites) =>
      [Math.max(0, Math.floor(-origin / scale) - 1), Math.min(sites - 1, Math.ceil((pixels - origin) / scale))];
    const [x0, x1] = span(this.left, canvas.clientWidth, this.data.width);
    const [y0, y1] = span(this.top, canvas.clientHeight, this.data.height);
    const visible = ([x, y]) => x >= x0 && x <= x1 && y >= y0 && y <= y1;

    pen.fillStyle = "#f2f2f2";
    pen.fillRect(-0.6, -0.6, this.data.width + 0.2, this.data.height + 0.2);
    if (this.sweep.plan) this.drawPlan(pen, this.sweep.plan);
    const labelled = new Set(scale >= 16 ? layer.sites : []);
    if (scale >= 6 && (x1 - x0) * (y1 - y0) <= MOST_DOTS) {
      pen.fillStyle = "#8c8c8c";
      for (let y = y0; y <= y1; y++) {
        for (let x = x0; x <= x1; x++) {
          if (!labelled.has(y * this.data.width + x)) pen.fillRect(x - 0.05, y - 0.05, 0.1, 0.1);
        }
      }
    }
    const [dx, dy] = layer.kind === "horizontal-pulse" ? [1, 0] : [0, 1];
    const thickness = Math.max(0.2, 1 / scale);
    pen.fillStyle = INK;
    for (const [x, y] of layer.bonds.map((site) => this.place(site)).filter(visible)) {
      pen.fillRect(x - thickness / 2, y - thickness / 2, dx + thickness, dy + thickness);
    }
    for (const [site, role] of this.roles) {
      if (role !== "insulator" && visible(this.place(site))) this.drawSite(pen, this.place(site), role);
    }
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.font = "16px system-ui, sans-serif";
    layer.sites.forEach((site, entry) => {
      if (!labelled.size || !visible(this.place(site))) return;
      pen.save();
      pen.translate(...this.place(site));
      pen.scale(0.028, 0.028);
      pen.fillStyle = this.roles.get(site) === "data" ? "white" : INK;
      pen.fillText(labelOf(this.data.actions[layer.actions[entry]]), 0, 1, 20);
      pen.restore();
    });
    this.explain(pen);
  }

  // Surface-code patches and their buses, as tints under the sites.
  drawPlan(pen, { buses, patches }) {
    const fill = ([x0, y0, x1, y1]) => pen.fillRect(x0 - 0.5, y0 - 0.5, x1 - x0 + 1, y1 - y0 + 1);
    pen.fillStyle = "#f6d58c";
    buses.forEach(fill);
    for (const [row, box, caption] of patches) {
      pen.fillStyle = row < this.data.rowNames.length ? "#b5d6ea" : "white";
      fill(box);
      pen.save();
      pen.translate(box[0] - 0.5, box[1] - 0.6);
      pen.scale(1 / this.scale, 1 / this.scale);
      pen.font = "12px system-ui, sans-serif";
      pen.fillStyle = INK;
      const text = [this.data.rowNames[row] ?? "helper", caption].filter(Boolean).join(", ");
      pen.fillText(text, 0, 0, this.scale * (box[2] - box[0] + 2));
      pen.restore();
    }
  }

  drawSite(pen, [x, y], role) {
    pen.lineWidth = role === "dead" ? 0.18 : 0.05;
    pen.strokeStyle = role === "measured" ? "#8c8c8c" : INK;
    pen.fillStyle = { data: "#0072b2", hub: "#e69f00" }[role] ?? "white";
    if (role === "bridge" && this.scale < 6) {
      // An outline would hide the bonds at this size.
      pen.fillStyle = "#8c8c8c";
      if (!this.layer.bonds.length) pen.fillRect(x - 0.3, y - 0.3, 0.6, 0.6);
      return;
    }
    pen.beginPath();
    if (role === "data") pen.arc(x, y, 0.38, 0, 2 * Math.PI);
    else if (role === "bridge") pen.rect(x - 0.28, y - 0.28, 0.56, 0.56);
    else if (role === "hub") [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 0]].forEach(([a, b]) => pen.lineTo(x + 0.45 * a, y + 0.45 * b));
    else {
      const size = role === "dead" ? 0.35 : 0.15;
      for (const side of [-size, size]) {
        pen.moveTo(x - size, y - side);
        pen.lineTo(x + size, y + side);
      }
    }
    pen.fill();
    pen.stroke();
  }

  // What the site under the pointer is, and what happens to its qubit from this layer on.
  explain(pen) {
    const { pointer, tooltip, data } = this;
    const [x, y] = pointer ? [pointer[0] - this.left, pointer[1] - this.top].map((offset) => Math.round(offset / this.scale)) : [-1, -1];
    tooltip.hidden = x < 0 || y < 0 || x >= data.width || y >= data.height;
    if (tooltip.hidden) return;
    const site = y * data.width + x;
    const role = this.roles.get(site) ?? "insulator";
    const block = role === "data" && this.sweep.blocks.find(([, sites]) => sites.includes(site));
    const lines = [`site (${x}, ${y}): ${role}${block ? ` of row ${block[0]}, ${data.rowNames[block[0]] ?? "a helper"}` : ""}`];
    for (const layer of this.sweep.layers.slice(this.position)) {
      const entry = layer.sites.indexOf(site);
      if (entry < 0) continue;
      if (layer !== this.layer && layer.kind === "prepare") break;
      const action = data.actions[layer.actions[entry]];
      const turn = layer.angles[site];
      lines.push(`layer ${layer.index}: ${MEANINGS[action] ?? `gate ${action}`}${turn ? ` at ${turn.angle}` : ""}`);
      if (turn) lines.push(this.causes(pen, turn.sign));
      else if (layer.kind === "measure") lines.push("The basis depends on no outcome.");
    }
    tooltip.textContent = lines.join("\n");
    const fit = (at, size, room) => Math.max(0, at + 16 + size > room ? at - 16 - size : at + 16);
    tooltip.style.left = "0";
    tooltip.style.left = `${fit(pointer[0], tooltip.offsetWidth, this.canvas.clientWidth)}px`;
    tooltip.style.top = `${fit(pointer[1], tooltip.offsetHeight, this.canvas.clientHeight)}px`;
  }

  causes(pen, terms) {
    const outcomes = terms.filter((term) => term[0] === "outcome");
    pen.strokeStyle = "#d55e00";
    pen.lineWidth = Math.max(0.09, 1 / this.scale);
    for (const [, , x, y] of outcomes) {
      pen.beginPath();
      pen.arc(x, y, 0.5, 0, 2 * Math.PI);
      pen.stroke();
    }
    const listed = outcomes.slice(0, MOST_CAUSES_LISTED).map(([, layer, x, y]) => `(${x},\u00a0${y}) in layer\u00a0${layer}`);
    if (outcomes.length > listed.length) listed.push(`${outcomes.length - listed.length} more`);
    const parts = listed.length ? [`the outcomes at ${listed.join(", ")}`] : [];
    if (terms.some((term) => /^(frame|logical)/.test(term[0]))) parts.push("the frame");
    if (terms.some((term) => term[0] === "decoded")) parts.push("the decoder");
    if (terms.includes("one")) parts.push("a fixed minus");
    return parts.length ? `Its sign depends on ${parts.join("; ")}.` : "Its sign depends on no outcome.";
  }
}
