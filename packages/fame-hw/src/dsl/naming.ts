import { clockName, type Graph, type Instance, type MemoryBlock, type Node, resetName } from "./graph.ts";

/** The reserved words of Verilog and SystemVerilog, and the names of its built-in classes. */
const KEYWORDS = new Set(
  `accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind
  bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config
  const constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist
  do edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface
  endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event
  eventually expect export extends extern final first_match for force foreach forever fork forkjoin function
  generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir
  include initial inout input inside instance int integer interconnect interface intersect join join_any join_none
  large let liblist library local localparam logic longint macromodule mailbox matches medium modport module nand
  negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter
  pmos posedge primitive priority process program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect
  pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on release repeat
  restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared
  semaphore sequence shortint shortreal showcancelled signed small soft solve specify specparam static string strong
  strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time
  timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0
  unsigned until until_with untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while
  wildcard wire with within wor xnor xor`.split(/\s+/),
);

/** A port or module name that is safe in Verilog. */
export function safeName(name: string): string {
  return KEYWORDS.has(name) ? `${name}_` : name;
}

export type Names = Map<Node | MemoryBlock | Instance, string>;

/**
 * A distinct name for everything in a module that is not written inline. A signal with no name of its own borrows that
 * of the nearest reader, so an edit renames only what is near it.
 */
export function assignNames(graph: Graph): Names {
  const clocks = [...graph.domains].flatMap((domain) => [clockName(domain), resetName(domain)]);
  const ports = [...graph.inputs.keys(), ...graph.outputs.keys()].map(safeName);
  const taken = new Set([safeName(graph.name), "unused", ...clocks, ...ports]);
  const names: Names = new Map();
  const assignName = (owner: Node | MemoryBlock | Instance, preferred: string): void => {
    let name = safeName(preferred);
    for (let n = 2; taken.has(name); n++) name = `${preferred}_v${n}`;
    taken.add(name);
    names.set(owner, name);
  };

  const readers = new Map<Node, number>();
  const sliced = new Set<Node>();
  const hints = new Map<Node, string>();
  for (const node of [...graph.roots, ...graph.nodes.flatMap(({ args }) => args)])
    readers.set(node, (readers.get(node) ?? 0) + 1);
  for (const node of graph.nodes) if (node.op === "slice") sliced.add(node.args[0]);
  const suggestName = (node: Node, hint: string): void => {
    if (!hints.has(node)) hints.set(node, node.name ?? hint);
  };
  // The first suggestion wins. The last loop also visits what it adds, and so carries each name back through the logic.
  for (const node of graph.nodes) if (node.name) suggestName(node, node.name);
  for (const [port, node] of graph.outputs) suggestName(node, port);
  for (const { name, inputs } of graph.instances)
    for (const [port, node] of inputs) suggestName(node, `${name}_${port}`);
  for (const node of graph.roots) suggestName(node, "write");
  for (const [node, hint] of hints) for (const arg of node.args) suggestName(arg, hint);

  const preferredName = (node: Node): string => {
    if (node.name) return node.name;
    if (node.op === "slice") return `${preferredName(node.args[0])}_${node.amount}`;
    if (!node.delayed) return `${hints.get(node)}_${node.op === "register" ? "reg" : node.op}`;
    const { source, cycles } = node.delayed;
    return `${preferredName(source)}_${cycles < 0 ? `early${-cycles}` : `d${cycles}`}`;
  };
  const isInline = (node: Node): boolean =>
    !node.name &&
    !sliced.has(node) &&
    node.op !== "register" &&
    (node.op === "constant" || node.op === "slice" || readers.get(node) === 1);

  for (const [port, node] of graph.inputs) names.set(node, safeName(port));
  for (const [port, node] of graph.outputs)
    if (node.name === port && node.op !== "register" && !names.has(node)) names.set(node, safeName(port));
  for (const instance of graph.instances) assignName(instance, `u_${instance.name}`);
  for (const memory of graph.memories) assignName(memory, memory.name);
  for (const node of graph.nodes) if (!names.has(node) && node.name) assignName(node, node.name);
  for (const node of graph.nodes) if (!names.has(node) && !isInline(node)) assignName(node, preferredName(node));
  return names;
}
