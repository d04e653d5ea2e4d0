import { clockName, type Graph, resetName } from "./graph.ts";
import { assignNames, type Names, safeName } from "./naming.ts";
import type { Cell, Scope } from "./netlist.ts";
import type { Simulator } from "./simulator.ts";

/** The identifier of the signal with that index: a number in base 94, written in printable ASCII. */
function identifier(index: number): string {
  return String.fromCharCode(33 + (index % 94)) + (index < 94 ? "" : identifier(Math.floor(index / 94)));
}

/**
 * Records every signal that has a name in the Verilog, from now on. The function returned gives the value change dump.
 * Each tick is 10 ns: values change at its start, and the clocks that tick rise at its end.
 */
export function recordWaves(simulator: Simulator): () => string {
  const { top } = simulator.netlist;
  const lines = ["$timescale 1ns $end"];
  const probes: { cell: Cell; id: string }[] = [];
  const namesByGraph = new Map<Graph, Names>();
  let count = 0;
  const declare = (width: number, name: string): string => {
    const id = identifier(count);
    count++;
    lines.push(`$var wire ${width} ${id} ${name} $end`);
    return id;
  };
  const visit = ({ graph, cells, children }: Scope): void => {
    const names = namesByGraph.get(graph) ?? assignNames(graph);
    namesByGraph.set(graph, names);
    const cellsByName = new Map([...graph.outputs].map(([port, node]) => [safeName(port), cells.get(node) as Cell]));
    for (const [node, cell] of cells) if (names.has(node)) cellsByName.set(names.get(node) as string, cell);
    for (const [name, cell] of cellsByName) probes.push({ cell, id: declare(cell.node.width, name) });
    children.forEach((child, i) => {
      lines.push(`$scope module ${names.get(graph.instances[i])} $end`);
      visit(child);
      lines.push("$upscope $end");
    });
  };
  lines.push(`$scope module ${top.name} $end`);
  const clocks = [...top.graph.domains].map((domain) => ({
    domain,
    clock: declare(1, clockName(domain)),
    reset: declare(1, resetName(domain)),
  }));
  visit(top);
  lines.push("$upscope $end", "$enddefinitions $end", "#0", ...clocks.map(({ clock }) => `0${clock}`));

  const last = new Map<string, bigint>();
  const changeOf = (id: string, value: bigint, width: number): string[] =>
    last.get(id) === value ? [] : [width === 1 ? `${value}${id}` : `b${value.toString(2)} ${id}`];
  const recordChange = (id: string, value: bigint, width: number): void => {
    lines.push(...changeOf(id, value, width));
    last.set(id, value);
  };
  let time = 0;
  simulator.observe(({ domains, reset }) => {
    for (const clock of clocks) recordChange(clock.reset, BigInt(reset), 1);
    for (const { cell, id } of probes) recordChange(id, simulator.read(cell), cell.node.width);
    lines.push(`#${time + 5}`, ...clocks.map(({ clock }) => `0${clock}`));
    time += 10;
    lines.push(`#${time}`, ...clocks.filter(({ domain }) => domains.includes(domain)).map(({ clock }) => `1${clock}`));
  });
  return () => {
    const present = probes.flatMap(({ cell, id }) => changeOf(id, simulator.read(cell), cell.node.width));
    return `${[...lines, ...present].join("\n")}\n`;
  };
}
