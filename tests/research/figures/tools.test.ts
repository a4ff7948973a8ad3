import { mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { XMLValidator } from "fast-xml-parser";
import { expect, test } from "vitest";
import { finishedResearchRun } from "../support.ts";
import { dataOf, studio } from "./support.ts";

const TABLE = 'n,a.b[0],"<i>\'x\' & ""y""\\\u0001",__proto__\n1,9,5,1\n2,3,5,2\n';

test.each(["line", "bar", "scatter", "heatmap"])(
  "a %s chart keeps labels as text, at column width",
  async (chart_type) => {
    const { call, draw } = studio();
    const { chart_path, svg_path } = await draw(TABLE, { chart_type, title: "{datum} </svg>" });
    const plain = readFileSync(svg_path, "utf8");
    expect((await call("viz_highlight", { chart_path })).max[0]).toEqual({ series: "a.b[0]", x: 1, y: 9 });
    expect(readFileSync(svg_path, "utf8").length).toBeGreaterThan(plain.length);
    await call("viz_polish", { chart_path: svg_path, target_venue: "ICML 2025" });
    const svg = readFileSync(svg_path, "utf8");
    expect(XMLValidator.validate(svg)).toBe(true);
    for (const text of ["a.b[0]", "&lt;i&gt;'x' &amp;", "__proto__", "{datum} &lt;/svg&gt;", 'width="234pt"']) {
      expect(svg).toContain(text);
    }
    const png = readFileSync(chart_path);
    expect(png.readUInt32BE(16)).toBe(3.25 * 300);
    expect(png.readUInt32BE(png.indexOf("pHYs") + 4)).toBe(11_811);
  },
);

test("text reaches the PNG, and letters that its font lacks are reported", async () => {
  const { draw } = studio();
  const pixels = async (title) => readFileSync((await draw(TABLE, { title })).chart_path);
  expect((await pixels("αβ")).equals(await pixels("βα"))).toBe(false);
  expect((await draw(TABLE, { title: "速" })).notes.join()).toContain("lacks '速'");
});

test("an axis with one value prints it plainly", async () => {
  const { svg_path } = await studio().draw("n,t\n1,5\n");
  expect(readFileSync(svg_path, "utf8")).toContain(">5</text>");
});

test("files of the user's are never overwritten", async () => {
  const { folder, call, draw } = studio();
  mkdirSync(join(folder, "out"));
  writeFileSync(join(folder, "out/t.png"), "mine");
  await expect(draw(TABLE, { output_dir: "out" })).rejects.toThrow("was not written by viz_generate");
  expect(readdirSync(join(folder, "out"))).toEqual(["t.png"]);
  await expect(call("viz_polish", { chart_path: "out/t.png" })).rejects.toThrow("not a figure's spec");
  await expect(draw(TABLE, { name: "../t" })).rejects.toThrow("letters, digits");

  const { chart_path, svg_path } = await draw(TABLE);
  await expect(call("viz_polish", { chart_path, target_venue: "nowhere" })).rejects.toThrow("ieee, acm");
  writeFileSync(svg_path, "retouched");
  await expect(call("viz_polish", { chart_path })).rejects.toThrow("edited since");
  expect(readFileSync(svg_path, "utf8")).toBe("retouched");
});

test("the built server draws a run and its experiments", async () => {
  const { call, repo, result } = await finishedResearchRun();
  const progress = await call("viz_generate");
  expect(progress.chart_path).toBe(join(realpathSync(repo), "paper/figures/progress.png"));
  const best = dataOf(progress).filter(({ series }) => series === "Best so far");
  expect(best.map(({ y }) => y)).toEqual([100, 80, 60]);
  const claim = { series: "Best so far", relation: "falls" };
  expect((await call("viz_highlight", { chart_path: "paper/figures/progress", claim })).claim.holds).toBe(true);
  expect(dataOf(await call("viz_generate", { view: "targets" }))[0].y).toBeCloseTo(40);
  await expect(call("viz_generate", { view: "front" })).rejects.toThrow("two objectives");
  await expect(call("viz_generate", { view: "ablation" })).rejects.toThrow("no measured ablation");

  await call("bench_run", { branch: "seed-baseline", repeats: 2 });
  await call("bench_run", { branch: result.result_branch });
  const bars = await call("viz_generate", { experiment_ids: ["exp-1", "exp-2"], labels: ["Seed", "Ours"] });
  expect(dataOf(bars)).toEqual([
    { series: "score", x: "Seed", y: 100, low: 100, high: 100 },
    { series: "score", x: "Ours", y: 60 },
  ]);
});
