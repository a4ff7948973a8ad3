// What a command's output costs the engine in memory: the peak of a fresh process that runs a command
// printing 1 GB, less the peak of one that runs a quiet command.
import { execFileSync } from "node:child_process";
import { tmpdir } from "node:os";
import { fileURLToPath } from "node:url";
import { runCommand } from "../src/measure/process/run.ts";
import type { Figure } from "./support/figure.ts";

const SELF = fileURLToPath(import.meta.url);
const GIGABYTE = "head -c 1073741824";
const RESULT = "echo; echo 'METRIC score=42'";

export async function measure(): Promise<Figure[]> {
  const quietPeakMb = peakMb("true");
  const extra = (name: string, command: string): Figure => ({
    name: `extra MB, ${name}`,
    value: peakMb(command) - quietPeakMb,
    atMost: 50,
  });
  return [
    { name: "peak MB with a quiet command", value: quietPeakMb },
    extra("1 GB of lines", `yes 'step 12345 of the training run, loss 0.123456, 98.7 items a second' | ${GIGABYTE}`),
    extra("1 GB without a newline", `${GIGABYTE} /dev/zero`),
    extra("1 GB of metric lines", `yes 'METRIC loss_on_the_training_set_at_this_very_step=0.123456789' | ${GIGABYTE}`),
  ];
}

function peakMb(command: string): number {
  return Number(execFileSync(process.execPath, ["--import", "tsx", SELF, command], { encoding: "utf8" }));
}

/** Sampled and not read from the kernel's high-water mark, which compiling this file may have set. */
async function peakMbWhileRunning(command: string): Promise<number> {
  let peak = 0;
  const sample = (): void => {
    peak = Math.max(peak, process.memoryUsage.rss());
  };
  const sampler = setInterval(sample, 2);
  const { stdout } = await runCommand({
    command: `${command}; ${RESULT}`,
    cwd: tmpdir(),
    env: { PATH: process.env.PATH ?? "" },
    timeoutSeconds: 600,
    keepLine: (line) => line.startsWith("METRIC "),
  });
  sample();
  clearInterval(sampler);
  if (!stdout.endsWith("METRIC score=42\n")) throw new Error("The result after the output was lost.");
  return peak / 2 ** 20;
}

if (process.argv[1] === SELF) console.log(await peakMbWhileRunning(process.argv[2]));
