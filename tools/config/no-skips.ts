import type { Reporter, TestModule } from "vitest/node";

/** Fails the run if any test was skipped, so that CI cannot pass with a back end or a tool missing. */
export class NoSkips implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]): void {
    for (const module of modules) {
      for (const test of module.children.allTests("skipped")) {
        console.error(`Skipped, which CI does not allow: ${module.moduleId} > ${test.fullName}`);
        process.exitCode = 1;
      }
    }
  }
}
