import { ctr } from "@noble/ciphers/aes.js";
import { sha256 as nobleSha256 } from "@noble/hashes/sha2.js";
import { BROWSER_WORKER } from "../generated/worker.ts";
import type * as node from "./node.ts";
import type { StartWorker } from "./worker.ts";

export { copyWords } from "./browser-copy.ts";

/** What a tab can count on, where the device has that much. */
const TAB_BYTES = 2 ** 32;

let workerUrl: string | undefined;

export const findAddon: typeof node.findAddon = () => ({});

/**
 * Whether this code may have worker threads. Only an isolated page may share memory, and only its dedicated workers may
 * both wait and start others.
 */
function hasThreads(): boolean {
  return (
    globalThis.crossOriginIsolated === true && "DedicatedWorkerGlobalScope" in globalThis && "Worker" in globalThis
  );
}

/** Starts a worker, unless a policy forbids it, at once or by an error event. The calling thread then does its work. */
const startNestedWorker: StartWorker = (setup) => {
  try {
    // A data: URL would have an origin of its own, which cannot share memory with this one.
    workerUrl ??= URL.createObjectURL(new Blob([BROWSER_WORKER], { type: "text/javascript" }));
    const worker = new Worker(workerUrl, { name: "fame" });
    worker.onerror = (event) => event.preventDefault();
    worker.postMessage(setup);
    return worker;
  } catch {
    return undefined;
  }
};

export const startWorker: typeof node.startWorker = hasThreads() ? startNestedWorker : undefined;

export const WEBASSEMBLY_CURE: typeof node.WEBASSEMBLY_CURE =
  "Allow it for this site: a browser's lockdown or enhanced security mode may turn it off.";

export const environment: typeof node.environment = () => undefined;

export const defaultThreads: typeof node.defaultThreads = () => (hasThreads() && navigator.hardwareConcurrency) || 1;

/** Resolves in a later task. It waits for a message, because browsers delay nested timers by 4 ms. */
export const yieldToEventLoop: typeof node.yieldToEventLoop = () =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });

export const sha256: typeof node.sha256 = (...parts) => {
  const hash = nobleSha256.create();
  for (const part of parts) hash.update(part);
  return hash.digest();
};

export const keyStream: typeof node.keyStream = (key, counter, out) => {
  out.set(ctr(key, counter).encrypt(new Uint8Array(out.length)));
};

export const totalMemory: typeof node.totalMemory = () => {
  const gibibytes = (globalThis.navigator as { deviceMemory?: number } | undefined)?.deviceMemory;
  return Math.min(TAB_BYTES, gibibytes ? gibibytes * 2 ** 30 : TAB_BYTES);
};
