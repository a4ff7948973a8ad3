import type { Tool } from "../tools/tool.ts";
import { BENCHMARK_TOOLS } from "./benchmarks/tools.ts";
import { FOREST_TOOLS } from "./forest/tools.ts";

export const RESEARCH_TOOLS: readonly Tool[] = [...BENCHMARK_TOOLS, ...FOREST_TOOLS];
