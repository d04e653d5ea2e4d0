import type { WorkOptions } from "@fame/hemm";
import type { Methods, Reply, Request } from "../workers/answer.ts";

/** Calls a worker's methods. The other end is workers/answer.ts. */
export class Remote<M extends Methods> {
  readonly #worker: Worker;
  readonly #listeners = new Map<number, (reply: Reply) => void>();
  #lastId = 0;
  #failure: string | undefined;

  constructor(url: string) {
    this.#worker = new Worker(url, { type: "module" });
    this.#worker.onmessage = ({ data }: MessageEvent<Reply>) => this.#listeners.get(data.id)?.(data);
    this.#worker.onerror = () => {
      this.#failure = `The worker ${url} did not load, or failed. Reload the page.`;
      for (const [id, listener] of this.#listeners) listener({ id, error: this.#failure });
    };
  }

  /** A call that was aborted always rejects, even if its work had finished. */
  async call<K extends keyof M & string>(
    method: K,
    input: Parameters<M[K]>[0],
    { signal, onProgress }: WorkOptions = {},
  ): Promise<Awaited<ReturnType<M[K]>>> {
    signal?.throwIfAborted();
    if (this.#failure) throw new Error(this.#failure);
    const id = ++this.#lastId;
    const post = (request: Request): void => this.#worker.postMessage(request);
    const abort = (): void => post({ id, abort: true });
    const answered = new Promise((resolve, reject) => {
      this.#listeners.set(id, (reply) => {
        if ("progress" in reply) onProgress?.(reply.progress);
        else if (signal?.aborted) reject(signal.reason);
        else if ("error" in reply) reject(new Error(reply.error));
        else resolve(reply.value);
      });
    });
    signal?.addEventListener("abort", abort);
    post({ id, method, input });
    try {
      return (await answered) as Awaited<ReturnType<M[K]>>;
    } finally {
      this.#listeners.delete(id);
      signal?.removeEventListener("abort", abort);
    }
  }
}
