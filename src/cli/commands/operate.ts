import type { Command } from 'commander';
import { callCommands } from '../operate/calls.js';
import { circuitCommands } from '../operate/circuits.js';
import { nodeCommands } from '../operate/node.js';
import { routingCommands } from '../operate/routing.js';

export function register(program: Command): void {
  nodeCommands(program);
  circuitCommands(program);
  callCommands(program);
  routingCommands(program);
}
