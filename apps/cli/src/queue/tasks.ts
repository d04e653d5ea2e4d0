import { createHash } from "node:crypto";
import type { EvalKey } from "@fame/hemm";
import { type CutProduct, type Region, TILE } from "@fame/hemm/internal";
import { progress } from "../terminal/progress.ts";
import { type BlockRecord, idOf, type PanelRecord, RELEASE } from "./records.ts";
import type { Store } from "./store.ts";
import { panelChunks, putItem, putPanel } from "./stored.ts";

/** Files that are stored at once, so that one is hashed while another goes to the disk. */
const WRITERS = 3;

const SIDES = ["left", "right"] as const;
type Side = (typeof SIDES)[number];

/** One job. Equal panels make equal jobs, so it may fill several blocks. */
export interface Task {
  readonly record: BlockRecord;
  readonly blocks: Region[];
}

/** A name for a product, however it is cut: a hash of its shape and of its first row and column of tiles. */
export function productName(product: CutProduct): string {
  const [m, , n] = product.shape;
  const corner = { top: 0, left: 0, rows: Math.min(m, TILE), cols: Math.min(n, TILE) };
  const hash = createHash("sha256").update(String(product.shape));
  for (const side of SIDES) for (const chunk of panelChunks(product.panel(side, corner))) hash.update(chunk);
  return hash.digest("hex");
}

/** Stores the key and every panel, and returns the jobs by id. */
export async function storeTasks(
  store: Store,
  product: CutProduct,
  blocks: readonly Region[],
  evalKey: EvalKey,
): Promise<Map<string, Task>> {
  const bar = progress(`Writing to ${store.folder}`);
  const nameOf = (side: Side, block: Region): string => `${side} ${side === "left" ? block.top : block.left}`;
  const wanted = new Map(blocks.flatMap((block) => SIDES.map((side) => [nameOf(side, block), { side, block }])));
  const panels = new Map<string, PanelRecord>();
  // The writers share one iterator, so each takes the next panel when it is free.
  const unwritten = wanted.entries();
  const write = async (): Promise<void> => {
    for (const [name, { side, block }] of unwritten) {
      const record = await putPanel(store, product.panel(side, block));
      bar(panels.set(name, record).size / wanted.size);
    }
  };
  const [key] = await Promise.all([putItem(store, evalKey), ...Array.from({ length: WRITERS }, write)]);
  const tasks = new Map<string, Task>();
  for (const block of blocks) {
    const [left, right] = SIDES.map((side) => panels.get(nameOf(side, block)) as PanelRecord);
    const record: BlockRecord = { release: RELEASE, shape: [...product.shape], key, left, right };
    const id = idOf(record);
    if (!tasks.get(id)?.blocks.push(block)) tasks.set(id, { record, blocks: [block] });
  }
  return tasks;
}
