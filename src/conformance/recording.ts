import type { CaptureSink } from '../transport/index.js';
import { type CaptureFlow, MemoryCapture } from '../transport/pcap/index.js';

type Packet = { readonly time: number; readonly seen: Parameters<CaptureSink> };

/** A capture in which each test's packets stand together, although tests run at the same time. */
export class Recording {
  readonly #parts = new Map<number, Packet[]>();

  /** Parts stand in the file in the order of their numbers. */
  part(number: number): CaptureSink {
    const packets: Packet[] = [];
    this.#parts.set(number, packets);
    return (direction, association, stream, message, link) => {
      const time = performance.timeOrigin + performance.now();
      packets.push({ time, seen: [direction, association, stream, Uint8Array.from(message), link] });
    };
  }

  /** The pcap file, and the first and last frame of each part that has any. */
  finish(): { bytes: Buffer; frames: Map<number, [number, number]> } {
    const capture = new MemoryCapture(Number.POSITIVE_INFINITY);
    const flows = new Map<object, CaptureFlow>();
    const frames = new Map<number, [number, number]>();
    let count = 0;
    for (const [number, packets] of [...this.#parts].sort(([a], [b]) => a - b)) {
      for (const { time, seen } of packets) {
        const [direction, association, stream, message] = seen;
        const flow = flows.get(association) ?? capture.flow(association.local, association.remote, association.ppid);
        flows.set(association, flow);
        flow[direction](stream, message, time);
      }
      if (packets.length > 0) frames.set(number, [count + 1, count + packets.length]);
      count += packets.length;
    }
    return { bytes: capture.bytes(), frames };
  }
}
