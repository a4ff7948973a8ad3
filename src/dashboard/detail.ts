import { type Run, stateOf } from "../engine/run.ts";
import { diffText } from "../git/diff.ts";
import { type Candidate, candidateById } from "../store/candidates.ts";
import { samplesOf } from "../store/history.ts";
import { keepStart } from "../text/clip.ts";
import { logNames } from "./files.ts";
import { variantOf } from "./variants.ts";
import type { Detail, Excerpt } from "./views.ts";

const MAX_DIFF_BYTES = 200_000;

export function detailOf(run: Run, candidate: Candidate): Detail {
  const { summary, source, stage, reason, feedback } = candidate;
  const samples = [...samplesOf(run.db, candidate.id, "search"), ...samplesOf(run.db, candidate.id, "verify")];
  return {
    ...variantOf(candidate),
    parents: candidate.parents.map((id) => {
      const { branch, fitness } = candidateById(run.db, id);
      return { id, branch, fitness };
    }),
    summary,
    source,
    stage,
    reason,
    feedback,
    flags: candidate.flags ?? [],
    metrics: candidate.metrics ?? {},
    samples: samples.map(({ purpose, fitness, seconds }) => ({ purpose, fitness, seconds })),
    logs: logNames(run, candidate),
  };
}

export async function diffOf(run: Run, candidate: Candidate, against: "parent" | "seed"): Promise<Excerpt> {
  const base = against === "seed" ? stateOf(run).seedCommit : candidate.baseCommit;
  const diff = await diffText(run.repo.root, base, candidate.commit);
  const text = keepStart(diff, MAX_DIFF_BYTES);
  return { text, clipped: text !== diff };
}
