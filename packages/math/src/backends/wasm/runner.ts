import { copyWords } from "#platform";
import type { Ring } from "../../arithmetic/ring.ts";
import type { Machine } from "../../kernel/backend.ts";
import type { CommandBuffer } from "../../kernel/commands.ts";
import { runAlone } from "./execution/execute.ts";
import { validate } from "./execution/validate.ts";
import { Workspace } from "./execution/workspace.ts";
import type { SharedBatch, Team } from "./threads/thread-pool.ts";

let lastMachine = 0;

export function openMachine(ring: Ring, module: WebAssembly.Module, team?: Team): Machine {
  const machine = ++lastMachine;
  const space = new Workspace(module, ring, copyWords);
  /** Batches that are validated and part done. The value is undefined for one that this thread runs alone. */
  const started = new WeakMap<CommandBuffer, SharedBatch | undefined>();
  return {
    run(commands, milliseconds) {
      if (!started.has(commands)) {
        const cost = validate(commands, ring);
        started.set(commands, team?.prepare(commands, cost, { machine, ring, module }));
      }
      const shared = started.get(commands);
      const deadline = performance.now() + milliseconds;
      space.attach(commands);
      try {
        const complete = team && shared ? team.run(shared, space, deadline) : runAlone(space, commands, deadline);
        if (complete) started.delete(commands);
        return complete;
      } finally {
        space.detach();
      }
    },
  };
}
