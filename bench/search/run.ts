// `npm run bench:search -- [PART...] [--seeds N] [--budget N] [--problem NAME]` prints Markdown tables. All authors here are simulated.
import { parseArgs } from "node:util";
import type { Mechanism } from "../../src/search/state.ts";
import { mean, variance } from "../../src/stats/summary.ts";
import { scratch, startServer } from "../support/project.ts";
import { bestOfN, keepOrRevert, textbookNsga2 } from "./baselines.ts";
import { evo } from "./evo.ts";
import { HELD_OUT_PROBLEMS } from "./held-out.ts";
import type { Problem } from "./problem.ts";
import { TUNING_PROBLEMS } from "./problems.ts";
import { servedRun } from "./served.ts";
import { alone, clairvoyant, STRONG_PROBLEMS } from "./strong.ts";
import { type Method, World } from "./world.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seeds: { type: "string" }, budget: { type: "string" }, problem: { type: "string" } },
});
/** The most that the ratio may be on any problem, at any budget. */
const NEVER_ABOVE = 1.05;
const seedsOr = (count: number): number[] => [...Array(Number(values.seeds ?? count)).keys()];
const isAsked = ({ name }: Problem): boolean => (values.problem ?? name) === name;
const TUNED_ON = TUNING_PROBLEMS.filter(isAsked);
const ALL_PROBLEMS = [...TUNED_ON, ...HELD_OUT_PROBLEMS.filter(isAsked)];

function gaps(method: Method, problem: Problem, budget: number, seeds: readonly number[]): number[] {
  return seeds.map((seed) => {
    const world = new World(problem, seed);
    return world.gap(method(world, budget, seed));
  });
}

/** The ratio of two mean gaps on the same seeds, with a 95% interval by the delta method. */
function ratio(own: readonly number[], reference: readonly number[]): { value: number; text: string } {
  const value = mean(own) / mean(reference);
  const error =
    Math.sqrt(variance(own.map((gap, index) => gap - value * reference[index])) / own.length) / mean(reference);
  return { value, text: `${value.toFixed(2)} ± ${(1.96 * error).toFixed(2)}` };
}

function row(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

function heading(title: string, ...columns: string[]): void {
  console.log(`\n${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
}

const nameOf = ({ name, heldOut }: Problem): string => (heldOut ? `${name} (held out)` : name);

function verdict(value: number, target: number): string {
  if (value > target) process.exitCode = 1;
  return `${target}, ${value > target ? `MISSED (${value.toFixed(3)})` : "met"}`;
}

function baselines(): void {
  for (const budget of values.budget ? [Number(values.budget)] : [30, 100, 300]) {
    const seeds = seedsOr(budget > 100 ? 200 : 1000);
    const columns = ["Problem", "Keep-or-revert's gap", "Best of N", "NSGA-II", "Evo", "Target"];
    heading(`Remaining gap over that of keep-or-revert, ${budget} evaluations, ${seeds.length} seeds`, ...columns);
    for (const problem of ALL_PROBLEMS) {
      const reference = gaps(keepOrRevert, problem, budget, seeds);
      const ratios = [bestOfN, textbookNsga2, evo()].map((method) =>
        ratio(gaps(method, problem, budget, seeds), reference),
      );
      row(
        nameOf(problem),
        mean(reference).toPrecision(2),
        ...ratios.map(({ text }) => text),
        verdict(ratios[2].value, budget === 100 && problem.target < 1 ? problem.target : NEVER_ABOVE),
      );
    }
  }
}

function strong(): void {
  const seeds = seedsOr(500);
  const loops = {
    "Stored numbers": { method: alone("stored numbers"), target: 0.6 },
    "True values": { method: alone("true values"), target: 1 },
    "True values, always the hottest": { method: alone("true values", "the hottest"), target: undefined },
  };
  for (const budget of values.budget ? [Number(values.budget)] : [10, 20]) {
    const title = `Strong author: Evo's remaining gap over that of keep-or-revert, ${budget} evaluations, ${seeds.length} seeds`;
    heading(title, "Machine", "Evo's gap", ...Object.keys(loops), "A clairvoyant over stored numbers");
    for (const problem of STRONG_PROBLEMS.filter(isAsked)) {
      const own = gaps(evo(), problem, budget, seeds);
      const cells = Object.values(loops).map(({ method, target }) => {
        const { value, text } = ratio(own, gaps(method, problem, budget, seeds));
        return target ? `${text} (${verdict(value, target)})` : text;
      });
      const [bound, stored] = [clairvoyant, loops["Stored numbers"].method].map((method) =>
        gaps(method, problem, budget, seeds),
      );
      row(problem.name, mean(own).toPrecision(2), ...cells, ratio(bound, stored).text);
    }
  }
}

function compare(title: string, methods: Record<string, Method>): void {
  const seeds = seedsOr(200);
  const references = TUNED_ON.map((problem) => gaps(keepOrRevert, problem, 100, seeds));
  heading(`${title}, 100 evaluations, ${seeds.length} seeds`, "", ...TUNED_ON.map(nameOf));
  for (const [name, method] of Object.entries(methods)) {
    row(name, ...TUNED_ON.map((problem, index) => ratio(gaps(method, problem, 100, seeds), references[index]).text));
  }
}

function ablations(): void {
  const mechanisms: Mechanism[] = [
    "build on the best",
    "merge at once",
    "temperature",
    "leverage",
    "diminishing returns",
    "giving up",
    "learned rates",
    "explore early",
    "small batches",
  ];
  compare("Ablations", {
    default: evo(),
    ...Object.fromEntries(mechanisms.map((without) => [`without ${without}`, evo({ without })])),
    "without pairs": evo({ reported: true }),
    "min_batch 4": evo({ min_batch: 4 }),
    "min_batch 8": evo({ min_batch: 8 }),
    "min_batch 8, without merge at once": evo({ min_batch: 8, without: "merge at once" }),
  });
}

function strategies(): void {
  compare("Strategies", {
    nsga2: evo(),
    islands: evo({ strategy: "islands" }),
    map_elites: evo({ strategy: "map_elites" }),
    power_law: evo({ parent_selection: "power_law" }),
    weighted: evo({ parent_selection: "weighted" }),
    beam: evo({ parent_selection: "beam" }),
  });
}

function overlap(): void {
  const seeds = seedsOr(200);
  const counts = [2, 4, 8];
  heading(
    `Remaining gap over that of one writer, 100 evaluations, ${seeds.length} seeds`,
    "Problem",
    ...counts.map((writers) => `${writers} writers`),
  );
  for (const problem of TUNED_ON.slice(0, 4)) {
    const reference = gaps(evo(), problem, 100, seeds);
    row(problem.name, ...counts.map((writers) => ratio(gaps(evo({ writers }), problem, 100, seeds), reference).text));
  }
}

/** Some seconds a seed, so it has few. It shows that the tools give what the search code alone does. */
async function served(): Promise<void> {
  const seeds = seedsOr(20);
  const { call, close } = await startServer(scratch());
  heading(
    `Through the MCP tools, host-reported, 100 evaluations, ${seeds.length} seeds`,
    "Problem",
    "MCP tools",
    "Search code, same seeds",
    "Identical runs",
  );
  for (const problem of TUNED_ON.filter(({ target }) => target < 1)) {
    const own: number[] = [];
    for (const seed of seeds) {
      const world = new World(problem, seed);
      own.push(world.gap(await servedRun(call, world, 100, seed)));
    }
    const [reference, direct] = [keepOrRevert, evo({ reported: true })].map((method) =>
      gaps(method, problem, 100, seeds),
    );
    row(
      problem.name,
      ratio(own, reference).text,
      ratio(direct, reference).text,
      own.filter((gap, index) => gap === direct[index]).length,
    );
  }
  await close();
}

const PARTS: Record<string, () => void | Promise<void>> = { baselines, strong, ablations, strategies, overlap, served };
for (const name of positionals.length > 0 ? positionals : ["baselines"]) {
  if (!PARTS[name]) throw new Error(`The parts are: ${Object.keys(PARTS).join(", ")}.`);
  await PARTS[name]();
}
