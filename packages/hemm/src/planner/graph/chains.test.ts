import fc from "fast-check";
import { expect, test } from "vitest";
import { random } from "../../testing/matrices.ts";
import { MAX_OPERATIONS } from "./allowance.ts";
import { GraphBuilder } from "./builder.ts";
import { orderChains } from "./chains.ts";
import { nodesOf } from "./graph.ts";

const COSTS = { depthOfInput: () => 0, productDepth: 2, cost: ([m, l, n]) => m * l * n };

/** The depth and the cost of a product. With one plaintext it takes one level and half the work, and with two nothing. */
function multiplied(left, right) {
  const encrypted = [left, right].filter(({ isPlain }) => !isPlain).length;
  return {
    rows: left.rows,
    cols: right.cols,
    isPlain: encrypted === 0,
    depth: Math.max(left.depth, right.depth) + encrypted,
    cost: left.cost + right.cost + (encrypted / 2) * left.rows * left.cols * right.cols,
  };
}

function everyOrder(factors) {
  if (factors.length === 1) return factors;
  return factors.slice(1).flatMap((_, i) => {
    const rights = everyOrder(factors.slice(i + 1));
    return everyOrder(factors.slice(0, i + 1)).flatMap((left) => rights.map((right) => multiplied(left, right)));
  });
}

function measure(node, factors) {
  if (node.op === "product") return multiplied(...node.operands.map((operand) => measure(operand, factors)));
  return node.op === "input"
    ? factors[node.name]
    : { rows: node.rows, cols: node.cols, isPlain: true, depth: 0, cost: 0 };
}

test("the order of a chain is the shallowest of all, and then the cheapest", () => {
  const link = fc.record({ cols: fc.integer({ min: 1, max: 9 }), isPlain: fc.boolean(), used: fc.nat(3) });
  const property = fc.property(fc.array(link, { minLength: 3, maxLength: 7 }), (links) => {
    // The builder folds plaintexts at the start before any order is chosen.
    fc.pre(!(links[0].isPlain && links[1].isPlain));
    const factors = links.map(({ cols, isPlain, used }, i) => {
      return { rows: links.at(i - 1).cols, cols, isPlain, depth: isPlain ? 0 : used, cost: 0 };
    });
    const graph = new GraphBuilder();
    const written = factors
      .map((each, i) => (each.isPlain ? graph.plaintext(random(each.rows, each.cols)) : graph.input(`${i}`, each)))
      .reduce((left, right) => graph.product(left, right));
    const ordered = orderChains(graph, written, { ...COSTS, depthOfInput: (name) => factors[name].depth });
    const [best] = everyOrder(factors).sort((a, b) => a.depth - b.depth || a.cost - b.cost);
    expect(measure(ordered, factors)).toEqual(best);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test("a product that is used twice is still computed once", () => {
  const graph = new GraphBuilder();
  const [a, b] = ["A", "B"].map((name) => graph.input(name, { rows: 9, cols: 9 }));
  const shared = graph.product(a, b);
  const root = graph.sum(graph.product(shared, graph.input("v", { rows: 9, cols: 1 })), shared);
  expect(orderChains(graph, root, COSTS)).toBe(root);
});

test("ordering does not count against the limit on operations", () => {
  const graph = new GraphBuilder();
  const inputs = Array.from({ length: MAX_OPERATIONS + 1 }, (_, i) => graph.input(`A${i}`, { rows: 2, cols: 2 }));
  const written = inputs.reduce((left, right) => graph.product(left, right));
  const ordered = orderChains(graph, written, COSTS);
  expect(ordered).not.toBe(written);
  expect(nodesOf(ordered).filter(({ op }) => op === "product")).toHaveLength(MAX_OPERATIONS);
  expect(() => graph.transpose(written)).toThrow("more than 1000 operations");
});
