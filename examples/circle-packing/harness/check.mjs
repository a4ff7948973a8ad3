import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { findFault, sumOfRadii } from "./geometry.mjs";

const COUNT = 26;
const TIME_LIMIT_SECONDS = 3;

function refuse(reason) {
  console.error(`Refused: ${reason}`);
  process.exit(1);
}

// The program runs in its own process and its output is dropped: it can neither patch the checker nor print a score.
function runProgram() {
  const runner = fileURLToPath(new URL("run.mjs", import.meta.url));
  const { error, status, signal, stderr, output } = spawnSync(process.execPath, [runner, String(COUNT)], {
    stdio: ["ignore", "ignore", "pipe", "pipe"],
    encoding: "utf8",
    timeout: TIME_LIMIT_SECONDS * 1000,
    killSignal: "SIGKILL",
  });
  if (error) refuse(error.code === "ETIMEDOUT" ? `the program ran over ${TIME_LIMIT_SECONDS} s` : error.message);
  if (status !== 0) refuse(`the program ended with ${signal ?? `exit code ${status}`}\n${stderr}`);
  try {
    return JSON.parse(output[3]);
  } catch {
    refuse("the program returned no circles");
  }
}

const circles = runProgram();
const fault = findFault(circles, COUNT);
if (fault) refuse(fault);
console.log(`METRIC sum_radii=${sumOfRadii(circles)}`);
