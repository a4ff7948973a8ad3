import { type Candidate, candidateById, candidates } from "../store/candidates.ts";
import { change, type Run } from "./run.ts";

export type Authorship = Pick<Candidate, "author" | "summary" | "notes">;

/** Marks an item as written, so that a resumed run measures the edit instead of writing another. */
export function recordAuthorship(run: Run, item: Candidate, authorship: Authorship): Candidate {
  return change(run, "candidate_written", { branch: item.branch, author: authorship.author }, () => {
    candidates.update(run.db, { id: item.id }, { ...authorship, needsEdit: false });
    return candidateById(run.db, item.id);
  });
}

/** Gives an item to an author, so that a resumed run asks the same one and can reuse its answers. */
export function assignAuthor(run: Run, item: Candidate, author: string): void {
  change(run, "candidate_assigned", { branch: item.branch, author }, () =>
    candidates.update(run.db, { id: item.id }, { author }),
  );
}
