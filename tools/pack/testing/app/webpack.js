import webpack from "webpack";

// The project's .js files are ES modules, and webpack writes CommonJS.
const output = { filename: "[name].cjs" };

webpack({ mode: "production", target: "node", entry: "./main.js", output }, (error, stats) => {
  if (error) throw error;
  console.error(stats.toString("errors-warnings"));
  if (stats.hasErrors() || stats.hasWarnings()) process.exitCode = 1;
});
