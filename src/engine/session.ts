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

  constructor(cwd: string = process.cwd(), env: NodeJS.ProcessEnv = process.env) {
    this.cwd = cwd;
    this.stateDir = stateDirectory(env);
  }

  get db(): Database {
    this.#db ??= new Database(this.stateDir);
    return this.#db;
  }

  async close(): Promise<void> {
    await this.jobs.cancelAll();
    this.#db?.close();
    this.#db = undefined;
  }
}
