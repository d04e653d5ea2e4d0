/** A worker's entry point in Node. tools/build/wasm.ts bundles it into a string; nothing imports it. */
import { parentPort, workerData } from "node:worker_threads";
import { copyWords } from "../../../platform/node-copy.ts";
import { PoolWorker } from "./pool-worker.ts";

const worker = new PoolWorker(workerData, copyWords, () => parentPort?.close());
parentPort?.on("message", (assignment) => worker.accept(assignment));
