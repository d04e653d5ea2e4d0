import { ctr } from "@noble/ciphers/aes.js";
import { sha256 as nobleSha256 } from "@noble/hashes/sha2.js";
import type * as node from "./node.ts";

export const loadAddon: typeof node.loadAddon = () => undefined;

/** A page's main thread may not wait for a worker. */
export const startWorker: typeof node.startWorker = undefined;

export const copyWords: typeof node.copyWords = (target, to, source, from, count) => {
  target.set(source.subarray(from, from + count), to);
};

export const environment: typeof node.environment = () => undefined;

export const defaultThreads: typeof node.defaultThreads = () => 1;

/** A message, because browsers delay nested timers by 4 ms. */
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

/** What a tab can count on. */
export const totalMemory: typeof node.totalMemory = () => 2 ** 32;
