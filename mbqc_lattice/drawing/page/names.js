// Names the rows on the lattice without covering a site that is in use. Everything here is in pixels.

const NAME_SIZE = 12;
const SMALLEST_TAG = 10;

class RowNames {
  constructor(data, canvas) {
    this.data = data;
    const boxes = data.rowBoxes.toSorted((a, b) => a[1][1] - b[1][1]);
    const inOneColumn = boxes.every(([, box], index) => !index || (box[1] + box[3]) / 2 > boxes[index - 1][1][3]);
    // Rows in one column are named in a gutter beside the lattice. Others get a tag each.
    this.column = inOneColumn && !data.hasFloor ? boxes : [];
    const widest = Math.max(0, ...this.column.map(([row]) => textWidth(data.rowNames[row], NAME_SIZE)));
    this.gutter = this.column.length ? Math.ceil(Math.min(widest, 120, canvas.clientWidth / 5)) + 14 : 0;
    this.shown = []; // each name that is drawn, with its left, top, right and bottom
  }

  drawGutter(pen, view, strip) {
    const [left, top, right, bottom] = view.edges(strip);
    const { clientHeight } = view.canvas;
    // The gutter stays on the canvas for as long as its strip does.
    const edge = Math.min(Math.max(left, this.gutter), right);
    pen.fillStyle = "white";
    pen.fillRect(edge - this.gutter, 0, this.gutter, clientHeight);
    Object.assign(pen, { font: `${NAME_SIZE}px ${FONT}`, textAlign: "right", textBaseline: "middle" });
    const lineTop = (y) => view.origin(strip)[1] + view.scale * (y - 0.5);
    let taken = -Infinity;
    for (const [row, box] of this.column) {
      const [from, to] = [Math.max(0, top, lineTop(box[1])), Math.min(clientHeight, bottom, lineTop(box[3] + 1))];
      if (to - from < 0.5) continue;
      pen.fillStyle = GREY;
      pen.fillRect(edge - 5, from + 1, 2, Math.max(1, to - from - 2));
      const middle = (from + to) / 2;
      const bounds = [edge - this.gutter, middle - NAME_SIZE / 2, edge - 9, middle + NAME_SIZE / 2];
      if (bounds[1] < Math.max(0, taken) || bounds[3] > clientHeight) continue;
      pen.fillStyle = INK;
      pen.fillText(shortened(this.data.rowNames[row], NAME_SIZE, this.gutter - 13), edge - 9, middle);
      this.shown.push([this.data.rowNames[row], bounds]);
      taken = bounds[3] + 1;
    }
  }

  drawTags(pen, view, strip, sweep) {
    const [x0, y0, x1, y1] = view.visibleSites(strip);
    const [left, top] = view.origin(strip);
    const pixelsOf = (box) => box.map((value, side) => (side % 2 ? top : left) + view.scale * (value + (side < 2 ? -0.5 : 0.5)));
    const subjects = sweep.plan?.patches ?? (this.column.length ? [] : this.data.rowBoxes);
    const size = clamp(Math.floor(view.scale) - 1, SMALLEST_TAG, NAME_SIZE);
    const lines = Math.ceil((size + 1) / view.scale);
    Object.assign(pen, { font: `${size}px ${FONT}`, textAlign: "center", textBaseline: "middle" });
    // Helpers have the last rows, so qubits get the first choice of places.
    for (const [row, box, caption] of subjects.toSorted((a, b) => a[0] - b[0])) {
      if (box[2] < x0 || box[0] > x1 || box[3] < y0 || box[1] > y1) continue;
      const name = this.data.rowNames[row] ?? "helper";
      const isClear = (place) => {
        const bounds = pixelsOf(place);
        const isInView = bounds[0] >= 0 && bounds[1] >= 0 && bounds[2] <= view.canvas.clientWidth && bounds[3] <= view.canvas.clientHeight;
        return isInView && this.isUnused(place, sweep.used) && !this.shown.some(([, other]) => overlap(bounds, other)) &&
          !subjects.some(([, other]) => other !== box && overlap(bounds, pixelsOf(other)));
      };
      const brief = shortened(name, size, Math.max(40, view.scale * (box[2] - box[0] + 1) - 4));
      for (const text of caption ? [`${name}, ${caption}`, brief] : [brief]) {
        const columns = Math.ceil((textWidth(text, size) + 4) / view.scale);
        const place = this.placesFor(box, columns, lines, !sweep.plan).find(isClear);
        if (!place) continue;
        const bounds = pixelsOf(place);
        const tint = sweep.plan && row >= this.data.rowNames.length ? TINTS.helper : TINTS.patch;
        this.drawTag(pen, text, tint, bounds, pixelsOf(box), view.scale);
        this.shown.push([text, bounds]);
        break;
      }
    }
  }

  // Rectangles of sites where a tag could go, best first: in the box if that is allowed, and then around it.
  placesFor([x0, y0, x1, y1], columns, lines, mayBeInside) {
    const from = (first, last) => Array.from({ length: Math.abs(last - first) + 1 }, (_, step) => first + Math.sign(last - first) * step);
    const [lefts, tops] = [from(x0, x1 + 1 - columns), from(y0, y1 + 1 - lines)];
    const onLines = (ys) => ys.flatMap((y) => lefts.map((x) => [x, y]));
    const corners = mayBeInside ? onLines(tops) : [];
    // The sites next to a patch are reset in every round, so its tag usually stands one site away.
    for (const gap of [0, 1]) {
      corners.push(...onLines([y0 - lines - gap, y1 + 1 + gap]));
      corners.push(...[x0 - columns - gap, x1 + 1 + gap].flatMap((x) => tops.map((y) => [x, y])));
    }
    return corners.map(([x, y]) => [x, y, x + columns - 1, y + lines - 1]);
  }

  isUnused([x0, y0, x1, y1], used) {
    for (let y = y0; y <= y1; y++) {
      for (let x = Math.max(0, x0); x <= Math.min(x1, this.data.width - 1); x++) {
        if (used.has(y * this.data.width + x)) return false;
      }
    }
    return true;
  }

  // A stem joins the tag to its box. It runs between two lines of sites, and so crosses none.
  drawTag(pen, text, tint, [left, top, right, bottom], box, scale) {
    const [x, y] = [Math.max(left, box[0]) + scale, Math.max(top, box[1]) + (bottom - top > 1.5 * scale ? scale : 0)];
    const isBeside = right <= box[0] + 0.5 || left >= box[2] - 0.5;
    const stem = isBeside
      ? [[Math.min(right, box[2]), y], [Math.max(left, box[0]), y]]
      : [[x, Math.min(bottom, box[3])], [x, Math.max(top, box[1])]];
    paint(pen, tint, "#555", 1, () => stem.forEach((end) => pen.lineTo(...end)));
    paint(pen, tint, "#555", 1, () => pen.rect(left, top, right - left, bottom - top));
    pen.fillStyle = INK;
    pen.fillText(text, (left + right) / 2, (top + bottom) / 2 + 0.5);
  }
}

function overlap(a, b) {
  return a[0] < b[2] - 0.5 && b[0] < a[2] - 0.5 && a[1] < b[3] - 0.5 && b[1] < a[3] - 0.5;
}
