import type { WorkOptions } from "@fame/hemm";

/** What a worker offers. Each method takes one value from the page, and the library's progress and abort options. */
export type Methods = Record<string, (input: never, options: WorkOptions) => unknown>;

export type Request = { id: number; method: string; input: unknown } | { id: number; abort: true };
export type Reply = { id: number } & ({ progress: number } | { value: unknown } | { error: string });

/** Answers the page's calls. The other end is page/remote.ts. */
export function answer(methods: Methods): void {
  const running = new Map<number, AbortController>();
  const reply = (message: Reply): void => self.postMessage(message);
  self.onmessage = async ({ data: request }: MessageEvent<Request>) => {
    const { id } = request;
    if ("abort" in request) return running.get(id)?.abort();
    const controller = new AbortController();
    running.set(id, controller);
    try {
      const options: WorkOptions = { signal: controller.signal, onProgress: (progress) => reply({ id, progress }) };
      reply({ id, value: await methods[request.method](request.input as never, options) });
    } catch (error) {
      reply({ id, error: (error as Error).message });
    } finally {
      running.delete(id);
    }
  };
}

/** The result of some work, and how many milliseconds it took. */
export async function timed<T>(work: () => Promise<T>): Promise<[T, number]> {
  const start = performance.now();
  return [await work(), performance.now() - start];
}
