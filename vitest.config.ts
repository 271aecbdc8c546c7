import { defineConfig } from "vitest/config";

// These need more than Node.js and the installed packages, so each has a test command of its own.
const SEPARATE = ["browser", "nginx", "package", "quickfix"];

// Limits are generous because no test measures speed, and a busy machine must not fail one.
const limits = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    reporters: ["default", "./test/support/count-reporter.ts"],
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...limits,
          name: "main",
          include: ["test/**/*.test.ts"],
          exclude: SEPARATE.map((name) => `test/${name}/**`),
        },
      },
      ...SEPARATE.map((name) => ({ test: { ...limits, name, include: [`test/${name}/**/*.test.ts`] } })),
    ],
  },
});
