// A small JavaScript library, and the glue that lets exactgeo grade it. It needs only Node.
//
//     exactgeo vectors orient2d --families close,generic --count 200 --output vectors.json
//     node examples/grade_me.mjs vectors.json > answers.jsonl
//     exactgeo grade vectors.json answers.jsonl
//
// For the kind `measure`, grade with a tolerance such as --tol 1e-6.

import { readFileSync } from "node:fs";

// ---- The library. Import your own in its place. ----

const EPSILON = 1e-6;

function orientation([ax, ay], [bx, by], [cx, cy]) {
  const area = (ax - cx) * (by - cy) - (ay - cy) * (bx - cx);
  return Math.abs(area) < EPSILON ? 0 : Math.sign(area);
}

function pointAt(points, t) {
  if (points.length === 1) return points[0];
  return pointAt(points.slice(1).map((next, i) => next.map((x, k) => (1 - t) * points[i][k] + t * x)), t);
}

function arcLength(points, chords = 2000) {
  const corners = Array.from({ length: chords + 1 }, (_, i) => pointAt(points, i / chords));
  return corners.slice(1).reduce((sum, next, i) => sum + Math.hypot(...next.map((x, k) => x - corners[i][k])), 0);
}

// ---- The glue. An adapter takes a case's inputs, and returns any fields of its `expected`. ----

const adapters = {
  orient2d: (...points) => ({ sign: orientation(...points.map((point) => point.coordinates)) }),
  measure: (curve) => (curve.type === "bezier" && !curve.weights ? { length: arcLength(curve.points) } : { skipped: true }),
};

const { kind, cases } = JSON.parse(readFileSync(process.argv[2] ?? 0, "utf8"));
if (!Object.hasOwn(adapters, kind)) {
  console.error(`there is no adapter for ${kind}, only for ${Object.keys(adapters).join(" and ")}`);
  process.exit(2);
}
for (const { id, inputs } of cases) {
  let answer;
  try {
    answer = adapters[kind](...inputs);
  } catch (error) {
    answer = { error: String(error) };
  }
  // A line at a time, so that `grade --partial` can read a run that hangs or dies.
  console.log(JSON.stringify({ id, ...answer }));
}
