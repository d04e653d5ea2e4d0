import type { Graph, MemoryStyle, Node } from "./graph.ts";
import { type Design, graphOf } from "./module.ts";

/** The widths of the unsigned operands that one UltraScale+ DSP slice multiplies. */
export const DSP_WIDTHS = { wide: 26, narrow: 17 } as const;

/** What a design holds as written, before any tool has optimised it. */
export interface Resources {
  /** The DSP slices, with every product cut into pieces of 26 x 17 bits. */
  dsps: number;
  /** The bits of all registers. That includes delay lines, which synthesis may turn into shift-register LUTs. */
  registerBits: number;
  /** The bits of sums, differences and comparisons. */
  adderBits: number;
  /** The bits of two-way choices. A variable shift is one choice for each bit of its amount. */
  muxBits: number;
  memoryBits: Record<MemoryStyle, number>;
}

/** The width without the zeros that extended it. */
function significantBits(node: Node): number {
  if (node.op === "constant") return (node.value ?? 0n).toString(2).length;
  const [top] = node.args;
  return node.op === "concat" && top.op === "constant" && top.value === 0n ? node.width - top.width : node.width;
}

function countDspSlices(node: Node): number {
  const [a, b] = node.args.map(significantBits);
  const { wide, narrow } = DSP_WIDTHS;
  return Math.min(Math.ceil(a / wide) * Math.ceil(b / narrow), Math.ceil(b / wide) * Math.ceil(a / narrow));
}

/** The resources of a design and of every instance in it. */
export function countResources(design: Design): Resources {
  const memoryBits = { distributed: 0, block: 0, ultra: 0 };
  const total: Resources = { dsps: 0, registerBits: 0, adderBits: 0, muxBits: 0, memoryBits };
  const visit = (graph: Graph): void => {
    for (const node of graph.nodes) {
      const { op, width, args } = node;
      if (op === "mul") total.dsps += countDspSlices(node);
      else if (op === "register") total.registerBits += width;
      else if (op === "add" || op === "sub" || op === "lt") total.adderBits += args[0].width;
      else if (op === "mux") total.muxBits += width;
      else if ((op === "shl" || op === "shr") && args[1].op !== "constant") total.muxBits += width * args[1].width;
    }
    for (const { style, width, depth } of graph.memories) memoryBits[style] += width * depth;
    for (const instance of graph.instances) visit(instance.graph);
  };
  visit(graphOf(design));
  return total;
}
