import { basename } from "node:path/posix";

/** One file importing another, by their paths from the repository's root. */
export interface Import {
  readonly from: string;
  readonly to: string;
}

/** The imports that lead from one part of a folder to another. */
export interface Edge {
  readonly from: string;
  readonly to: string;
  readonly imports: Import[];
}

/**
 * The parts of their nearest common folder that hold the two files of an import. A folder's parts are each subfolder
 * with all that is below it, each entry file, and its other files together.
 */
function partsOf({ from, to }: Import, isEntry: (file: string) => boolean): { from: string; to: string } {
  const fromNames = from.split("/");
  const toNames = to.split("/");
  const depth = fromNames.findIndex((name, i) => name !== toNames[i]);
  const folder = fromNames.slice(0, depth).join("/");
  const partOf = (file: string, names: readonly string[]): string => {
    if (names.length > depth + 1) return `${folder}/${names[depth]}/`;
    return isEntry(file) ? file : `${folder}/*.ts`;
  };
  return { from: partOf(from, fromNames), to: partOf(to, toNames) };
}

function edgesOf(imports: readonly Import[]): Edge[] {
  const imported = new Set(imports.map(({ to }) => to));
  const isEntry = (file: string): boolean => basename(file) === "index.ts" || !imported.has(file);
  const edges = new Map<string, Edge>();
  for (const each of imports) {
    const { from, to } = partsOf(each, isEntry);
    if (from === to) continue;
    const key = `${from} ${to}`;
    const edge = edges.get(key) ?? { from, to, imports: [] };
    edge.imports.push(each);
    edges.set(key, edge);
  }
  return [...edges.values()];
}

function reachableFrom(start: string, edges: readonly Edge[]): Set<string> {
  const reached = new Set([start]);
  for (const part of reached) {
    for (const edge of edges.filter(({ from }) => from === part)) reached.add(edge.to);
  }
  return reached;
}

/**
 * The edges between folders that lie on a cycle, given the imports inside packages. An entry file is an `index.ts`, or
 * a file that nothing in its package imports.
 *
 * dependency-cruiser's own rule for folders counts a subfolder as a part of its parent, and so cannot see a cycle
 * between the two.
 */
export function findCyclicEdges(imports: readonly Import[]): Edge[] {
  const edges = edgesOf(imports);
  return edges.filter(({ from, to }) => reachableFrom(to, edges).has(from));
}
