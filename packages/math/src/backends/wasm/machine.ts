import { copyWords } from "#platform";
import type { Machine } from "../../kernel/backend.ts";
import type { CommandBuffer } from "../../kernel/commands.ts";
import type { Ring } from "../../ring.ts";
import { runAlone } from "./execute.ts";
import type { SharedBatch, Team } from "./threads/team.ts";
import { validate } from "./validate.ts";
import { Workspace } from "./workspace.ts";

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
