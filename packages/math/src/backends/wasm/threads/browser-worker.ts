/** A worker's entry point in a browser. tools/build/wasm.ts bundles it into a string; nothing imports it. */
import { copyWords } from "../../../platform/browser-copy.ts";
import { PoolWorker } from "./pool-worker.ts";

const end = (): void => self.close();

// Unlike Node's, a browser's worker outlives an error, and would keep its hold on the slabs.
self.onerror = end;
self.onmessageerror = end;
self.onmessage = ({ data: setup }) => {
  const worker = new PoolWorker(setup, copyWords, end);
  self.onmessage = ({ data: assignment }) => worker.accept(assignment);
};
