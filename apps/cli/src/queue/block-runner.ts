import type { EvalKey, WorkOptions } from "@fame/hemm";
import { multiplyBlock, type Size } from "@fame/hemm/internal";
import { type BlockRecord, jobIdOf } from "./records.ts";
import type { Store } from "./store.ts";
import { getItem, getPanel, getReceipt, putReceipt, putResult } from "./stored.ts";

/** Computes blocks from the store's files, and stores the results. A repeat is harmless, since it gives the same bytes. */
export class BlockRunner {
  readonly #store: Store;
  #cachedKey: { name: string; key: EvalKey } | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Returns the size of the block, or undefined if it was done already. */
  async run(record: BlockRecord, options: WorkOptions): Promise<Size | undefined> {
    const store = this.#store;
    const id = jobIdOf(record);
    // A damaged receipt counts as none, and is replaced below.
    const earlierResult = await getReceipt(store, id).catch(() => undefined);
    if (earlierResult) return undefined;
    const key = await this.#loadKey(record.key);
    const left = await getPanel(store, record.left);
    const right = await getPanel(store, record.right);
    const result = await multiplyBlock(left, right, record.shape, key, options);
    const resultName = await putResult(store, result);
    await putReceipt(store, id, resultName);
    return result;
  }

  async #loadKey(name: string): Promise<EvalKey> {
    if (this.#cachedKey?.name !== name) {
      // The old key goes first, because two may not fit in memory.
      this.#cachedKey = undefined;
      this.#cachedKey = { name, key: await getItem(this.#store, name, "evaluation-key") };
    }
    return this.#cachedKey.key;
  }
}
