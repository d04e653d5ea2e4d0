import type { Reporter, TestModule } from "vitest/node";
import { installCommand, missingTools } from "./test-tools.ts";

/**
 * Ends a run that skipped tests with one line, which names each missing tool and its install command. In CI it also
 * fails the run, so that CI cannot pass with a back end or a tool missing.
 */
export class SkipReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]): void {
    const skipped = modules.flatMap((module) => [...module.children.allTests("skipped")]);
    if (skipped.length === 0) return;
    if (process.env.CI) {
      for (const { module, fullName } of skipped) {
        console.error(`Skipped, which CI does not allow: ${module.moduleId} > ${fullName}`);
      }
      process.exitCode = 1;
    }
    const missing = missingTools().map((name) => `${name} (${installCommand(name)})`);
    if (missing.length > 0) console.log(`Some tests were skipped. These tools are missing: ${missing.join(", ")}.`);
  }
}
