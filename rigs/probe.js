// Preloaded into a node under trial.
import { performance } from 'node:perf_hooks';

// SIGUSR2 logs what the process has used. With --expose-gc, garbage is left out.
process.on('SIGUSR2', () => {
  const { user, system } = process.cpuUsage();
  globalThis.gc?.();
  const { rss, heapUsed, external } = process.memoryUsage();
  const peak = process.resourceUsage().maxRSS * 1024;
  console.log(JSON.stringify({ msg: 'usage', cpu: (user + system) / 1000, rss, peak, heap: heapUsed + external }));
});

// With ?slow=N, the process runs as on a processor N times slower: its event loop is kept busy for N times the CPU
// time that it uses, in JavaScript, in libraries or in the kernel alike. Time in which other programs had the
// processor counts toward that, so they hardly change its capacity. It begins at the first SIGUSR2.
const slow = Number(new URL(import.meta.url).searchParams.get('slow'));
if (slow > 1) {
  process.once('SIGUSR2', () => {
    const sleeper = new Int32Array(new SharedArrayBuffer(4));
    const balance = () => {
      const { user, system } = process.cpuUsage();
      return (slow * (user + system)) / 1000 - performance.eventLoopUtilization().active;
    };
    let settled = balance();
    setInterval(() => {
      const owed = balance() - settled;
      if (owed > 0) Atomics.wait(sleeper, 0, 0, owed);
      else settled += Math.min(0, owed + 100);
    }, 5).unref();
  });
}
