import { Plumbing } from "../git/plumbing.ts";
import { Database } from "../store/database.ts";
import { stateDirectory } from "../store/location.ts";
import { Jobs } from "./jobs.ts";

/** One MCP connection or one CLI command. All that must last is in the database, not here. */
export class Session {
  readonly cwd: string;
  readonly stateDir: string;
  readonly jobs = new Jobs();
  /** The run that this session started, which its later calls mean by default. */
  startedRunId: string | undefined;
  #db: Database | undefined;
  readonly #plumbing = new Map<string, Plumbing>();
  readonly #remembered = new Map<string, unknown>();

  constructor(cwd: string = process.cwd(), env: NodeJS.ProcessEnv = process.env) {
    this.cwd = cwd;
    this.stateDir = stateDirectory(env);
  }

  get db(): Database {
    this.#db ??= new Database(this.stateDir);
    return this.#db;
  }

  plumbingFor(root: string): Plumbing {
    const plumbing = this.#plumbing.get(root) ?? new Plumbing(root);
    this.#plumbing.set(root, plumbing);
    return plumbing;
  }

  /** Computes a value once. The key must hold everything that the value depends on. */
  async remembered<T>(key: string, compute: () => Promise<T>): Promise<T> {
    if (!this.#remembered.has(key)) this.#remembered.set(key, await compute());
    return this.#remembered.get(key) as T;
  }

  async close(): Promise<void> {
    await this.jobs.cancelAll();
    for (const plumbing of this.#plumbing.values()) plumbing.close();
    this.#db?.close();
    this.#db = undefined;
  }
}
