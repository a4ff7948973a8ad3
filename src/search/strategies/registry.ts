import type { SearchSettings } from "../state.ts";
import { islands } from "./islands.ts";
import { mapElites } from "./map-elites.ts";
import { nsga2 } from "./nsga2.ts";
import type { Strategy } from "./strategy.ts";

const BY_NAME: Record<SearchSettings["strategy"], Strategy> = { nsga2, islands, map_elites: mapElites };

export function strategyOf(settings: SearchSettings): Strategy {
  return BY_NAME[settings.strategy];
}
