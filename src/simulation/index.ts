export { type NetworkOptions, VirtualNetwork, type VirtualPoint } from './network.js';
