import type { Database } from "./database.ts";
import { Table } from "./table.ts";

/** One request to a model, or one start of an agent's CLI. */
export interface ModelCall {
  id: number;
  runId: string;
  /** Null for a call that writes lessons. */
  candidateId: number | null;
  /** Names the question within the run, so that a resumed run finds the answer it has paid for. */
  key: string;
  author: string;
  /** One still `pending` when no process is waiting for it was cut off, and may have been billed. */
  status: "pending" | "ok" | "failed";
  prompt: string;
  reply: string | null;
  ending: string | null;
  error: string | null;
  inputTokens: number | null;
  cachedTokens: number | null;
  outputTokens: number | null;
  /** The most it could cost until its usage is known. Null for an author without a price. */
  cost: number | null;
  seconds: number | null;
  startedAt: string;
}

export const calls = new Table<ModelCall>("calls", {
  id: "plain",
  runId: "plain",
  candidateId: "plain",
  key: "plain",
  author: "plain",
  status: "plain",
  prompt: "plain",
  reply: "plain",
  ending: "plain",
  error: "plain",
  inputTokens: "plain",
  cachedTokens: "plain",
  outputTokens: "plain",
  cost: "plain",
  seconds: "plain",
  startedAt: "plain",
});

export interface Spending {
  calls: number;
  /** With calls in flight at their worst. Null when no call has a price. */
  cost: number | null;
}

export function spendingOf(db: Database, runId: string, author?: string): Spending {
  const sql =
    "SELECT count(*) AS calls, sum(cost) AS cost FROM calls WHERE run_id = ? AND author = coalesce(?, author)";
  return db.statement(sql).get(runId, author ?? null) as Spending;
}

export function answeredCall(db: Database, runId: string, key: string): ModelCall | undefined {
  return calls.first(db, "WHERE run_id = ? AND key = ? AND status = 'ok'", runId, key);
}
