import { FRAME } from './time-slot.js';

const SAMPLE_RATE = 8000;
/** Of the 4,096 of full scale: about -10 dBm0. */
const AMPLITUDE = 900;

/** One frame of a sine in A-law. A multiple of 50 Hz has whole periods in it, so the frame can be repeated. */
export function toneFrame(hertz: number, phase = 0): Buffer {
  const sample = (index: number) => AMPLITUDE * Math.sin((2 * Math.PI * hertz * index) / SAMPLE_RATE + phase);
  return Buffer.from(Array.from({ length: FRAME.octets }, (_, index) => aLaw(sample(index))));
}

/** G.711: a sign, a segment and a step within it, with every other bit inverted. */
function aLaw(sample: number): number {
  const magnitude = Math.floor(Math.abs(sample));
  const segment = Math.max(27 - Math.clz32(magnitude), 0);
  const step = (magnitude >> Math.max(segment, 1)) & 15;
  return ((sample >= 0 ? 0x80 : 0) | (segment << 4) | step) ^ 0x55;
}
