import { Agent, EnvHttpProxyAgent, fetch, type RequestInit } from "undici";

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;
/** Evo times each request itself, so the SDK's own limit is put out of reach. */
const NEVER_MS = 2 ** 31 - 1;

interface Transport {
  fetch: typeof globalThis.fetch;
  maxRetries: number;
  timeout: number;
  logLevel: "off";
}

/** The client options that both SDKs share. Retries are Evo's, so that each attempt is in the ledger. */
export function transportTo(baseUrl: string): Transport {
  // Node's own fetch gives up on a server that is silent for five minutes, as a reasoning model can be.
  const patient = { headersTimeout: 0, bodyTimeout: 0 };
  const dispatcher = LOOPBACK.test(new URL(baseUrl).hostname) ? new Agent(patient) : new EnvHttpProxyAgent(patient);
  // A redirect is not followed, because the key would go with it.
  const send = (url: string, init: RequestInit): Promise<unknown> =>
    fetch(url, { ...init, dispatcher, redirect: "manual" });
  return { fetch: send as typeof globalThis.fetch, maxRetries: 0, timeout: NEVER_MS, logLevel: "off" };
}
