/** A started worker thread. */
export interface WorkerHandle {
  postMessage(message: unknown): void;
}

/** Starts a worker that is given `setup` and does not keep the process alive. Returns undefined where it cannot. */
export type StartWorker = (setup: unknown) => WorkerHandle | undefined;
