import type { Summary } from "../statistics.ts";

/** What a contender's process prints, as JSON, on the last line of its standard output. */
export interface DriverReport {
  readonly runtime: string;
  /** FAME's back end and lanes, as it reports them. */
  readonly backend?: string;
  readonly threads: number;
  readonly ringDegree: number;
  readonly logPQ: number;
  /** The evaluation keys, serialised. */
  readonly keyBytes: number;
  readonly peakRssBytes: number;
  readonly maxError: number;
  /** The bound that FAME promised for this result. */
  readonly errorBound?: number;
  readonly setupMs: {
    readonly keygen: number;
    readonly keyLoad?: number;
    readonly masks?: number;
    /** FAME encodes its masks during the first product. This is that product's time, less the warm median. */
    readonly firstProductSurplus?: number;
  };
  readonly productMs: readonly number[];
}

interface Cell {
  readonly contender: string;
  readonly label: string;
  readonly size: number;
}

export interface Measured extends Cell, DriverReport {
  readonly status: "measured";
  readonly warmUps: number;
  readonly timeMs: Summary;
}

/** `unavailable` could not be installed. `failed` crashed or gave a wrong product. */
interface Missing extends Cell {
  readonly status: "unavailable" | "failed";
  readonly reason: string;
}

export type Result = Measured | Missing;

export function isMeasured(result: Result): result is Measured {
  return result.status === "measured";
}
