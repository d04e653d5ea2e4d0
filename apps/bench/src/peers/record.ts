import { describeProvenance, type Provenance } from "../provenance.ts";
import { readRecord } from "../records.ts";
import { isMeasured, type Result } from "./results.ts";

/** The measurements of one run of the `peers` command. */
export interface PeersRecord extends Provenance {
  readonly versions?: Readonly<Record<string, string>>;
  readonly results: readonly Result[];
}

/** Whether a record has all that its chart needs. It may throw where a field is missing. */
export function canBeDrawn(record: PeersRecord): boolean {
  const measured = record.results.filter(isMeasured);
  describeProvenance(record);
  return measured.length > 0 && measured.every(({ contender, timeMs }) => contender.length > 0 && timeMs.median > 0);
}

/** The measurements in a file from `--json`. Its `targets` are left out, since they follow from the rest. */
export async function readPeers(path: string): Promise<PeersRecord> {
  const complaint = 'is not a record of the peers. Make one with "npm run bench:peers -- --json FILE".';
  const { targets: _, ...record } = await readRecord<PeersRecord & { targets?: unknown }>(path, canBeDrawn, complaint);
  return record;
}
