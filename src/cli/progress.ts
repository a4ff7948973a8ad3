import type { LoopEvent } from "../authors/loop.ts";
import type { Run } from "../engine/run.ts";
import { statusOf } from "../engine/status.ts";
import type { Candidate } from "../store/candidates.ts";
import { oneLine } from "../text/clip.ts";
import { formatFitness } from "../text/numbers.ts";
import { printable } from "./output.ts";

const BAR_WIDTH = 16;
const CLEAR_LINE = "\r\u001b[2K";

/** On a terminal, one live line under a log of what matters. In a file, a line for each result. */
export class Progress {
  readonly #run: Run;
  readonly #live = process.stderr.isTTY && process.env.TERM !== "dumb";
  readonly #timer = setInterval(() => this.#draw(), 1000).unref();
  readonly #startedAt = Date.now();
  #activity = "starting";

  constructor(run: Run) {
    this.#run = run;
  }

  show(event: LoopEvent): void {
    if (event.kind === "working") this.#activity = event.activity;
    else if (event.kind === "notice") this.#log(event.text);
    else this.#logResult(event.candidate);
    this.#draw();
  }

  stop(): void {
    clearInterval(this.#timer);
    if (this.#live) process.stderr.write(CLEAR_LINE);
  }

  #log(text: string): void {
    process.stderr.write(`${this.#live ? CLEAR_LINE : ""}${printable(text)}\n`);
  }

  #logResult({ branch, fitness, status, reason, summary }: Candidate): void {
    const { total_evals, best_branch_overall, seed_obj, objectives } = statusOf(this.#run);
    const isBest = status === "ok" && branch === best_branch_overall;
    if (this.#live && !isBest) return;
    const count = `${total_evals}/${this.#run.settings.max_fe}`.padStart(7);
    const result = fitness ? formatFitness(fitness, objectives, seed_obj) : `${status}: ${oneLine(reason ?? "", 100)}`;
    this.#log(`${count} ${isBest ? "*" : " "} ${branch}: ${result}${summary ? `  [${oneLine(summary, 60)}]` : ""}`);
  }

  #draw(): void {
    if (!this.#live) return;
    const { total_evals, improvement } = statusOf(this.#run);
    const { max_fe } = this.#run.settings;
    const bar = "█".repeat(Math.round((BAR_WIDTH * total_evals) / max_fe)).padEnd(BAR_WIDTH, "░");
    const gains = Object.entries(improvement ?? {}).map(([name, gain]) => `${name} ${gain ?? "changed"}`);
    const seconds = Math.round((Date.now() - this.#startedAt) / 1000);
    const line = [`${bar} ${total_evals}/${max_fe}`, `${seconds} s`, ...gains, this.#activity].join(" · ");
    process.stderr.write(CLEAR_LINE + printable(line).slice(0, (process.stderr.columns || 80) - 1));
  }
}
