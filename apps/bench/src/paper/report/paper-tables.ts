import { createParameters, PAPER_SETS, securityLimit } from "@fame/ckks";
import { type CostModel, costModel } from "@fame/hemm";
import { figure } from "../../format.ts";
import { type PaperSet, SETS } from "../published.ts";
import { findCell, type Results } from "../results/results.ts";
import type { Entry, Table } from "./table.ts";

export const MIB = 2 ** 20;
const BRAM_BITS = 36 * 1024;
const URAM_BITS = 288 * 1024;

/**
 * The cost model of a set, for its sizes and on-chip memory. Those do not depend on the shape, so the smallest is used.
 */
export function memoryOf({ parameters }: PaperSet): CostModel {
  return costModel({ algorithm: "general", shape: [1, 1, 1], parameters, allowInsecure: true });
}

export function complexityTable({ benchmarks }: Results): Table {
  const names = ["add", "mult", "cmult", "rot", "depth"] as const;
  return {
    id: "complexity",
    title: "Complexity of the general algorithm",
    note:
      "The paper's formula, then the true count. Measured counts are of the kernels in a real run with the plain HLT; " +
      "modelled ones are read from the program. The formula counts a rotation by 0, an addition to 0 and offsets that " +
      "agree modulo the slot count, only bounds omega's diagonals, and gives epsilon too few at 160-160-16.",
    columns: ["m-l-n", "Add", "Mult", "CMult", "Rot", "Depth", "Keys"],
    textColumns: 1,
    rows: benchmarks.map((result) => {
      const { counted } = findCell(result, "general", "plain");
      const { operations, keys } = result.cost;
      const entry = (name: (typeof names)[number]): Entry => ({
        text: [operations.formula, counted ?? operations.actual]
          .map((counts) => figure(counts?.[name] ?? 0))
          .join(" / "),
        source: counted ? "measured" : "modelled",
      });
      return [result.name, ...names.map(entry), { text: figure(keys.count), source: "modelled" }];
    }),
  };
}

export function parametersTable(): Table {
  return {
    id: "parameters",
    title: "Parameter sets",
    note:
      "The paper's log Q leaves out the special primes. Security depends on log PQ, which here is computed from the " +
      "primes that run, and is above the 128-bit limit in all three. Set-A runs with one digit for each prime, since " +
      "the paper's single digit would drown the message in noise.",
    columns: [
      "Set",
      "N",
      "L",
      "k",
      "Beta, published",
      "Beta, run",
      "log Q, published",
      "log Q",
      "log PQ",
      "128-bit limit",
      "Security, published",
    ],
    textColumns: 1,
    rows: Object.values(SETS).map((set) => {
      const { logN, maxLevel, p, digits, logQ, logPQ } = createParameters(PAPER_SETS[set.parameters], {
        allowInsecure: true,
      });
      const figures = [maxLevel, p.length, memoryOf(set).symbols.digits, digits.length, set.logQ, logQ, logPQ];
      return [set.name, `2^${logN}`, ...[...figures, securityLimit(logN), set.securityBits].map(figure)];
    }),
  };
}

export function memoryTable(): Table {
  return {
    id: "memory",
    title: "On-chip memory, in MiB",
    note: "From the paper's equations, beside its examples. Its MB agree with MiB.",
    columns: ["Set", "Quantity", "Modelled", "Published", "Difference"],
    textColumns: 2,
    rows: Object.values(SETS).flatMap((set) => {
      const { sizes, onChipMemory } = memoryOf(set);
      const row = (title: string, bytes: number, published?: number): string[] => [
        ...[set.name, title, figure(bytes / MIB)],
        ...(published ? [String(published), `${(100 * (bytes / MIB / published - 1)).toFixed(1)}%`] : ["-", "-"]),
      ];
      return [
        row("One ciphertext", sizes.ciphertext, set.memory.ciphertext),
        row("KeySwitch", onChipMemory.keySwitch),
        row("Whole product", onChipMemory.product, set.memory.product),
        row("MO-HLT", onChipMemory.moHlt, set.memory.moHlt),
      ];
    }),
  };
}

export function trafficTable({ benchmarks }: Results): Table {
  return {
    id: "traffic",
    title: "Off-chip traffic, in GB (modelled)",
    note:
      `The cost model's, for the general algorithm with ${benchmarks[0].cost.onChipBytes / MIB} MiB on chip, and then the ` +
      "accelerator model's. The accelerator moves 64-bit words, and its Set-A keys have a digit for each prime.",
    columns: ["m-l-n", "Ciphertexts, plain HLT", "Ciphertexts, MO-HLT", "Keys", "All, MO-HLT", "All, accelerator"],
    textColumns: 1,
    rows: benchmarks.map(({ name, cost: { traffic }, fame }) => {
      const { plain, moHlt } = traffic;
      const bytes = [plain.ciphertexts, moHlt.ciphertexts, moHlt.keys, moHlt.total, fame.bytesRead + fame.bytesWritten];
      return [name, ...bytes.map((each) => figure(each / 1e9))];
    }),
  };
}

export function hardwareTables({ designs }: Results): Table[] {
  const built = Object.values(SETS).flatMap((set) => {
    const design = designs[set.name];
    return design ? [{ set, ...design }] : [];
  });
  return [
    {
      id: "configurations",
      title: "FAME configurations",
      note: "Our presets take the paper's figures. Its clocks are assumed, since nothing here is placed and routed.",
      columns: ["Preset", "Source", "PEs", "Lanes", "Scratchpad of a PE", "MHz"],
      textColumns: 2,
      rows: built.flatMap(({ set: { preset, hardware: paper }, hardware: ours }) => [
        [preset, "published", paper.pes, paper.dp, paper.scratchpad, paper.megahertz].map(String),
        [preset, "modelled", ours.pes, ours.dp, `${figure(ours.scratchpadBytes / MIB)} MiB`, ours.megahertz].map(
          String,
        ),
      ]),
    },
    {
      id: "resources",
      title: "FPGA resources",
      note:
        "The paper's are from Vivado, after routing. Ours are counted in our design as written: memories are their bits " +
        "over a block's, and flip-flops include delay lines that synthesis would move into LUTs. LUTs need synthesis.",
      columns: ["Preset", "Source", "DSP", "BRAM", "URAM", "LUT", "FF"],
      textColumns: 2,
      rows: built.flatMap(({ set: { preset, resources: paper }, resources: { dsps, memoryBits, registerBits } }) => {
        const blocks = [memoryBits.block / BRAM_BITS, memoryBits.ultra / URAM_BITS].map(Math.ceil);
        return [
          [preset, "published", ...[paper.dsps, paper.brams, paper.urams, paper.luts, paper.flipFlops].map(figure)],
          [preset, "modelled", ...[dsps, ...blocks].map(figure), "-", figure(registerBits)],
        ];
      }),
    },
  ];
}
