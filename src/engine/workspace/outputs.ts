// The files that the `artifacts` setting names: kept for each living variant, and in the end for the winner.
import { existsSync, mkdirSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { removeTree } from "../../git/remove.ts";
import { projectDir } from "../../git/repository.ts";
import { outputsFolder } from "../../measure/artifacts.ts";
import type { RunResult } from "../../store/runs.ts";
import { type Variant, variantById } from "../../store/variants.ts";
import { addWarning, type Run } from "../run/run.ts";
import { runsHere } from "./layout.ts";
import { logFolder } from "./logs.ts";

/** Apart from the run's own folder, which `evo clean` removes. */
function keptFolder(run: Run, winner: Variant): string {
  return join(projectDir(run.repo), ".evo/artifacts", `${run.id}-${winner.evaluation ?? 0}`);
}

/** The folder with the winner's outputs, if there is one. */
export function winnerOutputs(run: Run, { winnerId }: Pick<RunResult, "winnerId">): string | null {
  const folder = keptFolder(run, variantById(run.db, winnerId));
  return existsSync(folder) ? folder : null;
}

export function keepWinnerOutputs(run: Run, result: RunResult): void {
  const { artifacts = [] } = run.settings;
  if (artifacts.length === 0 || winnerOutputs(run, result)) return;
  const winner = variantById(run.db, result.winnerId);
  const logs = logFolder(run, winner);
  const source = [join(logs, "verify"), logs].map(outputsFolder).find((folder) => existsSync(folder));
  if (source) {
    mkdirSync(dirname(keptFolder(run, winner)), { recursive: true });
    renameSync(source, keptFolder(run, winner));
  } else {
    const why = runsHere(run.settings)
      ? `No benchmark that Evo ran for it left a file that matches ${artifacts.join(", ")}.`
      : "None matched, or they were too large to send from the machine that measured it.";
    addWarning(run, `None of the artifacts of ${winner.branch} were kept. ${why}`);
  }
}

export function dropOutputs(run: Run, eliminated: readonly Variant[]): void {
  for (const variant of run.settings.artifacts ? eliminated : []) removeTree(outputsFolder(logFolder(run, variant)));
}
