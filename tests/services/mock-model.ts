import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export interface ToolCall {
  name: string;
  input?: object;
  /** Codex groups a server's tools under one. */
  namespace?: string;
}

/** What the model does: it yields each tool call, and is resumed with the text of the result. */
export type Script = () => Generator<ToolCall, void, string>;

const textOf = (content) =>
  typeof content === "string" ? content : content.map((part) => part.text ?? part.tool_name).join("\n");

/** For each API: where a request holds the result of a call, and the events that stream a call or the last word. */
const APIS = {
  anthropic: {
    resultOf(request, id) {
      const block = request.messages.flatMap(({ content }) => content).find((block) => block.tool_use_id === id);
      return block && textOf(block.content);
    },
    events(id, call) {
      const usage = { input_tokens: 1, output_tokens: 1 };
      const message = { id: `msg_${id}`, type: "message", role: "assistant", model: "mock", content: [], usage };
      const [content_block, delta] = call
        ? [
            { type: "tool_use", id, name: call.name, input: {} },
            { type: "input_json_delta", partial_json: JSON.stringify(call.input ?? {}) },
          ]
        : [
            { type: "text", text: "" },
            { type: "text_delta", text: "Done." },
          ];
      return [
        { type: "message_start", message },
        { type: "content_block_start", index: 0, content_block },
        { type: "content_block_delta", index: 0, delta },
        { type: "content_block_stop", index: 0 },
        { type: "message_delta", delta: { stop_reason: call ? "tool_use" : "end_turn" }, usage },
        { type: "message_stop" },
      ];
    },
  },
  openai: {
    resultOf(request, id) {
      const item = request.input.find(({ type, call_id }) => type === "function_call_output" && call_id === id);
      return item && textOf(item.output);
    },
    events(id, call) {
      const { input = {}, ...names } = call ?? {};
      const item = call
        ? { type: "function_call", call_id: id, ...names, arguments: JSON.stringify(input) }
        : { type: "message", role: "assistant", content: [{ type: "output_text", text: "Done." }] };
      return [
        { type: "response.created", response: { id } },
        { type: "response.output_item.done", item },
        { type: "response.completed", response: { id } },
      ];
    },
  },
  gemini: {
    resultOf(request, id) {
      const part = request.contents
        .flatMap(({ parts }) => parts)
        .find((part) => part.functionResponse?.id.endsWith(id));
      return part && (part.functionResponse.response.output ?? part.functionResponse.response.error);
    },
    events(id, call) {
      const part = call ? { functionCall: { id, name: call.name, args: call.input ?? {} } } : { text: "Done." };
      return [{ candidates: [{ content: { role: "model", parts: [part] }, finishReason: "STOP" }] }];
    },
  },
};

/** A model API on loopback. Each new conversation starts the script afresh; conversations must not overlap. */
export async function startMockModel(api: keyof typeof APIS, script: Script) {
  const { resultOf, events } = APIS[api];
  const requests = [];
  const errors = [];
  let turns = script();
  let calls = 0;

  const nextCall = (request) => {
    // Hosts also ask for titles and summaries, and offer no tools when they do.
    if (!request.tools?.length) return undefined;
    requests.push(request);
    const result = resultOf(request, `call${calls}`);
    if (result === undefined) turns = script();
    calls++;
    try {
      return turns.next(result).value;
    } catch (error) {
      errors.push(new Error(`The script failed after this result: ${result}`, { cause: error }));
    }
  };

  const server = createServer(async (incoming, response) => {
    if (incoming.method !== "POST" || /count_?tokens/i.test(incoming.url)) return response.writeHead(404).end();
    const call = nextCall(await json(incoming));
    response.writeHead(200, { "content-type": "text/event-stream" });
    for (const event of events(`call${calls}`, call)) {
      response.write(`${event.type ? `event: ${event.type}\n` : ""}data: ${JSON.stringify(event)}\n\n`);
    }
    response.end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close().closeAllConnections();
    if (errors.length > 0) throw errors[0];
  });
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}
