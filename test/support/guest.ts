import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { namespace, needNamespaces } from './namespace.js';
import { need, onPath } from './needs.js';
import { ROOT, start } from './process.js';

const GUEST = join(ROOT, 'scripts/sctp-guest');

/** A time limit for a test that may fetch the guest's kernel and then runs under emulation. */
export const GUEST_TIMEOUT = 420_000;

export const hostHasSctp = () => existsSync('/proc/net/sctp');

export function needGuest(context: { skip(note: string): void }) {
  const present = onPath('qemu-system-x86_64') && onPath('busybox') && spawnSync(GUEST, ['--prepare']).status === 0;
  need(context, present, "qemu-system-x86, busybox-static and Debian's kernel package, for scripts/sctp-guest");
}

/**
 * As `start`, as root in a network of its own whose kernel has SCTP (or, with `sctp: false`, has none): a namespace
 * where the host's kernel fits, else the guest. The guest sees the host's files read-only and may write to $TMPDIR,
 * and there both output streams come as stdout. Write to its input only after it has printed something.
 */
export async function startOnKernel(context, command: string, args: string[], { sctp = true } = {}) {
  needNamespaces(context);
  if (hostHasSctp() === sctp) return (await namespace()).start(command, args, { cwd: ROOT });
  needGuest(context);
  return startGuest(start, [...(sctp ? [] : ['--no-sctp']), command, ...args]);
}

/**
 * Starts a command in the guest, at `guestAddress`, joined by a tap device to a new namespace, `host`, at
 * `hostAddress`. Where the host's kernel has no SCTP, usrsctp can use a raw socket in that namespace.
 */
export async function startBehindTap(context, command: string, args: string[]) {
  needNamespaces(context);
  needGuest(context);
  const [hostAddress, guestAddress] = ['192.0.2.1', '192.0.2.2'];
  const host = await namespace();
  host.sh(`ip tuntap add tap0 mode tap; ip address add ${hostAddress}/24 dev tap0; ip link set tap0 up`);
  const guest = startGuest(host.start, ['--tap', 'tap0', '--address', `${guestAddress}/24`, command, ...args]);
  return { guest, host, hostAddress, guestAddress };
}

function startGuest(starter: typeof start, args: string[]) {
  const guest = starter(GUEST, args, { cwd: ROOT });
  // Runs before the hook that kills it, so that the script can clear up.
  onTestFinished(async () => {
    guest.child.kill('SIGTERM');
    await guest.exited;
  });
  return guest;
}
