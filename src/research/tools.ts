import type { Tool } from "../tools/tool.ts";
import { BENCHMARK_TOOLS } from "./benchmarks/tools.ts";
import { FIGURE_TOOLS } from "./figures/tools.ts";
import { FOREST_TOOLS } from "./forest/tools.ts";
import { LITERATURE_TOOLS } from "./literature/tools.ts";
import { PAPER_TOOLS } from "./paper/tools.ts";

export const RESEARCH_TOOLS: readonly Tool[] = [
  ...LITERATURE_TOOLS,
  ...BENCHMARK_TOOLS,
  ...FIGURE_TOOLS,
  ...FOREST_TOOLS,
  ...PAPER_TOOLS,
];
