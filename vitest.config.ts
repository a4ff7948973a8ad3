import { defineConfig } from "vitest/config";

// Most tests start git and child processes, which a busy machine slows many times over.
const patience = { testTimeout: 240_000, hookTimeout: 240_000 };

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      {
        test: { name: "core", include: ["tests/**/*.test.ts"], exclude: ["tests/{services,cluster}/**"], ...patience },
      },
      { test: { name: "services", include: ["tests/services/**/*.test.ts"], ...patience } },
      { test: { name: "cluster", include: ["tests/cluster/**/*.test.ts"], ...patience } },
    ],
  },
});
