import { startWorker } from "#platform";
import type { Backend } from "../../kernel/backend.ts";
import { hasFusedMultiplyAdd, moduleFor } from "./modules.ts";
import { openRunner } from "./runner.ts";
import { addMemoryPressure } from "./threads/memory-pressure.ts";
import { ThreadPool } from "./threads/thread-pool.ts";

/** The lane types that this engine runs, fastest first. There are none without WebAssembly. */
export function wasmLanes(): string[] {
  if (typeof WebAssembly === "undefined") return [];
  return hasFusedMultiplyAdd() ? ["fma", "integer"] : ["integer"];
}

function reserveShared(words: number): BigUint64Array {
  addMemoryPressure(8 * words);
  return new BigUint64Array(new SharedArrayBuffer(8 * words));
}

/** The wasm back end on this lane type. Where the platform has no workers, it has one thread whatever was asked for. */
export function wasmBackend(lanes: string, threads: number): Backend {
  const pool = threads > 1 && startWorker ? new ThreadPool(threads - 1, startWorker) : undefined;
  return {
    name: "wasm",
    lanes,
    threads: pool ? threads : 1,
    reserve: pool ? reserveShared : (words) => new BigUint64Array(words),
    open: (ring) => openRunner(ring, moduleFor(lanes, ring), pool),
  };
}
