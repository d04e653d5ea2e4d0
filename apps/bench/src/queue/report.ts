import { cubed, figure, gridTable } from "../format.ts";
import { summarise } from "../statistics.ts";
import type { Measurements, Round } from "./measure.ts";
import { fitRates, projectRun } from "./projection.ts";

const WORKER_COUNTS = [1, 2, 10, 100];
const TEN_GIGABITS = 1.25e9;

const megabytes = (bytes: number): string => figure(bytes / 1e6);

function speedTable({ rounds, size }: Measurements): string {
  const row = (title: string, valueIn: (round: Round) => number, unit: string): string[] => {
    const { median, min, max } = summarise(rounds.map(valueIn));
    return [title, `${figure(median)}${unit}`, `${figure(min)}-${figure(max)}`];
  };
  return gridTable(
    [`${cubed(size)}, measured, ${rounds.length} rounds`, "Median", "Min-max"],
    [
      row("No queue, one thread", ({ local }) => local, " s"),
      ...(["first", "next"] as const).flatMap((which) => [
        row(`One worker's ${which} product`, ({ oneWorker }) => oneWorker[which], " s"),
        row(`Two workers' ${which} product`, ({ twoWorkers }) => twoWorkers[which], " s"),
        row(`Speed-up, ${which} product`, ({ oneWorker, twoWorkers }) => oneWorker[which] / twoWorkers[which], "x"),
      ]),
      row("The submitter's own part", ({ submitter }) => submitter, " s"),
    ],
  );
}

function blockTable({ samples, chosen, size }: Measurements): string {
  return gridTable(
    [`Block of ${cubed(size)}, measured`, "Read MB", "Written MB", "Seconds"],
    [...samples, ...chosen.slice(-1)].map(({ rows, cols, bytesRead, bytesWritten, seconds }) => [
      `${rows} x ${cols}`,
      megabytes(bytesRead),
      megabytes(bytesWritten),
      figure(seconds),
    ]),
  );
}

function projectionTable(measurements: Measurements): string {
  const rates = fitRates(measurements);
  const rows = [measurements.size, 4 * measurements.size].flatMap((size) =>
    WORKER_COUNTS.map((workers) => {
      const free = projectRun(rates, size, workers, Number.POSITIVE_INFINITY);
      const linked = projectRun(rates, size, workers, TEN_GIGABITS);
      const { block, blocks, bytes, seconds } = free;
      const speedUp = projectRun(rates, size, 1, Number.POSITIVE_INFINITY).seconds / seconds;
      const cells = [workers, `${blocks} of ${block.rows} x ${block.cols}`, figure(bytes / 1e9), figure(seconds)];
      return [cubed(size), ...cells.map(String), `${figure(speedUp)}x`, figure(linked.seconds)];
    }),
  );
  const unit = figure(1000 * rates.unit);
  const submitter = figure(1000 * rates.submitter);
  const titles = ["Modelled", "Workers", "Blocks", "Moved GB", "Seconds", "Speed-up", "Seconds at 10 Gbit/s"];
  return (
    `The model takes ${unit} ms a product of tiles, and ${submitter} ms of the ` +
    `submitter's for each tile of the result.\n\n${gridTable(titles, rows)}`
  );
}

export function renderReport(measurements: Measurements): string {
  const { ringDegree, keyBytes, largestError, errorBound } = measurements;
  const setting =
    `Default keys (N = ${ringDegree}, ${megabytes(keyBytes)} MB), and one thread in each process. Every result had the ` +
    `local one's bits. The largest error is ${largestError.toExponential(1)}, and its bound ${errorBound.toExponential(1)}.`;
  return [setting, speedTable(measurements), blockTable(measurements), projectionTable(measurements)].join("\n\n");
}
