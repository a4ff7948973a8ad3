// From spawn to the answer to tools/list, against `node -e 0`, in turns.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { type Figure, median, milliseconds } from "./support/figure.ts";
import { cleanEnv, EVO_ENGINE, scratch } from "./support/project.ts";

const ROUNDS = 40;

async function listTools(env: Record<string, string>): Promise<number> {
  const start = performance.now();
  const server = spawn(process.execPath, [EVO_ENGINE], { env });
  const send = (message: object): boolean => server.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
  const lines = createInterface({ input: server.stdout });
  const clientInfo = { name: "evo-bench", version: "1" };
  send({ id: 1, method: "initialize", params: { protocolVersion: "2025-06-18", capabilities: {}, clientInfo } });
  await once(lines, "line");
  send({ method: "notifications/initialized" });
  send({ id: 2, method: "tools/list" });
  const [answer] = await once(lines, "line");
  const elapsed = performance.now() - start;
  if (!JSON.parse(answer).result?.tools?.length) throw new Error(`No tools were listed: ${answer}`);
  server.stdin.end();
  await once(server, "exit");
  return elapsed;
}

export async function measure(): Promise<Figure[]> {
  const env = cleanEnv(scratch());
  const bare: number[] = [];
  const listed: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    bare.push(await milliseconds(() => once(spawn(process.execPath, ["-e", "0"], { env }), "exit")));
    listed.push(await listTools(env));
  }
  return [
    { name: "node -e 0, ms", value: median(bare) },
    { name: "spawn to tools/list, ms", value: median(listed) },
    { name: "ratio", value: median(listed) / median(bare), atMost: 3.5 },
  ];
}
