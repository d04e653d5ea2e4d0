/** An exit code is 128 plus the signal's number. */
const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

let onNextSignal: (() => void) | undefined;

/** Ends the process on a signal through process.exit, because that runs the handlers that remove unfinished files. */
export function exitOnSignals(): void {
  for (const [signal, code] of Object.entries(EXIT_CODES)) {
    process.on(signal, () => {
      const handler = onNextSignal;
      onNextSignal = undefined;
      if (handler) handler();
      else process.exit(code);
    });
  }
}

/** A promise of the next signal, which then does not end the process, so that a command can finish. One more does. */
export function nextSignal(): Promise<void> {
  return new Promise((resolve) => {
    onNextSignal = resolve;
  });
}
