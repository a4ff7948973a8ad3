import Anthropic from "@anthropic-ai/sdk";
import { z } from "zod";
import type { Answer, AuthorFactory, Usage } from "../author.ts";
import { modelAuthor } from "./conversation.ts";
import { missingKey, takeKey, variablesOf } from "./credentials.ts";
import { modelAndUrl, pathOf, serverUrl } from "./endpoint.ts";
import { USUAL_LIMIT } from "./limit.ts";
import type { Provider } from "./provider.ts";
import { transportTo } from "./transport.ts";

const OFFICIAL_URL = "https://api.anthropic.com";
const [KEY, TOKEN] = ["ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN"];

const count = z.number().min(0);

const usageSchema = z
  .object({
    input_tokens: count,
    output_tokens: count,
    cache_read_input_tokens: count.nullish(),
    cache_creation_input_tokens: count.nullish(),
  })
  .transform((usage): Usage => {
    const [cachedTokens, cacheWriteTokens] = [
      usage.cache_read_input_tokens ?? 0,
      usage.cache_creation_input_tokens ?? 0,
    ];
    const inputTokens = usage.input_tokens + cachedTokens + cacheWriteTokens;
    return { inputTokens, cachedTokens, cacheWriteTokens, outputTokens: usage.output_tokens };
  });

const messageSchema = z.object({
  content: z.array(z.object({ type: z.string(), text: z.string().optional() })),
  stop_reason: z.string().nullish(),
  usage: usageSchema.catch({}),
});

function answerOf(body: unknown): Answer {
  const { content, stop_reason: reason, usage } = messageSchema.parse(body);
  const text = content.map((block) => (block.type === "text" ? block.text : "")).join("");
  const cut = reason === "max_tokens" || reason === "model_context_window_exceeded";
  return { text, ending: reason === "refusal" ? "refused" : cut ? "truncated" : "complete", usage };
}

export const anthropicAuthor: AuthorFactory = async (argument, { name, settings, projectDir }) => {
  const { model, url: given } = modelAndUrl(argument, "anthropic");
  const variables = variablesOf(projectDir);
  const url = serverUrl(given ?? variables("ANTHROPIC_BASE_URL") ?? OFFICIAL_URL);
  // The SDK adds the version itself.
  const baseURL = url.origin + pathOf(url).replace(/\/v1(?:\/messages)?$/, "");
  const key = takeKey(variables, [KEY, TOKEN]);
  if (!key && url.origin === OFFICIAL_URL) throw missingKey(name, KEY);
  const client = new Anthropic({
    ...transportTo(baseURL),
    baseURL,
    // Given no key at all, the SDK would look for a stored login and send that.
    apiKey: key?.name === TOKEN ? null : (key?.value ?? "none"),
    authToken: key?.name === TOKEN ? key.value : null,
  });
  const { temperature, top_p, reasoning_effort: effort } = settings;
  const provider: Provider = {
    endpoint: baseURL,
    keyName: key?.name ?? KEY,
    needsLimit: true,
    writesCache: true,
    async send({ system, messages }, limit = USUAL_LIMIT, signal) {
      const cached = (text: string): Anthropic.TextBlockParam[] => [
        { type: "text", text, cache_control: { type: "ephemeral" } },
      ];
      const request: Anthropic.MessageCreateParamsNonStreaming = {
        model,
        max_tokens: limit,
        system: cached(system),
        // Most briefs are sent once, and writing to the cache costs extra. One that needs mending may be sent again.
        messages: messages.map(({ role, content }, index) => ({
          role,
          content: index === 2 ? cached(content) : content,
        })),
        ...(temperature !== undefined && { temperature }),
        ...(top_p !== undefined && { top_p }),
        ...(effort && { output_config: { effort: effort as NonNullable<Anthropic.OutputConfig["effort"]> } }),
      };
      // A long answer is streamed, since an idle connection may be dropped before it is ready.
      const pending =
        limit > USUAL_LIMIT
          ? client.messages.stream(request, { signal }).finalMessage()
          : client.messages.create(request, { signal });
      return answerOf(await pending);
    },
  };
  return modelAuthor(name, provider, settings);
};
