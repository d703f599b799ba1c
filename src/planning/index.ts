export { circuitsFor, erlangB, trafficFor } from './erlang.js';
