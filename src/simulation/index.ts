export { type NetworkOptions, VirtualNetwork, type VirtualPoint } from './network.js';
export { VirtualClock } from './virtual-clock.js';
