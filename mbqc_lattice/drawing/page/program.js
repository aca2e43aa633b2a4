// The logical program around the current sweep, as rows against sweeps.

const ROW_HEIGHT = 66;
const BOX_WIDTH = 84;
const SWEEPS_BEFORE = 1;
const SWEEPS_SHOWN = 7;

class ProgramView {
  constructor(data, svg, onChoose) {
    Object.assign(this, { data, svg, onChoose, current: -1 });
  }

  add(parent, name, attributes, text) {
    const element = document.createElementNS(this.svg.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    if (text !== undefined) element.textContent = text;
    return parent.appendChild(element);
  }

  show(current) {
    if (current === this.current) return;
    this.current = current;
    const { data, svg } = this;
    svg.replaceChildren();
    const middle = (row) => 24 + ROW_HEIGHT * (Number(row) + 0.5);
    const height = middle(data.rowNames.length - 0.5);
    const names = data.rowNames.map((name, row) =>
      this.add(svg, "text", { x: 6, y: middle(row) + 4, class: "name" }, name.length > 24 ? `${name.slice(0, 23)}…` : name));
    let left = 14 + Math.max(...names.map((name) => name.getComputedTextLength()));
    let currentSpan;
    const first = Math.max(0, Math.min(current - SWEEPS_BEFORE, data.columns.length - SWEEPS_SHOWN));
    data.columns.slice(first, first + SWEEPS_SHOWN).forEach((column, offset) => {
      const index = first + offset;
      const group = this.add(svg, "g", { class: index === current ? "column current" : "column" });
      group.dataset.sweep = data.firstSweep + index;
      group.addEventListener("click", () => this.onChoose(index));
      const width = BOX_WIDTH + 20 + 10 * column.links.reduce((lanes, link) => Math.max(lanes, link[3] + 1), 0);
      this.add(group, "rect", { class: "band", x: left + 1, y: 1, width: width - 2, height: height - 2 });
      this.add(group, "text", { x: left + 8, y: 16 }, `sweep ${data.firstSweep + index}`);
      const wires = data.rowNames.map((_, row) => `M${left} ${middle(row)}h${width}`).join("");
      this.add(group, "path", { class: "wire", d: wires });
      for (const [row, [kind, labels]] of Object.entries(column.steps)) this.addStep(group, left + 8, middle(row), kind, labels);
      for (const [upper, lower, label, lane] of column.links) {
        const link = this.add(group, "g", { class: label ? "zz" : "cz" });
        const x = left + BOX_WIDTH + 18 + 10 * lane;
        this.add(link, "title", {}, `${label ? `ZZ rotation by ${label}` : "CZ"} between rows ${upper} and ${lower}`);
        this.add(link, "line", { x1: x, x2: x, y1: middle(upper), y2: middle(lower) });
        for (const row of [upper, lower]) this.add(link, "circle", { cx: x, cy: middle(row), r: 3 });
      }
      if (index === current) currentSpan = [left, left + width];
      left += width;
    });
    svg.setAttribute("width", left);
    svg.setAttribute("height", height);
    const panel = svg.parentElement;
    panel.scrollLeft = Math.min(currentSpan[0], Math.max(0, currentSpan[1] + 10 - panel.clientWidth));
  }

  addStep(group, x, y, kind, labels) {
    const all = [...(kind === "enter" ? [this.data.entryCaption] : []), ...labels, ...(kind === "read" ? ["read Z"] : [])];
    const lines = all.length > 4 ? [...all.slice(0, 3), `and ${all.length - 3} more`] : all.length ? all : ["I"];
    const height = 13 * lines.length + 6;
    const box = this.add(group, "g", {});
    this.add(box, "title", {}, all.join(", "));
    this.add(box, "rect", { class: `step ${kind}`, x, y: y - height / 2, width: BOX_WIDTH, height });
    lines.forEach((line, index) =>
      this.add(box, "text", { x: x + BOX_WIDTH / 2, y: y - height / 2 + 13 * (index + 1), "text-anchor": "middle" }, line));
  }
}
