/** Readying a canvas for a frame of the live page. */

import { onThemeChange, palette } from "../theme.js";

export const RIGHT_MARGIN = 16;

let colours = palette();
onThemeChange(() => {
  colours = palette();
});

/**
 * @param {HTMLElement} element a canvas
 * @returns {{pen: CanvasRenderingContext2D, width: number, height: number,
 *   colours: import("../theme.js").Palette}} cleared, and measured in CSS pixels
 */
export function blank(element) {
  const canvas = /** @type {HTMLCanvasElement} */ (element);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const size = [width, height].map((each) => Math.round(each * devicePixelRatio));
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = '13px "Source Sans Pro", sans-serif';
  pen.textBaseline = "middle";
  return { pen, width, height, colours };
}
