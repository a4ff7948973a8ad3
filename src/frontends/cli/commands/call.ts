import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import { decodeText } from "../../../base/encoding.ts";
import { messageOf, UsageError } from "../../../base/errors.ts";
import { packagePath } from "../../../base/installation.ts";
import { settingsInputSchema } from "../../../config/settings.ts";
import { toolNamed } from "../../../tools/call.ts";
import { inputSchemaOf, listingOf } from "../../../tools/listing.ts";
import type { Tool } from "../../../tools/tool.ts";
import { TOOLSET_NAMES, toolsWith } from "../../toolsets.ts";
import { jsonOption, withEngine } from "../context.ts";
import { print, table } from "../output.ts";

async function readArguments(text: string): Promise<unknown> {
  try {
    return JSON.parse(text === "-" ? decodeText(await buffer(process.stdin)) : text);
  } catch (error) {
    throw new UsageError(
      `The arguments are not JSON: ${messageOf(error)}.`,
      `Put one object in single quotes, like '{"branch": "x"}'.`,
    );
  }
}

/** A JSON Schema with one line for each argument. The rarer settings are only named, as the manual has them all. */
function argumentsOf(tool: Tool): string {
  const settings = (tool.unlisted ?? []).filter((name) => name in settingsInputSchema.shape);
  const { properties = {}, ...rest } = inputSchemaOf(tool, settings);
  const lines = Object.entries(properties).map(([name, schema]) => `\n  "${name}":${JSON.stringify(schema)}`);
  const schema = `${JSON.stringify(rest).slice(0, -1)},"properties":{${lines.join(",")}\n}}`;
  const manual = packagePath("docs/reference/settings.md");
  const more = settings.length > 0 ? [`\nIt also takes these, which ${manual} describes: ${settings.join(", ")}.`] : [];
  return [`Arguments: ${schema}`, ...more].join("\n");
}

export async function define(command: Command): Promise<void> {
  const tools = await toolsWith(TOOLSET_NAMES);
  command
    .description("call any tool from a shell and wait for its JSON result")
    .argument("[tool]", "its name; without one, list the tools")
    .argument("[json]", "its arguments, or - to read them from stdin", "{}")
    .addOption(jsonOption())
    .addHelpText("after", () => {
      const tool = tools.find(({ name }) => command.args.includes(name));
      if (!tool) return "\nFor a tool's arguments: evo call TOOL --help";
      return `\n${tool.name}: ${tool.description}\n\n${argumentsOf(tool)}\n\nReturns ${tool.returns}.`;
    })
    .action(async (name: string | undefined, text: string, flags: { json?: boolean }) => {
      if (!name) {
        const rows = tools.map((tool) => [tool.name, tool.description.split(/(?<=\.) /)[0] ?? ""]);
        return print(flags, { tools: tools.map(listingOf) }, () => table(rows));
      }
      const [tool, args] = [toolNamed(tools, name), await readArguments(text)];
      return withEngine(async (context) => print({ json: true }, await tool.call(args, context), String));
    });
}
