import type { CaptureSink } from '../transport/index.js';
import type { Capture, CaptureFlow } from '../transport/pcap/index.js';

/** Feeds a capture from signalling points, with a flow for each association. */
export function sinkOf(capture: Capture): CaptureSink {
  const flows = new WeakMap<object, CaptureFlow>();
  return (direction, association, stream, message) => {
    const flow = flows.get(association) ?? capture.flow(association.local, association.remote);
    flows.set(association, flow);
    flow[direction](stream, message);
  };
}
