import { copyWords } from "#platform";
import type { Ring } from "../../arithmetic/ring.ts";
import type { KernelRunner } from "../../kernel/backend.ts";
import type { CommandBuffer } from "../../kernel/commands.ts";
import { runOnThisThread } from "./execution/execute.ts";
import { validate } from "./execution/validate.ts";
import { Workspace } from "./execution/workspace.ts";
import type { PreparedBatch, ThreadPool } from "./threads/thread-pool.ts";

let lastRunnerId = 0;

/** A runner of this module's kernels on one ring. It shares the larger batches with `pool`, if there is one. */
export function openRunner(ring: Ring, module: WebAssembly.Module, pool?: ThreadPool): KernelRunner {
  lastRunnerId++;
  const runnerId = lastRunnerId;
  const space = new Workspace(module, ring, copyWords);
  /** Batches that are validated and part done. The value is undefined for one that this thread runs alone. */
  const started = new WeakMap<CommandBuffer, PreparedBatch | undefined>();
  return {
    run(commands, milliseconds) {
      if (!started.has(commands)) {
        const cost = validate(commands, ring);
        started.set(commands, pool?.prepare(commands, cost, { runnerId, ring, module }));
      }
      const prepared = started.get(commands);
      const deadline = performance.now() + milliseconds;
      space.attach(commands);
      try {
        const complete =
          pool && prepared ? pool.run(prepared, space, deadline) : runOnThisThread(space, commands, deadline);
        if (complete) started.delete(commands);
        return complete;
      } finally {
        space.detach();
      }
    },
  };
}
