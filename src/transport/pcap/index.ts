export { type CaptureFileOptions, FileCapture } from './file-capture.js';
export { isCapture } from './file-format.js';
export { type CaptureContents, CaptureReader, readCapture } from './reader.js';
export { type CapturedMessage, CaptureError, type HostPort } from './types.js';
export { Capture, type CaptureFlow, MemoryCapture } from './writer.js';
