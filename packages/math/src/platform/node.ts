import { createCipheriv, createHash } from "node:crypto";
import { availableParallelism, totalmem } from "node:os";
import { setImmediate } from "node:timers/promises";
import { WORKER } from "../generated/worker.ts";
import { runtimeRequire } from "./node-require.ts";
import type { StartWorker } from "./worker.ts";

export { findAddon } from "./node-addon.ts";
export { copyWords } from "./node-copy.ts";

const ZEROS = new Uint8Array(2 ** 15);
let memoryBytes: number | undefined;

/** Starts a worker for the wasm back end. Undefined on a platform that has none. */
export const startWorker: StartWorker | undefined = (workerData) => {
  try {
    // Loaded here, so that the native back end does not pay for it.
    const { Worker }: typeof import("node:worker_threads") = runtimeRequire(process.execPath)("node:worker_threads");
    // The process's preloads and loaders would only slow the start.
    const options = { workerData, execArgv: [], env: {} };
    const worker = new Worker(new URL(`data:text/javascript,${encodeURIComponent(WORKER)}`), options);
    // The calling thread does the work of a worker that never arrives, and itself reports one that is lost in a task.
    worker.on("error", () => {});
    worker.unref();
    return worker;
  } catch {
    return undefined;
  }
};

/** What would give this process WebAssembly, as a sentence. */
export const WEBASSEMBLY_CURE: string = "Start Node without --jitless and --no-expose-wasm, which turn it off.";

/** An environment variable; an empty one counts as unset. */
export function environment(name: string): string | undefined {
  return process.env[name] || undefined;
}

/** How many threads can run at once here. */
export function defaultThreads(): number {
  return availableParallelism();
}

/** Resolves once the event loop has turned. */
export function yieldToEventLoop(): Promise<void> {
  return setImmediate();
}

/** SHA-256 of the parts, joined. */
export function sha256(...parts: readonly Uint8Array[]): Uint8Array {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return new Uint8Array(hash.digest());
}

/** Fills `out` with the AES-256-CTR key stream that starts at the 16-byte `counter`. */
export function keyStream(key: Uint8Array, counter: Uint8Array, out: Uint8Array): void {
  const cipher = createCipheriv("aes-256-ctr", key, counter);
  for (let at = 0; at < out.length; at += ZEROS.length) {
    const zeros = ZEROS.subarray(0, out.length - at);
    out.set(cipher.update(zeros), at);
  }
}

/** The bytes of memory that this process may use: the machine's, or its container's limit. */
export function totalMemory(): number {
  memoryBytes ??= Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return memoryBytes;
}
