// What the paper prints, for showing beside our figures. No model reads a result from here.

export type SetName = "A" | "B" | "C";

export interface PaperSet {
  readonly name: SetName;
  readonly parameters: "paper-a" | "paper-b" | "paper-c";
  readonly preset: "FAME-S" | "FAME-M" | "FAME-L";
  /** The long side of its benchmarks. */
  readonly side: number;
  readonly logQ: number;
  readonly securityBits: number;
  /** In the paper's MB. */
  readonly memory: { readonly ciphertext: number; readonly product: number; readonly moHlt?: number };
  readonly hardware: {
    readonly pes: number;
    readonly dp: number;
    readonly scratchpad: string;
    readonly megahertz: number;
  };
  readonly resources: Readonly<Record<"dsps" | "brams" | "urams" | "luts" | "flipFlops", number>>;
}

export const SETS: Readonly<Record<SetName, PaperSet>> = {
  A: {
    name: "A",
    parameters: "paper-a",
    preset: "FAME-S",
    side: 64,
    logQ: 218,
    securityBits: 80,
    memory: { ciphertext: 0.43, product: 3.6 },
    hardware: { pes: 2, dp: 128, scratchpad: "864 KB", megahertz: 350 },
    resources: { dsps: 5376, brams: 1024, urams: 0, luts: 636_000, flipFlops: 998_000 },
  },
  B: {
    name: "B",
    parameters: "paper-b",
    preset: "FAME-M",
    side: 128,
    logQ: 855,
    securityBits: 128,
    memory: { ciphertext: 6.7, product: 61 },
    hardware: { pes: 2, dp: 128, scratchpad: "7.6 MB", megahertz: 350 },
    resources: { dsps: 5376, brams: 640, urams: 192, luts: 701_000, flipFlops: 1_147_000 },
  },
  C: {
    name: "C",
    parameters: "paper-c",
    preset: "FAME-L",
    side: 160,
    logQ: 1693,
    securityBits: 128,
    memory: { ciphertext: 27, product: 255, moHlt: 29 },
    hardware: { pes: 1, dp: 256, scratchpad: "30.4 MB", megahertz: 300 },
    resources: { dsps: 5376, brams: 3328, urams: 672, luts: 803_000, flipFlops: 1_660_000 },
  },
};

/** The only latency results in the paper's text. Its CPU baselines run on Pyfhel. */
export const CLAIMS = {
  hltShare: 0.95,
  meanSpeedUp: 221,
  bestSpeedUp: 1337,
  best: { benchmark: "160-160-160", seconds: 3 },
} as const;
