/** An exit code is 128 plus the signal's number. */
const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

let stop: (() => void) | undefined;

/** Leaving through process.exit runs the handlers that remove unfinished files. */
export function exitOnSignals(): void {
  for (const [signal, code] of Object.entries(EXIT_CODES)) {
    process.on(signal, () => {
      const handler = stop;
      stop = undefined;
      if (handler) handler();
      else process.exit(code);
    });
  }
}

/** Takes the next signal, so that a command can end in its own time. One more ends the process at once. */
export function nextSignal(): Promise<void> {
  return new Promise((resolve) => {
    stop = resolve;
  });
}
