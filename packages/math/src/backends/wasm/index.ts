import { startWorker } from "#platform";
import type { Backend } from "../../kernel/backend.ts";
import { hasFusedMultiplyAdd, moduleFor } from "./modules.ts";
import { openMachine } from "./runner.ts";
import { weigh } from "./threads/memory-pressure.ts";
import { Team } from "./threads/thread-pool.ts";

/** The lane types that this engine runs, fastest first. */
export function wasmLanes(): string[] {
  if (typeof WebAssembly === "undefined") return [];
  return hasFusedMultiplyAdd() ? ["fma", "integer"] : ["integer"];
}

function reserveShared(words: number): BigUint64Array {
  weigh(8 * words);
  return new BigUint64Array(new SharedArrayBuffer(8 * words));
}

/** Where the platform has no workers, the back end has one thread whatever was asked for. */
export function wasmBackend(lanes: string, threads: number): Backend {
  const team = threads > 1 && startWorker ? new Team(threads - 1, startWorker) : undefined;
  return {
    name: "wasm",
    lanes,
    threads: team ? threads : 1,
    reserve: team ? reserveShared : (words) => new BigUint64Array(words),
    open: (ring) => openMachine(ring, moduleFor(lanes, ring), team),
  };
}
