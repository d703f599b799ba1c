/** The program of `forkNode`: it runs the node whose configuration it is sent, for as long as its parent is there. */

import { configFrom } from '../config/index.js';
import { messageOf } from '../errors.js';
import { startNode } from '../node/index.js';

// Ctrl-C reaches the whole process group, and the parent still has calls to clear.
process.on('SIGINT', () => {});

process.once('message', async (plain) => {
  try {
    const node = await startNode(configFrom(plain).config);
    if (!process.connected) return await node.stop();
    process.once('disconnect', () => void node.stop());
    process.send?.({ started: true });
  } catch (error) {
    process.send?.({ error: messageOf(error) }, () => process.disconnect());
  }
});
