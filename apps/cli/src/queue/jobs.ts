import { createHash } from "node:crypto";
import type { EvalKey } from "@fame/hemm";
import type { CutProduct, Region } from "@fame/hemm/internal";
import { startProgress } from "../terminal/progress.ts";
import { type BlockRecord, jobIdOf, type PanelRecord, RELEASE } from "./records.ts";
import type { Store } from "./store.ts";
import { panelChunks, putKey, putPanel } from "./stored.ts";

/** How many panels are stored at once, so that one is hashed while another goes to the disk. */
const WRITERS = 3;

const SIDES = ["left", "right"] as const;
type Side = (typeof SIDES)[number];

/** One job. Equal panels make equal jobs, so it may fill several blocks. */
export interface BlockJob {
  readonly record: BlockRecord;
  readonly blocks: Region[];
}

/** A name for a product, however it is cut: a hash of its shape and of the panels of its first block. */
export function productName(product: CutProduct): string {
  const hash = createHash("sha256").update(String(product.shape));
  for (const side of SIDES) {
    for (const chunk of panelChunks(product.panel(side, product.firstBlock))) hash.update(chunk);
  }
  return hash.digest("hex");
}

/** The name of a block's panel on one side. A row of blocks shares its left panel, and a column its right one. */
function panelName(side: Side, block: Region): string {
  return `${side} ${side === "left" ? block.top : block.left}`;
}

/** Stores each panel once, and returns their records by `panelName`. */
async function storePanels(
  store: Store,
  product: CutProduct,
  blocks: readonly Region[],
): Promise<Map<string, PanelRecord>> {
  const showProgress = startProgress(`Writing to ${store.folder}`);
  const wanted = new Map<string, { side: Side; block: Region }>();
  for (const block of blocks) {
    for (const side of SIDES) wanted.set(panelName(side, block), { side, block });
  }
  const records = new Map<string, PanelRecord>();
  // The writers share one iterator, so each takes the next panel when it is free.
  const unwritten = wanted.entries();
  const write = async (): Promise<void> => {
    for (const [name, { side, block }] of unwritten) {
      const record = await putPanel(store, product.panel(side, block));
      records.set(name, record);
      showProgress(records.size / wanted.size);
    }
  };
  await Promise.all(Array.from({ length: WRITERS }, write));
  return records;
}

/** Stores the key and every panel, and returns the jobs by id. */
export async function prepareJobs(
  store: Store,
  product: CutProduct,
  blocks: readonly Region[],
  evalKey: EvalKey,
): Promise<Map<string, BlockJob>> {
  const [key, panels] = await Promise.all([putKey(store, evalKey), storePanels(store, product, blocks)]);
  const jobs = new Map<string, BlockJob>();
  for (const block of blocks) {
    const left = panels.get(panelName("left", block)) as PanelRecord;
    const right = panels.get(panelName("right", block)) as PanelRecord;
    const record: BlockRecord = { release: RELEASE, shape: [...product.shape], key, left, right };
    const id = jobIdOf(record);
    const job = jobs.get(id) ?? { record, blocks: [] };
    job.blocks.push(block);
    jobs.set(id, job);
  }
  return jobs;
}
