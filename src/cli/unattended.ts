import type { Author } from "../authors/author.ts";
import { runUnattended } from "../authors/loop.ts";
import { type Run, stateOf } from "../engine/run.ts";
import { type Finished, finishedView } from "../tools/core/finish.ts";
import { Progress } from "./progress.ts";

export async function runWithProgress(run: Run, author: Author, signal: AbortSignal): Promise<Finished> {
  run.session.startedRunId = run.id;
  const progress = new Progress(run);
  try {
    for (const text of [`Run ${run.id}, written by ${author.name}.`, ...stateOf(run).warnings])
      progress.show({ kind: "notice", text });
    return finishedView(run, await runUnattended({ run, author, signal, onEvent: (event) => progress.show(event) }));
  } finally {
    progress.stop();
  }
}
