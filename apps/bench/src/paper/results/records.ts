import { readFile } from "node:fs/promises";
import { isMeasured } from "../../peers/results.ts";
import { describeProvenance } from "../../provenance.ts";
import { judgeClaims } from "./claims.ts";
import type { Peers, Results } from "./results.ts";

/** `isUsable` may also throw. It is tried now, since a record is not used until a long run has ended. */
async function readRecord<T>(path: string, isUsable: (record: T) => boolean, complaint: string): Promise<T> {
  try {
    const record: T = JSON.parse(await readFile(path, "utf8"));
    if (isUsable(record)) return record;
  } catch {
    // A missing file, broken JSON and a missing field have the same cure.
  }
  throw new Error(`${path} ${complaint}`);
}

function canBeDrawn(peers: Peers): boolean {
  const measured = peers.results.filter(isMeasured);
  describeProvenance(peers);
  return measured.length > 0 && measured.every(({ contender, timeMs }) => contender.length > 0 && timeMs.median > 0);
}

export function readPeers(path: string): Promise<Peers> {
  return readRecord(
    path,
    canBeDrawn,
    'is not a record of the peers. Make one with "npm run bench:peers -- --json FILE".',
  );
}

export function readResults(path: string): Promise<Results> {
  const isUsable = (results: Results): boolean => {
    describeProvenance(results);
    judgeClaims(results.benchmarks);
    return results.benchmarks.length > 0 && canBeDrawn(results.peers);
  };
  return readRecord(path, isUsable, 'is not the results.json of a run. Make one with "npm run bench".');
}
