import { canBeDrawn } from "../../peers/record.ts";
import { describeProvenance } from "../../provenance.ts";
import { readRecord } from "../../records.ts";
import { judgeClaims } from "./claims.ts";
import type { Results } from "./results.ts";

function canBeReported(results: Results): boolean {
  // These two throw where a field is missing.
  describeProvenance(results);
  judgeClaims(results.benchmarks);
  return results.benchmarks.length > 0 && canBeDrawn(results.peers);
}

export function readResults(path: string): Promise<Results> {
  return readRecord(path, canBeReported, 'is not the results.json of a run. Make one with "npm run bench".');
}
