import webpack from "webpack";

webpack(
  { mode: "production", target: "node", entry: "./main.js", output: { filename: "main.cjs" } },
  (error, stats) => {
    if (error) throw error;
    console.error(stats.toString("errors-warnings"));
    if (stats.hasErrors() || stats.hasWarnings()) process.exitCode = 1;
  },
);
