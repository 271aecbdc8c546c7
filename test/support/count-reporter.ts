import type { Reporter, TestModule } from "vitest/node";

/** Ends a run with one plain line that any CI system can read. */
export default class CountReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]) {
    const count = (state) => modules.flatMap((module) => [...module.children.allTests(state)]).length;
    const unloadable = modules.filter((module) => module.errors().length > 0).length;
    console.log(`${count("passed")} passed, ${count("failed") + unloadable} failed`);
  }
}
