// record-worker.ts and job-runner.ts are left out: they load BullMQ, which a node without Redis does not need.
export { prepareDirectory } from './bookmark.js';
export { DirectWriter } from './direct-writer.js';
export { Handover } from './handover.js';
export type { RecordSettings } from './settings.js';
export { TrafficMeter } from './traffic-meter.js';
