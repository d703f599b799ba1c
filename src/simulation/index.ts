export { type NetworkOptions, type Station, VirtualNetwork } from './network.js';
