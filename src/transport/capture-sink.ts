import type { CaptureSink } from './mtp/service.js';
import type { Capture, CaptureFlow } from './pcap/index.js';

/** Writes a signalling point's messages to a pcap, each association as a flow of its own. */
export function sinkFor(capture: Capture): CaptureSink {
  const flows = new WeakMap<object, CaptureFlow>();
  return (direction, association, stream, message) => {
    let flow = flows.get(association);
    if (!flow) {
      flow = capture.flow(association.local, association.remote, association.ppid);
      flows.set(association, flow);
    }
    flow[direction](stream, message);
  };
}
