import type { EvalKey, WorkOptions } from "@fame/hemm";
import { multiplyBlock, type Size } from "@fame/hemm/internal";
import { type BlockRecord, idOf } from "./records.ts";
import type { Store } from "./store.ts";
import { getItem, getPanel, getReceipt, putItem, setReceipt } from "./stored.ts";

/** Does jobs, from the store to the store. Doing one twice is harmless, since it gives the same bytes. */
export class BlockRunner {
  readonly #store: Store;
  #last: { name: string; key: EvalKey } | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Returns the size of the block, or undefined if it was done already. */
  async run(record: BlockRecord, options: WorkOptions): Promise<Size | undefined> {
    const [store, id] = [this.#store, idOf(record)];
    if (await getReceipt(store, id).catch(() => undefined)) return undefined;
    const key = await this.#key(record.key);
    const [left, right] = [await getPanel(store, record.left), await getPanel(store, record.right)];
    const result = await multiplyBlock(left, right, record.shape, key, options);
    await setReceipt(store, id, await putItem(store, result));
    return result;
  }

  async #key(name: string): Promise<EvalKey> {
    if (this.#last?.name !== name) {
      // Two keys may not fit in memory.
      this.#last = undefined;
      this.#last = { name, key: await getItem(this.#store, name, "evaluation-key") };
    }
    return this.#last.key;
  }
}
