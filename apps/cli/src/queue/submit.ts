import { type EncryptedMatrix, type EvalKey, FameError, type Operand } from "@fame/hemm";
import {
  blocksOf,
  CutProduct,
  chooseBlockSize,
  deserializePacked,
  MAX_SIDE,
  type Region,
  type Size,
} from "@fame/hemm/internal";
import { count } from "@fame/hemm/internal/words";
import type { Outcome, Run } from "../action.ts";
import { Refusal } from "../errors.ts";
import type { Delegate } from "../operands.ts";
import { say } from "../terminal/messages.ts";
import { drawsProgress, progress } from "../terminal/progress.ts";
import { sizeText } from "../terminal/text.ts";
import { BlockQueue } from "./block-queue.ts";
import { parseAddress } from "./connection.ts";
import { DEFAULT_TIMEOUT_SECONDS, type SubmitFlags } from "./flags.ts";
import { type BlockRecord, cutSchema, parsed } from "./records.ts";
import { Store } from "./store.ts";
import { getItem, getReceipt, setReceipt } from "./stored.ts";
import { productName, storeTasks, type Task } from "./tasks.ts";
import { Watch } from "./watch.ts";

/** Workers may yet join, and nobody runs a queue for one. */
const FEWEST_WORKERS = 2;

/** Where there is no bar, progress is this many lines at most. */
const PROGRESS_LINES = 20;

/** A product on a queue: it stores the operands, submits the blocks and puts their results together. */
export class Submitter implements Delegate {
  /** A submitter only moves tiles from file to file. */
  readonly parse = deserializePacked;
  readonly #run: Run<SubmitFlags>;
  readonly #store: Store;
  readonly #queue: BlockQueue;
  #cutNote = "";
  #counts = { blocks: 0, reused: 0 };

  private constructor(run: Run<SubmitFlags>, store: Store, queue: BlockQueue) {
    this.#run = run;
    this.#store = store;
    this.#queue = queue;
  }

  static async open(run: Run<SubmitFlags>): Promise<Submitter> {
    const address = parseAddress(run.options.queue);
    const store = new Store(run.options.store, run.warn);
    return new Submitter(run, store, await BlockQueue.open(address));
  }

  async apply(left: Operand, right: Operand, key: EvalKey): Promise<EncryptedMatrix> {
    const product = await CutProduct.of(left, right, key, { onProgress: progress("Preparing") });
    const workers = await this.#queue.workers();
    const blocks = blocksOf(product.shape, await this.#blockSize(product, workers));
    const tasks = await storeTasks(this.#store, product, blocks, key);

    const pending = new Map<string, BlockRecord>();
    let done = 0;
    const collect = async (id: string): Promise<boolean> => {
      const { blocks: filled } = tasks.get(id) as Task;
      const found = await this.#collect(id, product, filled);
      if (found) done += filled.length;
      return found;
    };
    // Every damaged result is found in this run, so that the next one succeeds.
    const faults: unknown[] = [];
    for (const [id, { record }] of tasks) {
      if (!(await collect(id).catch((error: unknown) => faults.push(error)))) pending.set(id, record);
    }
    if (faults.length > 0) throw faults[0];
    this.#counts = { blocks: blocks.length, reused: done };
    const finished = done > 0 ? `, of which ${done} ${done === 1 ? "is" : "are"} finished already` : "";
    say(`The product is ${count(blocks.length, "block")} of up to ${sizeText(blocks[0])}${finished}`);
    if (workers === 0 && pending.size > 0) this.#run.note('No worker is connected yet. Start one with "fame worker".');

    const bar = progress("Multiplying");
    const step = (blocksDone: number): number => Math.floor((PROGRESS_LINES * blocksDone) / blocks.length);
    let told = step(done);
    const onProgress = (partial: number): void => {
      bar(Math.min(1, (done + partial) / blocks.length));
      if (!drawsProgress() && step(done) > told) say(`${done} of ${count(blocks.length, "block")} done`);
      told = step(done);
    };
    const { timeout: timeoutSeconds = DEFAULT_TIMEOUT_SECONDS } = this.#run.options;
    const watch = new Watch(this.#queue, pending, { timeoutSeconds, collect, onProgress, warn: this.#run.warn });
    await watch.run().catch(async (error: unknown) => {
      if (done === 0) await this.#forgetBlockSize();
      throw error;
    });
    return product.result();
  }

  report(outcome: Outcome): Outcome {
    void this.#forgetBlockSize();
    const { bytesRead, bytesWritten } = this.#store;
    return { ...outcome, fields: { ...outcome.fields, queue: { ...this.#counts, bytesRead, bytesWritten } } };
  }

  close(): void {
    this.#queue.close();
  }

  /** The size is noted in the store until the product is written, so that a later run resumes with the same blocks. */
  async #blockSize(product: CutProduct, workers: number | undefined): Promise<Size> {
    this.#cutNote = `${productName(product)}.cut`;
    const side = Math.min(this.#run.options.block ?? 0, MAX_SIDE);
    const size = side
      ? { rows: side, cols: side }
      : (parsed(cutSchema, (await this.#store.note(this.#cutNote)) ?? "") ??
        chooseBlockSize(product.shape, Math.max(FEWEST_WORKERS, workers ?? 0)));
    await this.#store.setNote(this.#cutNote, size);
    return size;
  }

  /** A note that stays does no harm. */
  async #forgetBlockSize(): Promise<void> {
    await this.#store.setNote(this.#cutNote, undefined).catch(() => {});
  }

  /** Places a job's result, if the store has it. A result that cannot be used no longer counts as done. */
  async #collect(id: string, product: CutProduct, blocks: readonly Region[]): Promise<boolean> {
    try {
      const name = await getReceipt(this.#store, id);
      if (name === undefined) return false;
      const result = await getItem(this.#store, name, "ciphertext", this.parse);
      for (const block of blocks) product.place(block, result);
      return true;
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof FameError) || error.code === "file-system") throw error;
      await setReceipt(this.#store, id, undefined);
      throw new Refusal("damaged-file", `${error.message} Run the same command again to compute that block anew.`);
    }
  }
}
