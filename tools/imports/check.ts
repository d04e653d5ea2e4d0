import { existsSync } from "node:fs";
import { cruise, type ICruiseResult, type IRegularForbiddenRuleType } from "dependency-cruiser";
import { type Edge, findCyclicEdges, type Import } from "./folders.ts";

/** From the bottom up. A layer may import those before it. */
const LAYERS = ["packages/math", "packages/ckks", "packages/hemm", "packages/fame-hw", "apps/cli", "apps/bench"];
/** Tests and their helpers may import anything. */
const TEST_CODE = "\\.test\\.ts$|/testing/";
const SHOWN_IMPORTS = 3;

function layerRule(layer: string, index: number): IRegularForbiddenRuleType {
  const above = LAYERS.slice(index + 1);
  // An import that does not resolve keeps the name of its package in place of a path.
  const names = above.map((folder) => folder.replace(/^\w+/, "@fame"));
  return {
    name: "imports a layer above its own",
    severity: "error",
    from: { path: `^${layer}/` },
    to: { path: `^(${[...above, ...names].join("|")})(/|$)` },
  };
}

async function cruiseSources(): Promise<ICruiseResult> {
  const sources = LAYERS.map((layer) => `${layer}/src`).filter((folder) => existsSync(folder));
  if (sources.length === 0) throw new Error(`${process.cwd()} has no package. Run this from the repository's root.`);
  const { output } = await cruise(
    sources,
    {
      validate: true,
      ruleSet: { forbidden: LAYERS.slice(0, -1).map(layerRule) },
      tsPreCompilationDeps: true,
      exclude: { path: TEST_CODE },
      doNotFollow: { path: "node_modules|/dist/" },
    },
    { exportsFields: ["exports"], conditionNames: ["@fame/source", "node", "import", "default"] },
  );
  return output as ICruiseResult;
}

function importsInsidePackages({ modules }: ICruiseResult): Import[] {
  const layerOf = (file: string): string | undefined => LAYERS.find((layer) => file.startsWith(`${layer}/src/`));
  return modules
    .flatMap(({ source, dependencies }) => dependencies.map(({ resolved }) => ({ from: source, to: resolved })))
    .filter(({ from, to }) => from !== to && layerOf(from) !== undefined && layerOf(from) === layerOf(to));
}

function describeEdge({ from, to, imports }: Edge): string {
  const lines = imports.slice(0, SHOWN_IMPORTS).map((each) => `  ${each.from} -> ${each.to}`);
  if (imports.length > SHOWN_IMPORTS) lines.push(`  and ${imports.length - SHOWN_IMPORTS} more`);
  return [`${from} imports ${to}, which leads back to it:`, ...lines].join("\n");
}

const result = await cruiseSources();
const imports = importsInsidePackages(result);
const problems = [
  ...result.summary.violations.map(({ from, to, rule }) => `${from} ${rule.name}: ${to}`),
  ...findCyclicEdges(imports).map(describeEdge).sort(),
];
if (problems.length === 0) console.log(`All ${imports.length} imports go one way.`);
else {
  console.error(
    `${problems.join("\n")}\n\nImports must go one way. Move what both sides need into a folder below them.`,
  );
  process.exitCode = 1;
}
