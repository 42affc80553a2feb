/**
 * Strokes signals straight into pixels. A canvas leaves that work until it is shown, whereas this
 * can do a page's 100,000 points while the page before is being read.
 *
 * A signal only ever moves to the right, so in each half pixel it covers one stretch of height.
 */

const SLICES_A_PIXEL = 2;

export class Ink {
  image = new ImageData(1, 1);
  #lows = new Float32Array(0);
  #highs = new Float32Array(0);

  /**
   * @param {number} width in the device's pixels, as everything here is
   * @param {number} height
   */
  clear(width, height) {
    if (width === this.image.width && height === this.image.height)
      return void this.image.data.fill(0);
    this.image = new ImageData(width, height);
    this.#lows = new Float32Array(width * SLICES_A_PIXEL);
    this.#highs = new Float32Array(width * SLICES_A_PIXEL);
  }

  /**
   * Point `i` is at `left + i * step` and `axis + values[i] * scale`. NaN breaks the line.
   * @param {Float32Array} values
   * @param {{left: number, step: number, axis: number, scale: number}} placing
   * @param {string} colour as `rgb(...)`
   * @param {number} thickness
   */
  stroke(values, placing, colour, thickness) {
    this.#trace(values, placing);
    const [lows, highs] = [this.#lows, this.#highs];
    const { data, width, height } = this.image;
    const [red, green, blue] = (colour.match(/\d+/g) ?? []).map(Number);
    const reach = Math.round(thickness * SLICES_A_PIXEL) - 1;
    for (let slice = 0; slice < lows.length; slice++) {
      let top = lows[slice];
      let bottom = highs[slice];
      for (let other = Math.max(slice - reach, 0); other < slice; other++) {
        if (lows[other] < top) top = lows[other];
        if (highs[other] > bottom) bottom = highs[other];
      }
      top = Math.max(top - thickness * 0.35, 0);
      bottom = Math.min(bottom + thickness * 0.35, height);
      if (top >= bottom) continue;
      const column = Math.floor(slice / SLICES_A_PIXEL);
      for (let y = Math.floor(top); y < bottom; y++) {
        const at = 4 * (y * width + column);
        data[at] = red;
        data[at + 1] = green;
        data[at + 2] = blue;
        data[at + 3] += ((Math.min(bottom, y + 1) - Math.max(top, y)) * 255) / SLICES_A_PIXEL;
      }
    }
  }

  /**
   * Finds the heights that the line covers in each slice.
   * @param {Float32Array} values
   * @param {{left: number, step: number, axis: number, scale: number}} placing
   */
  #trace(values, { left, step, axis, scale }) {
    const [lows, highs] = [this.#lows.fill(Infinity), this.#highs.fill(-Infinity)];
    const run = step * SLICES_A_PIXEL;
    for (let at = 0; at < values.length; at++) {
      const y = axis + values[at] * scale;
      if (Number.isNaN(y)) continue;
      const x = left * SLICES_A_PIXEL + at * run;
      const next = at + 1 < values.length ? axis + values[at + 1] * scale : Number.NaN;
      const end = Number.isNaN(next) ? x : x + run;
      const slope = Number.isNaN(next) ? 0 : (next - y) / run;
      const last = Math.min(end, lows.length - 1);
      for (let slice = Math.max(Math.floor(x), 0); slice <= last; slice++) {
        const enters = y + (Math.max(slice, x) - x) * slope;
        const leaves = y + (Math.min(slice + 1, end) - x) * slope;
        lows[slice] = Math.min(lows[slice], enters, leaves);
        highs[slice] = Math.max(highs[slice], enters, leaves);
      }
    }
  }
}
