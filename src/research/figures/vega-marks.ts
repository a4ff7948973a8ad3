import type { EncodeEntry, Mark } from "vega";
import type { Chart } from "./chart.ts";
import type { Layout } from "./layout.ts";

export const INK = "#222222";

const colour = { scale: "colour", field: "series" };
const shape = { scale: "shape", field: "series" };
const constant = <T>(value: T): { value: T } => ({ value });

function mark(type: "rect" | "rule" | "symbol" | "text" | "line", data: string, update: object): Mark {
  return { type, from: { data }, encode: { update: update as EncodeEntry } };
}

/** The middle of a datum's place along the x scale, as an expression. */
function middle({ spec }: Chart): string {
  const within = spec.type === "bar" ? "scale('group', datum.series) + bandwidth('group') / 2" : "bandwidth('x') / 2";
  return `scale('x', datum.x) + ${within}`;
}

function errorBars(chart: Chart, { horizontal }: Layout): Mark[] {
  const [along, up] = horizontal ? ["y", "x"] : ["x", "y"];
  const pen = { stroke: chart.spec.type === "bar" ? constant(INK) : colour, strokeWidth: constant(0.7) };
  const rule = (from: string, to: string, reach: number): Mark =>
    mark("rule", "errors", {
      ...pen,
      [along]: { signal: `${middle(chart)} - ${reach}` },
      [`${along}2`]: { signal: `${middle(chart)} + ${reach}` },
      [up]: { scale: "y", field: from },
      [`${up}2`]: { scale: "y", field: to },
    });
  return [rule("low", "high", 0), rule("low", "low", 2), rule("high", "high", 2)];
}

function bars(chart: Chart, layout: Layout): Mark[] {
  const { horizontal, fontSize } = layout;
  const [along, up] = horizontal ? ["y", "x"] : ["x", "y"];
  const centre = { [along]: { signal: middle(chart) } };
  const thickness = `min(bandwidth('group'), ${5 * fontSize})`;
  const outward = horizontal ? "(datum.y < 0 ? -1 : 1)" : "(datum.y < 0 ? 1 : -1)";
  return [
    mark("rect", "points", {
      [`${along}c`]: centre[along],
      [horizontal ? "height" : "width"]: { signal: thickness },
      [up]: { scale: "y", field: "y" },
      [`${up}2`]: { scale: "y", value: 0 },
      fill: colour,
    }),
    mark("rule", "first", {
      [along]: constant(0),
      [`${along}2`]: { signal: horizontal ? "height" : "width" },
      [up]: { scale: "y", value: 0 },
      stroke: constant(INK),
      strokeWidth: constant(0.3),
    }),
    // A shape at the foot of each bar tells the series apart without colour.
    mark("symbol", "keyed", {
      ...centre,
      [up]: { signal: `scale('y', 0) + ${outward} * 4` },
      shape,
      size: { signal: "pow(min(4.5, 0.7 * bandwidth('group')), 2)" },
      fill: constant("white"),
      stroke: constant(INK),
      strokeWidth: constant(0.4),
    }),
    ...errorBars(chart, layout),
    mark("text", "notable", {
      ...centre,
      [up]: { signal: `scale('y', datum.y < 0 ? datum.low : datum.high) + ${outward} * 3` },
      text: { field: "note" },
      align: horizontal ? { signal: "datum.y < 0 ? 'right' : 'left'" } : constant("center"),
      baseline: horizontal ? constant("middle") : { signal: "datum.y < 0 ? 'top' : 'bottom'" },
    }),
  ];
}

function cells(_: Chart, { cellValues }: Layout): Mark[] {
  const fill = "scale('y', datum.y)";
  const ink = { signal: `luminance(${fill}) > 0.2 ? 'black' : 'white'` };
  const centre = (axis: string, scale: string, field: string): object => ({ [axis]: { scale, field, band: 0.5 } });
  const box = (inset: number): object => ({
    ...centre("xc", "x", "x"),
    ...centre("yc", "group", "series"),
    width: { signal: `bandwidth('x') - ${inset}` },
    height: { signal: `bandwidth('group') - ${inset}` },
  });
  const values = mark("text", "points", {
    ...centre("x", "x", "x"),
    ...centre("y", "group", "series"),
    text: { field: "label" },
    align: constant("center"),
    baseline: constant("middle"),
    fill: ink,
  });
  return [
    mark("rect", "points", { ...box(0.5), fill: { signal: fill } }),
    ...(cellValues ? [values] : []),
    mark("rect", "notable", { ...box(3.5), stroke: ink, strokeWidth: constant(1.2) }),
  ];
}

function curves(chart: Chart, layout: Layout): Mark[] {
  const place = { x: { signal: middle(chart) }, y: { scale: "y", field: "y" } };
  const line = mark("line", "curve", {
    ...place,
    stroke: colour,
    strokeWidth: constant(layout.fontSize / 6.5),
    strokeJoin: constant("round"),
    strokeDash: { scale: "dash", field: "series" },
    interpolate: { field: "interpolate" },
  });
  const note = {
    x: place.x,
    y: { signal: "scale('y', datum.y) + (datum.under ? 6 : -6)" },
    text: { field: "note" },
    align: {
      signal: `${middle(chart)} < 0.12 * width ? 'left' : ${middle(chart)} > 0.88 * width ? 'right' : 'center'`,
    },
    baseline: { signal: "datum.under ? 'top' : 'bottom'" },
  };
  return [
    ...errorBars(chart, layout),
    { type: "group", from: { facet: { name: "curve", data: "joined", groupby: "series" } }, marks: [line] },
    mark("symbol", "dotted", {
      ...place,
      shape,
      fill: colour,
      size: { signal: `${layout.fontSize ** 2} / (datum.minor ? 8 : 3.5)` },
    }),
    mark("symbol", "notable", { ...place, size: constant(90), stroke: constant(INK), strokeWidth: constant(0.8) }),
    mark("text", "notable", {
      ...note,
      stroke: constant("white"),
      strokeWidth: constant(2),
      strokeJoin: constant("round"),
    }),
    mark("text", "notable", note),
  ];
}

export function marksOf(chart: Chart, layout: Layout): Mark[] {
  return { line: curves, scatter: curves, bar: bars, heatmap: cells }[chart.spec.type](chart, layout);
}
