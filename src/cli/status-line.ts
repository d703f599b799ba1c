/** The live line at the bottom of a terminal. The empty text clears it. */
export function status(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
}

const TERMINAL_INTERVAL = 200;
const LOG_INTERVAL = 5000;

/** Shows how far long work has come: on a terminal in the live line, and in a log as a line now and then. */
export function progress(): (text: string) => void {
  const { isTTY } = process.stderr;
  let shown = performance.now();
  return (text) => {
    if (performance.now() - shown < (isTTY ? TERMINAL_INTERVAL : LOG_INTERVAL)) return;
    shown = performance.now();
    if (isTTY) status(text);
    else console.error(text);
  };
}
