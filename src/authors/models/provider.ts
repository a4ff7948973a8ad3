import type { Answer } from "../author.ts";

export interface Message {
  role: "user" | "assistant";
  content: string;
}

export interface Question {
  system: string;
  messages: readonly Message[];
}

/** One model behind one API. */
export interface Provider {
  /** Where it is, for messages. */
  endpoint: string;
  /** The variable that holds its key, or should. */
  keyName: string;
  /** Whether every request must state an output limit. */
  needsLimit: boolean;
  /** Whether it charges extra for writing the prompt to its cache. */
  writesCache: boolean;
  /** One HTTP request. It throws what the SDK throws. */
  send(question: Question, limit: number | undefined, signal: AbortSignal): Promise<Answer>;
  /** Whether the next request will differ from one that the server rejected with this message. */
  adapt?(message: string): boolean;
}
