// Bundles src/ into dist/. Hosts start the server with every conversation, so its start-up cost is kept low.
import { readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { tsImport } from "tsx/esm/api";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

// Hundreds of small modules that the server needs before its first answer. Bundled, they load in a third of the time.
const BUNDLED = ["@modelcontextprotocol/sdk", "zod"];

const precomputedCatalog = {
  name: "precomputed-catalog",
  setup(bundler) {
    bundler.onLoad({ filter: /src[\\/]mcp[\\/]catalog\.ts$/ }, async () => {
      const { catalog } = await tsImport("../src/mcp/catalog.ts", import.meta.url);
      return { contents: `export const catalog = ${JSON.stringify(catalog)};` };
    });
  },
};

// The SDK's server builds a JSON Schema compiler at start-up, only to check answers to elicitation, which Evo never uses.
const withoutAjv = {
  name: "without-ajv",
  setup(bundler) {
    bundler.onLoad({ filter: /sdk[\\/]dist[\\/]esm[\\/]validation[\\/]ajv-provider\.js$/ }, () => ({
      contents: `export class AjvJsonSchemaValidator {
        getValidator() { throw new Error("Evo is built without a JSON Schema validator."); }
      }`,
    }));
  },
};

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: { evo: "src/cli/main.ts", "evo-engine": "src/mcp/main.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 160,
  sourcemap: true,
  sourcesContent: false,
  plugins: [precomputedCatalog, withoutAjv],
  logLevel: "warning",
});
