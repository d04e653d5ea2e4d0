import { createHash } from "node:crypto";
import { type EncryptedMatrix, type EvalKey, FameError, type Operand } from "@fame/hemm";
import { blocksOf, CutProduct, chooseBlockSize, MAX_SIDE, type Region, type Size, TILE } from "@fame/hemm/internal";
import type { Outcome, Run } from "../action.ts";
import { Refusal } from "../errors.ts";
import { count } from "../formats/errors.ts";
import type { Delegate } from "../operands.ts";
import { say } from "../terminal/messages.ts";
import { drawsProgress, progress } from "../terminal/progress.ts";
import { sizeText } from "../terminal/text.ts";
import { BlockQueue } from "./block-queue.ts";
import { parseAddress } from "./connection.ts";
import { DEFAULT_TIMEOUT_SECONDS, type SubmitFlags } from "./flags.ts";
import { type BlockRecord, cutSchema, idOf, type PanelRecord, parsed, RELEASE } from "./records.ts";
import { Store } from "./store.ts";
import { getItem, getReceipt, panelChunks, putItem, putPanel, setReceipt } from "./stored.ts";
import { Watch } from "./watch.ts";

/** Workers may yet join, and nobody runs a queue for one. */
const FEWEST_WORKERS = 2;

/** Where there is no bar, progress is this many lines at most. */
const PROGRESS_LINES = 20;

/** Files that are stored at once, so that one is hashed while another goes to the disk. */
const WRITERS = 3;

const SIDES = ["left", "right"] as const;
type Side = (typeof SIDES)[number];

/** One job. Equal panels make equal jobs, so it may fill several blocks. */
interface Task {
  readonly record: BlockRecord;
  readonly blocks: Region[];
}

/** A product on a queue: it stores the operands, submits the blocks and puts their results together. */
export class Submitter implements Delegate {
  readonly #run: Run<SubmitFlags>;
  readonly #store: Store;
  readonly #queue: BlockQueue;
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
    const tasks = await this.#stored(product, blocks, key);

    const pending = new Map<string, BlockRecord>();
    let done = 0;
    const collect = async (id: string): Promise<boolean> => {
      const { blocks: filled } = tasks.get(id) as Task;
      const found = await this.#collect(id, product, filled);
      if (found) done += filled.length;
      return found;
    };
    for (const [id, { record }] of tasks) if (!(await collect(id))) pending.set(id, record);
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
    await new Watch(this.#queue, pending, { timeoutSeconds, collect, onProgress, warn: this.#run.warn }).run();
    return product.result();
  }

  report(outcome: Outcome): Outcome {
    const { bytesRead, bytesWritten } = this.#store;
    return { ...outcome, fields: { ...outcome.fields, queue: { ...this.#counts, bytesRead, bytesWritten } } };
  }

  close(): void {
    this.#queue.close();
  }

  /** The size is noted under a hash of the product's first row and column of tiles, so that a later run resumes. */
  async #blockSize(product: CutProduct, workers: number | undefined): Promise<Size> {
    const [m, , n] = product.shape;
    const corner = { top: 0, left: 0, rows: Math.min(m, TILE), cols: Math.min(n, TILE) };
    const hash = createHash("sha256").update(String(product.shape));
    for (const side of SIDES) for (const chunk of panelChunks(product.panel(side, corner))) hash.update(chunk);
    const name = `${hash.digest("hex")}.cut`;
    const side = Math.min(this.#run.options.block ?? 0, MAX_SIDE);
    const size = side
      ? { rows: side, cols: side }
      : (parsed(cutSchema, (await this.#store.note(name)) ?? "") ??
        chooseBlockSize(product.shape, Math.max(FEWEST_WORKERS, workers ?? 0)));
    await this.#store.setNote(name, size);
    return size;
  }

  /** Stores the key and every panel, and returns the jobs by id. */
  async #stored(product: CutProduct, blocks: readonly Region[], evalKey: EvalKey): Promise<Map<string, Task>> {
    const bar = progress(`Writing to ${this.#store.folder}`);
    const nameOf = (side: Side, block: Region): string => `${side} ${side === "left" ? block.top : block.left}`;
    const wanted = new Map(blocks.flatMap((block) => SIDES.map((side) => [nameOf(side, block), { side, block }])));
    const panels = new Map<string, PanelRecord>();
    // The writers share one iterator, so each takes the next panel when it is free.
    const unwritten = wanted.entries();
    const write = async (): Promise<void> => {
      for (const [name, { side, block }] of unwritten) {
        const record = await putPanel(this.#store, product.panel(side, block));
        bar(panels.set(name, record).size / wanted.size);
      }
    };
    const [key] = await Promise.all([putItem(this.#store, evalKey), ...Array.from({ length: WRITERS }, write)]);
    const tasks = new Map<string, Task>();
    for (const block of blocks) {
      const [left, right] = SIDES.map((side) => panels.get(nameOf(side, block)) as PanelRecord);
      const record: BlockRecord = { release: RELEASE, shape: [...product.shape], key, left, right };
      const id = idOf(record);
      if (!tasks.get(id)?.blocks.push(block)) tasks.set(id, { record, blocks: [block] });
    }
    return tasks;
  }

  /** Places a job's result, if the store has it. A result that cannot be used no longer counts as done. */
  async #collect(id: string, product: CutProduct, blocks: readonly Region[]): Promise<boolean> {
    try {
      const name = await getReceipt(this.#store, id);
      if (name === undefined) return false;
      const result = await getItem(this.#store, name, "ciphertext");
      for (const block of blocks) product.place(block, result);
      return true;
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof FameError) || error.code === "file-system") throw error;
      await setReceipt(this.#store, id, undefined);
      throw new Refusal("damaged-file", `${error.message} Run the same command again to compute that block anew.`);
    }
  }
}
